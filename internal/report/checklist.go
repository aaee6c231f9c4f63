package report

import (
	"net/url"

	"github.com/pwcompanion/pwcompanion/breachdb"
	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/view"
)

// maxSteps is the most steps that are shown unfolded.
const maxSteps = 10

// Fold says how much of a plan the page shows at first.
func Fold(o *companion.Overview) advice.Fold {
	shown := advice.Fold{Waiting: len(o.Accounts), Whole: true}
	if steps := fold(o.Plan.Steps, maxSteps); steps != nil {
		shown.Steps = len(steps.Shown)
	}
	return shown
}

// A checklist is the plan, in the plan's order.
type checklist struct {
	Steps    *folding[step]
	Leaked   int // accounts whose steps off a leaked password are folded
	Waiting  []waiting
	Notes    []string
	Stranded string
	Credit   string
}

type step struct {
	advice.Step
	Number     int
	Page, Home *link // Home is nil unless Page is a guess
	Command    string
}

type link struct {
	breachdb.Link
	Host string
}

// A waiting account has no password yet.
type waiting struct {
	advice.Waiting
	Place     *place
	Password  string // the one that is advised, in words
	OwnSaving float64
	Reference string
}

func newChecklist(o *companion.Overview) checklist {
	all := o.Plan.Steps
	var steps []step
	for i, s := range all {
		page, home := o.Pages(s)
		if !page.Guessed {
			home = breachdb.Link{}
		}
		steps = append(steps, step{s, i + 1, newLink(page), newLink(home), view.DoneCommand(o.Portfolio, s)})
	}
	list := checklist{Steps: fold(steps, maxSteps), Notes: view.Notes(o.View, all), Credit: view.GuardCredit(all)}
	if assumed := view.Assumption(o.Portfolio); assumed != "" && len(all) > 0 {
		list.Notes = append(list.Notes, assumed)
	}
	stranded := o.LeakedAfter(all)
	if len(stranded) > 0 {
		list.Stranded = view.Stranded(stranded)
	}
	if list.Steps != nil {
		list.Leaked = len(o.LeakedAfter(all[:len(list.Steps.Shown)])) - len(stranded)
	}
	for _, w := range o.Waiting() {
		if w.Account.Password == nil {
			list.Waiting = append(list.Waiting, waiting{w, placeOf(nil), view.Awaited(w), advice.OwnSaving(w.Advised, w.Own), o.Reference(w.Account.Records[0])})
		}
	}
	return list
}

// newLink returns nil for the zero link.
func newLink(l breachdb.Link) *link {
	u, err := url.Parse(l.URL)
	if err != nil || l.URL == "" {
		return nil
	}
	return &link{l, u.Hostname()}
}
