package advice

import (
	"slices"

	"github.com/pwcompanion/pwcompanion/vaultio"
)

// Show records that the user has seen the first n steps of a plan, so that they can say that one
// is done. A change below those is recorded as Folded, if they would know what it is: they have
// the whole list or saw it before, or it is to a password of the account's own.
func (p *Portfolio) Show(plan *Plan, n int, whole bool) {
	state := &p.records.State
	before := make(map[vaultio.ID]vaultio.Target, len(state.Shown))
	for _, c := range state.Shown {
		before[c.Account] = c.To
	}
	state.Shown = nil
	listed := make(map[*Account]bool)
	for i, s := range plan.Steps {
		if s.Change == nil {
			continue
		}
		c := vaultio.Change{Account: s.Account.ID, To: vaultio.Target{Label: s.Change.To}, Folded: i >= n}
		pending := s.Account.Advice()
		if c.Folded && !whole && (pending != nil || c.To.Label != "" && before[c.Account] != c.To) {
			continue
		}
		if state.Shown, listed[s.Account] = append(state.Shown, c), true; pending != nil {
			*pending = c.To
		}
	}
	// Advice from an import is not on the plan's screen either, unless a step repeats it.
	for _, a := range p.Accounts {
		if pending := a.Advice(); pending != nil && a.Password != nil && !listed[a] {
			state.Shown = append(state.Shown, vaultio.Change{Account: a.ID, To: *pending, Folded: true})
		}
	}
}

// Shown returns the change that the user was last advised to make to an account.
func (p *Portfolio) Shown(a *Account) (vaultio.Change, bool) {
	for _, c := range p.records.State.Shown {
		if p.byRecord[c.Account] == a {
			return c, true
		}
	}
	if target := a.Advice(); target != nil {
		return vaultio.Change{Account: a.ID, To: *target}, true
	}
	return vaultio.Change{}, false
}

// ForgetShown drops the changes that were shown for accounts whose records are
// in the set.
func (p *Portfolio) ForgetShown(records map[vaultio.ID]bool) {
	p.records.State.Shown = slices.DeleteFunc(p.records.State.Shown, func(c vaultio.Change) bool { return records[c.Account] })
}
