package steps

import (
	"context"
	"slices"

	"github.com/pwcompanion/pwcompanion/planner"
)

// These are the shares by which a list may leave more loss than a fresh one, and yet be kept:
// after the first few steps; besides that, at any other point; and when a step has just been
// done, so that a checklist stays good.
const patience, patienceElsewhere, patienceAfterStep = 0.005, 0.045, 0.5

// A Standing list is one that the user may be working through.
type Standing struct {
	Steps []Step
	// Shortened is set if it had other steps, which cannot even be named any more.
	Shortened bool
	// Lag is how far behind a fresh list it has been let fall, because steps were done.
	Lag float64
}

// Revise returns the standing list less the steps that no longer apply, and with new ones
// set among the rest. It returns a fresh list instead if that is clearly better, or
// moves an account that has to move.
func (p *Problem) Revise(ctx context.Context, old Standing) (Standing, error) {
	fresh, _, err := p.Plan(ctx, planner.Best)
	placed := slices.DeleteFunc(slices.Clone(old.Steps), func(s Step) bool { return !p.applies(s) })
	if err != nil || len(placed) == 0 {
		return Standing{Steps: fresh}, err
	}
	progress := old.Shortened || len(placed) < len(old.Steps)
	kept := p.resume(placed, progress || len(Changes(fresh)) > len(Changes(placed)), progress)
	lag := p.lag(kept, fresh)
	switch {
	case !p.suffices(kept, fresh):
	case lag <= old.Lag+patience && !progress:
		return Standing{Steps: kept, Lag: min(lag, old.Lag)}, nil
	case lag <= patienceAfterStep && progress:
		return Standing{Steps: kept, Lag: lag}, nil
	}
	return Standing{Steps: fresh}, nil
}

// applies reports whether a step is still open to its account.
func (p *Problem) applies(s Step) bool {
	a := &p.Accounts[s.Account]
	if s.Kind != Change {
		return slices.Contains(a.Others, s.Kind)
	}
	return slices.Contains(a.Targets, s.To) ||
		a.Pressed && s.To != own && p.Passwords[s.To].Spare ||
		// It may be the last on its password by its turn, and then have one of its own.
		s.To == own && a.Unsafe && (a.Leaked || a.Pressed || len(a.Targets) > 0)
}

// resume returns some steps in their order. If asked, it adds more changes where the budget
// has room, and changes for leaked accounts. Those go by their gains, unless that would
// spoil an old step.
func (p *Problem) resume(placed []Step, more, leaked bool) []Step {
	begin := func() *search {
		s := p.newSearch()
		if s.pin(placed); more {
			s.part()
		}
		if leaked {
			s.placeLeaked()
		}
		if s.setPrice(); more {
			s.spend()
		}
		return s
	}
	steps := begin().order(placed)
	if !more || slices.Equal(placed, slices.DeleteFunc(slices.Clone(steps), func(s Step) bool { return !slices.Contains(placed, s) })) {
		return steps
	}
	s, last := begin(), len(placed)
	for last > 0 && placed[last-1].Kind != Change {
		last--
	}
	for _, j := range s.those(func(j int) bool { return s.moved(j) && !slices.Contains(placed, Step{Change, j, s.at(j)}) }) {
		placed, last = slices.Insert(slices.Clip(placed), last, Step{Change, j, s.at(j)}), last+1
	}
	return s.order(placed)
}

// lag returns the share by which one list leaves more loss than another after the first few
// steps. It is more if the list is behind by over patienceElsewhere at another point. Being ahead
// somewhere makes up for a little of that, so that two orders that nearly tie do not take turns.
func (p *Problem) lag(steps, other []Step) float64 {
	ours, theirs := p.Losses(steps), p.Losses(other)
	behind := make([]float64, max(len(ours), len(theirs), Few+1))
	for i := range behind {
		if least := theirs[min(i, len(other))]; least > 0 {
			behind[i] = ours[min(i, len(steps))]/least - 1
		}
	}
	elsewhere := slices.Max(behind) + 2*max(slices.Min(behind), -patienceElsewhere)
	return max(behind[Few], elsewhere-patienceElsewhere, 0)
}

// suffices reports whether a list is within the budget, and moves each leaked or insisting account
// that a fresh one does. An account that is to share gets a password of its own only by
// being the last on its old one, or if the fresh list resorts to that too.
func (p *Problem) suffices(steps, fresh []Step) bool {
	b, spent := p.newBoard(), 0
	for _, s := range steps {
		a := &p.Accounts[s.Account]
		if s.Kind == Change && !a.Leaked {
			spent++
		}
		if p.isMakeshift(s) && !b.isLast(s.Account) && !slices.ContainsFunc(fresh, p.isMakeshift) {
			return false
		}
		b.take(s)
	}
	return spent <= p.Budget && !slices.ContainsFunc(Changes(fresh), func(s Step) bool {
		a := &p.Accounts[s.Account]
		return (a.Leaked || a.Insists && !b.isLast(s.Account)) && b.at(s.Account) == p.first(s.Account)
	})
}
