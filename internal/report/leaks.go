package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/evidence"
	"github.com/pwcompanion/pwcompanion/internal/plain"
	"github.com/pwcompanion/pwcompanion/internal/view"
)

// maxCards is the most passwords of each kind whose leaks are shown unfolded.
const maxCards = 3

// exposures are the open leaks, gathered by password.
type exposures struct {
	Kinds     []exposureKind // leaked, then maybe leaked; none is empty
	Dismissed int            // passwords in use that only dismissed alerts tell of
	// These name the accounts that no alert can speak for.
	Unused, Unchecked string
}

type exposureKind struct {
	Leaked bool
	*folding[exposure]
}

// Unfolded reports whether the page opens at one of the folded cards.
func (k exposureKind) Unfolded() bool {
	return slices.ContainsFunc(k.Folded, func(e exposure) bool { return e.Place.Chosen })
}

// An exposure is a password that is out, or may be.
type exposure struct {
	*advice.Password
	Place    *place
	Leaked   bool
	Breaches string
	Opens    string
	// Remedy and Command say how to settle a maybe.
	Remedy, Command string
	slight          bool
}

func newExposures(o *companion.Overview) exposures {
	open := make(map[*advice.Password][]*advice.Leak)
	for _, leak := range o.OpenLeaks() {
		open[leak.Password] = append(open[leak.Password], leak)
	}
	all := exposures{Unused: plain.List(advice.Names(o.UnusedAndExposed()), 10), Unchecked: plain.List(advice.Names(o.Unchecked()), 10)}
	for _, kind := range []evidence.Exposure{evidence.Leaked, evidence.MaybeLeaked} {
		var found []exposure
		for _, pw := range o.Passwords {
			switch {
			case pw.Exposure != kind || len(pw.Opens()) == 0:
			case len(open[pw]) == 0:
				all.Dismissed++
			default:
				found = append(found, newExposure(o, open[pw]))
			}
		}
		slices.SortStableFunc(found, func(a, b exposure) int { return advice.ByValue(a.Password.Opens()[0], b.Password.Opens()[0]) })
		if len(found) > 0 {
			all.Kinds = append(all.Kinds, exposureKind{kind == evidence.Leaked, foldCards(found)})
		}
	}
	return all
}

// foldCards shows no slight maybe if there are many cards, so that they do not bury reuse.
func foldCards(cards []exposure) *folding[exposure] {
	weighty := slices.DeleteFunc(slices.Clone(cards), func(e exposure) bool { return e.slight })
	slight := slices.DeleteFunc(cards, func(e exposure) bool { return !e.slight })
	if len(slight) > maxCards {
		shown := min(len(weighty), maxCards)
		return &folding[exposure]{weighty[:shown], slices.Concat(weighty[shown:], slight)}
	}
	return fold(append(weighty, slight...), maxCards)
}

// newExposure words some leaks of one password.
func newExposure(o *companion.Overview, leaks []*advice.Leak) exposure {
	pw := leaks[0].Password
	var breaches, ids []string
	for _, leak := range leaks {
		breach := view.Origin(leak.Incident)
		if in := leak.Incident; in.Kind == evidence.Listed || in.Kind == evidence.Disclosed {
			facts := []string{cmp.Or(in.Title, in.Name), in.When()}
			if in.Reach() < 1 {
				facts = append(facts, advice.Doubt(in))
			}
			breach = fmt.Sprintf("%s (%s)", in.Site(), strings.Join(facts, ", "))
		}
		breaches, ids = append(breaches, breach), append(ids, o.LeakAlert(leak).ID)
	}
	alert := o.LeakAlert(leaks[0])
	return exposure{
		Password: pw, Place: placeOf(ids), Leaked: pw.Exposure == evidence.Leaked,
		Remedy: alert.Lead + ":", Command: alert.Command, slight: alert.Slight,
		Breaches: plain.List(breaches, 3), Opens: plain.List(advice.Names(pw.Opens()), 5),
	}
}
