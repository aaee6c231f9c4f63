package steps

import (
	"context"
	"slices"

	"github.com/pwcompanion/pwcompanion/planner"
)

// A list is kept although, wherever the user stops, it may leave this share more loss than
// a fresh one. It is larger just after a step was done, so that a checklist stays good.
const patience, patienceAfterStep = 0.005, 0.25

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
	kept := p.resume(placed)
	lag, progress := p.lag(kept, fresh), old.Shortened || len(placed) < len(old.Steps)
	switch {
	case !p.suffices(kept, fresh):
	case lag <= old.Lag+patience && !progress:
		return Standing{Steps: kept, Lag: min(lag, old.Lag)}, nil
	case lag <= old.Lag+patienceAfterStep && progress:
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
	shares := len(a.Targets) == 0 || a.Targets[0] != own
	return slices.Contains(a.Targets, s.To) ||
		a.Leaked && shares && a.Side != Alone && s.To != own && p.Passwords[s.To].Spare ||
		// It may be the last on its password by its turn, and then have one of its own.
		s.To == own && a.Unsafe && (a.Leaked || len(a.Targets) > 0)
}

// resume returns some steps in their order, with others where the budget has room.
func (p *Problem) resume(placed []Step) []Step {
	s := p.newSearch()
	for _, step := range placed {
		if step.Kind == Change {
			s.move(step.Account, step.To)
			s.pinned[step.Account] = true
		}
	}
	s.part()
	s.setPrice()
	s.spend()
	return s.order(placed)
}

// lag returns the share by which one list leaves more loss than another, after the number
// of steps at which it compares worst.
func (p *Problem) lag(steps, other []Step) (lag float64) {
	ours, theirs := p.Losses(steps), p.Losses(other)
	for i := range max(len(ours), len(theirs)) {
		if least := theirs[min(i, len(other))]; least > 0 {
			lag = max(lag, ours[min(i, len(steps))]/least-1)
		}
	}
	return lag
}

// suffices reports whether a list is within the budget, moves each leaked or lone account that
// a fresh one does, and asks no more of the user's memory than the settings or the fresh one.
func (p *Problem) suffices(steps, fresh []Step) bool {
	ours, theirs := p.demands(steps), p.demands(fresh)
	for j := range theirs.moved {
		if a := &p.Accounts[j]; (a.Leaked || a.Side == Alone) && !ours.moved[j] {
			return false
		}
	}
	return ours.spent <= p.Budget && len(ours.extra) <= len(theirs.extra)
}

// A demand is what a list asks of the user.
type demand struct {
	moved map[int]bool  // accounts
	extra map[Step]bool // spare passwords, and own ones that are not a manager's
	spent int
}

func (p *Problem) demands(steps []Step) demand {
	d := demand{moved: make(map[int]bool), extra: make(map[Step]bool)}
	for _, s := range steps {
		if s.Kind != Change {
			continue
		}
		a := &p.Accounts[s.Account]
		if d.moved[s.Account] = true; !a.Leaked {
			d.spent++
		}
		if s.To != own && p.Passwords[s.To].Spare {
			d.extra[Step{To: s.To}] = true
		} else if s.To == own && !slices.Contains(a.Targets, own) {
			d.extra[s] = true
		}
	}
	return d
}
