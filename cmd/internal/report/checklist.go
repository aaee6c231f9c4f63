package report

import (
	"fmt"
	"net/url"
	"slices"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/plain"
)

// maxSteps is the most changes of each kind that are shown unfolded.
const maxSteps = 10

// A checklist is the plan, in the plan's order.
type checklist struct {
	Urgent, Optional *folding[step]
	Waiting          []waiting
	NewLabels        string // of the passwords that the user has yet to make up
}

type step struct {
	advice.Change
	Number    int
	Link      *url.URL // nil if the site has none
	Reference string
}

// A waiting account has no password yet.
type waiting struct {
	advice.Waiting
	OwnSaving float64
	Reference string
}

func newChecklist(o *companion.Overview) checklist {
	var steps []step
	var labels []string
	for i, c := range o.Plan.Changes {
		a := c.Account
		steps = append(steps, step{c, i + 1, webLink(o.Feeds.ChangeURL(a.Site, a.Hosts)), o.Reference(a.Records[0])})
		if c.New {
			labels = append(labels, fmt.Sprintf("%q", c.To))
		}
	}
	slices.Sort(labels)
	labels = slices.Compact(labels)
	list := checklist{
		Urgent: fold(steps[:o.Plan.Urgent], maxSteps), Optional: fold(steps[o.Plan.Urgent:], maxSteps),
		NewLabels: plain.List(labels, len(labels)),
	}
	for _, w := range o.Waiting() {
		if w.Account.Password == nil {
			list.Waiting = append(list.Waiting, waiting{w, advice.OwnSaving(w.Advised, w.Own), o.Reference(w.Account.Records[0])})
		}
	}
	return list
}

// webLink returns nil for anything but an http or https address. One with a
// user name is refused too, since that is how a link disguises its host.
func webLink(address string) *url.URL {
	u, err := url.Parse(address)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" || u.User != nil {
		return nil
	}
	return u
}
