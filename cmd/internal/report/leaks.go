package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/plain"
)

// maxCards is the most passwords of each kind whose leaks are shown unfolded.
const maxCards = 3

// exposures are the open leaks, gathered by password.
type exposures struct {
	Kinds     []exposureKind // leaked, then maybe leaked; none is empty
	Dismissed int            // passwords in use that only dismissed alerts tell of
}

type exposureKind struct {
	Leaked bool
	*folding[exposure]
}

// An exposure is a password that is out, or may be.
type exposure struct {
	*advice.Password
	Leaked   bool
	Breaches string
	Opens    string
	// Remedy and Command say how to settle a maybe.
	Remedy, Command string
}

func newExposures(o *companion.Overview) exposures {
	open := make(map[*advice.Password][]*advice.Leak)
	for _, leak := range o.OpenLeaks() {
		open[leak.Password] = append(open[leak.Password], leak)
	}
	var all exposures
	for _, kind := range []advice.Exposure{advice.Leaked, advice.MaybeLeaked} {
		var found []exposure
		for _, pw := range o.Passwords {
			switch {
			case pw.Exposure != kind || len(pw.Accounts) == 0:
			case len(open[pw]) == 0:
				all.Dismissed++
			default:
				found = append(found, newExposure(o, open[pw]))
			}
		}
		slices.SortStableFunc(found, func(a, b exposure) int { return advice.ByValue(a.Accounts[0], b.Accounts[0]) })
		if len(found) > 0 {
			all.Kinds = append(all.Kinds, exposureKind{kind == advice.Leaked, fold(found, maxCards)})
		}
	}
	return all
}

// newExposure words some leaks of one password.
func newExposure(o *companion.Overview, leaks []*advice.Leak) exposure {
	pw := leaks[0].Password
	var breaches []string
	for _, leak := range leaks {
		breaches = append(breaches, fmt.Sprintf("%s (%s, %s)", leak.Site(), cmp.Or(leak.Breach.Title, leak.Breach.Name), leak.When()))
	}
	alert := o.LeakAlert(leaks[0])
	return exposure{
		Password: pw, Leaked: pw.Exposure == advice.Leaked,
		Remedy: strings.TrimSuffix(strings.TrimPrefix(alert.Message, alert.Brief), alert.Command), Command: alert.Command,
		Breaches: plain.List(breaches, 3), Opens: plain.List(advice.SiteNames(pw.Accounts), 5),
	}
}
