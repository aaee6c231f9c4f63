package steps

import (
	"context"
	"math"
	"slices"

	"github.com/pwcompanion/pwcompanion/planner"
)

// These are the shares by which a list may leave more loss than a fresh one, and yet be kept:
// after the first few steps; besides that, at any other point; and when steps have just been
// done, so that a checklist stays good.
const patience, patienceElsewhere, patienceAfterStep = 0.005, 0.045, 0.5

// Progress says whether the user has dealt with steps since a list was last revised.
type Progress int

// The kinds of progress.
const (
	NoStep    Progress = iota
	SomeSteps          // and other things may have changed too
	OnlySteps          // and nothing else has
)

// Elsewhere is the target of a change that keeps its place, but needs another password.
const Elsewhere = math.MinInt

// A Standing list is one that the user may be working through.
type Standing struct {
	Steps    []Step
	Progress Progress
	// Begun is set while the user works through its changes. Those that they deal with are then
	// not replaced, until the last is.
	Begun bool
	// Lag is how far behind a fresh list it has been let fall, because steps were done.
	Lag float64
}

// Round returns the problem with as much of its budget as a list is to use.
func (p *Problem) Round(s Standing) *Problem {
	round := *p
	if s.Begun {
		round.Budget = min(p.Budget, p.spending(s.Steps))
	}
	return &round
}

// spending returns how much of the budget some steps use.
func (p *Problem) spending(steps []Step) (n int) {
	for _, s := range steps {
		if s.Kind == Change && !p.Accounts[s.Account].Leaked {
			n++
		}
	}
	return n
}

// Revise returns the standing list less the steps that no longer apply, and with new ones
// set among the rest. Unless only steps were dealt with, it returns a fresh list instead if
// that is clearly better, or moves an account that has to move.
func (p *Problem) Revise(ctx context.Context, old Standing) (Standing, error) {
	kept := Standing{Steps: p.redirect(slices.DeleteFunc(slices.Clone(old.Steps), func(s Step) bool { return s.To != Elsewhere && !p.Applies(s) }))}
	progress := old.Progress != NoStep
	kept.Begun = (old.Begun || progress) && p.spending(kept.Steps) > 0
	round := p.Round(kept)
	fresh, _, err := round.Plan(ctx, planner.Best)
	if err != nil || len(kept.Steps) == 0 {
		return Standing{Steps: fresh}, err
	}
	more := !kept.Begun && (progress || len(Changes(fresh)) > len(Changes(kept.Steps)))
	kept.Steps = round.resume(kept.Steps, more, progress)
	kept.Lag = p.lag(kept.Steps, fresh)
	switch {
	case old.Progress == OnlySteps && p.spending(kept.Steps) <= p.Budget:
		return kept, nil
	case !round.suffices(kept.Steps, fresh):
	case !progress && kept.Lag <= old.Lag+patience:
		kept.Lag = min(kept.Lag, old.Lag)
		return kept, nil
	case progress && kept.Lag <= old.Lag+patienceAfterStep:
		return kept, nil
	}
	if round.Budget < p.Budget {
		fresh, _, err = p.Plan(ctx, planner.Best)
	}
	return Standing{Steps: p.matchBlanks(fresh, old.Steps)}, err
}

// matchBlanks trades the blank passwords of a fresh list, which are alike, so that the earliest
// changes that an old list has too keep their targets.
func (p *Problem) matchBlanks(fresh, old []Step) []Step {
	isBlank := func(s Step) bool { return s.Kind == Change && s.To >= 0 && p.Passwords[s.To].Blank }
	settled := make(map[int]bool)
	for _, was := range old {
		i := slices.IndexFunc(fresh, func(s Step) bool { return isBlank(s) && s.Account == was.Account })
		if i < 0 || !isBlank(was) || settled[was.To] || settled[fresh[i].To] {
			continue
		}
		trade := map[int]int{was.To: fresh[i].To, fresh[i].To: was.To}
		for k, s := range fresh {
			if to, ok := trade[s.To]; ok && s.Kind == Change {
				fresh[k].To = to
			}
		}
		settled[was.To] = true
	}
	return fresh
}

// redirect gives each change that is to go Elsewhere the target that spoils no other step and
// leaves the least loss. Unless that gains half of what a password of its own would, it gets one.
func (p *Problem) redirect(placed []Step) []Step {
	aimed := func() []Step {
		return slices.DeleteFunc(slices.Clone(placed), func(s Step) bool { return s.To == Elsewhere })
	}
	left := func() float64 { return p.Losses(aimed())[len(aimed())] }
	for i := range placed {
		if placed[i].To != Elsewhere {
			continue
		}
		without := left()
		placed[i].To = own
		best, least := own, (without+left())/2
		for _, g := range p.Accounts[placed[i].Account].Targets {
			if placed[i].To = g; left() < least*(1-1e-9) && keeps(p.resume(aimed(), false, false), aimed()) {
				best, least = g, left()
			}
		}
		placed[i].To = best
	}
	return placed
}

// keeps reports whether a list has all of some steps, in their order.
func keeps(list, steps []Step) bool {
	return slices.Equal(steps, slices.DeleteFunc(slices.Clone(list), func(s Step) bool { return !slices.Contains(steps, s) }))
}

// Applies reports whether a step is still open to its account.
func (p *Problem) Applies(s Step) bool {
	a := &p.Accounts[s.Account]
	if s.Kind != Change {
		return slices.Contains(a.Others, s.Kind)
	}
	return slices.Contains(a.Targets, s.To) ||
		a.Pressed && s.To != own && p.Passwords[s.To].Spare ||
		// It may be the last on its password by its turn, and then have one of its own.
		s.To == own && (a.Picky || a.Unsafe && (a.Leaked || a.Pressed || len(a.Targets) > 0))
}

// resume returns some steps in their order. If asked, it adds more changes where the budget
// has room, and changes for leaked accounts. Those go by their gains, unless that would
// spoil an old step: then after the last change, or after all.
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
	s := begin()
	var added []Step
	for _, j := range s.those(func(j int) bool { return s.moved(j) && !slices.Contains(placed, Step{Change, j, s.at(j)}) }) {
		added = append(added, Step{Change, j, s.at(j)})
	}
	last := len(placed)
	for last > 0 && placed[last-1].Kind != Change {
		last--
	}
	steps := s.order(placed)
	for _, at := range []int{last, len(placed)} {
		if more && !keeps(steps, placed) {
			steps = begin().order(slices.Concat(placed[:at], added, placed[at:]))
		}
	}
	return steps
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
	b := p.newBoard()
	for _, s := range steps {
		if p.isMakeshift(s) && !b.isLast(s.Account) && !slices.ContainsFunc(fresh, p.isMakeshift) {
			return false
		}
		b.take(s)
	}
	return p.spending(steps) <= p.Budget && !slices.ContainsFunc(Changes(fresh), func(s Step) bool {
		a := &p.Accounts[s.Account]
		return (a.Leaked || a.Insists && !b.isLast(s.Account)) && b.at(s.Account) == p.first(s.Account)
	})
}
