package advice

import (
	"slices"

	"github.com/pwcompanion/pwcompanion/internal/plain"
	"github.com/pwcompanion/pwcompanion/internal/steps"
)

// Agenda returns a plan's steps, and then a change for each other account that waits to be slotted in.
// Once there are none, it returns one for each account that an alert still finds on an unsafe password.
// Those are past the plan's limit or gain too little for it, as on a router at home, but only a change ends the alert.
func (p *Portfolio) Agenda(plan *Plan, alerts []Alert) []Step {
	agenda := slices.Clone(plan.Steps)
	for _, w := range p.Waiting() {
		if !slices.ContainsFunc(plan.Changes, func(c Change) bool { return c.Account == w.Account }) {
			agenda = append(agenda, w.step())
		}
	}
	if len(agenda) > 0 {
		return agenda
	}
	for _, alert := range alerts {
		for _, a := range alert.Subjects {
			listed := slices.ContainsFunc(agenda, func(s Step) bool { return s.Account == a })
			if slices.Contains([]Kind{KindLeaked, KindMaybeLeaked, KindWeak}, alert.Kind) && !listed && a.Password.IsUnsafe() {
				reason := a.Password.fault()
				agenda = append(agenda, Step{Kind: steps.Change, Account: a, Reason: reason, Change: &Change{Account: a, From: a.Label(), Reason: reason}})
			}
		}
	}
	return agenda
}

// step returns the advice as a change of password, which is not priced.
func (w Waiting) step() Step {
	a, c := w.Account, w.Advised
	reason := "It is new, and has no password yet."
	if a.Password != nil {
		reason = "It is new, and shares its password with " + plain.List(Names(a.Password.Others(a)), 1) + "."
	}
	return Step{Kind: steps.Change, Account: a, Reason: reason, Change: &Change{
		Account: a, From: a.Label(), To: c.Label, New: c.New, Spare: c.Spare, Like: c.Like, Reason: reason,
		LossChance: c.LossChance, OwnLossChance: w.Own.LossChance,
	}}
}
