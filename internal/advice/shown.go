package advice

import (
	"slices"

	"github.com/pwcompanion/pwcompanion/vaultio"
)

// A Fold is how much of a plan the user sees.
type Fold struct {
	Steps   int  // the first so many
	Waiting int  // likewise, of the accounts that wait for their first password
	Whole   bool // they are given the rest too, folded away
}

// Show records what the user has seen of a plan, so that they can say that a step is done. A
// change below the fold is recorded as Folded, if they would know what it is: they have the
// whole list or saw it before, or it is to a password of the account's own.
func (p *Portfolio) Show(plan *Plan, fold Fold) {
	state := &p.records.State
	before := make(map[vaultio.ID]vaultio.Target, len(state.Shown))
	for _, c := range state.Shown {
		before[c.Account] = c.To
	}
	// What a skipped account was told stays good, since the user may yet do it.
	state.Shown = slices.DeleteFunc(state.Shown, func(c vaultio.Change) bool { return p.byRecord[c.Account] == nil || !p.byRecord[c.Account].Skipped })
	for i, s := range plan.Steps {
		if s.Change == nil {
			continue
		}
		c := vaultio.Change{Account: s.Account.ID, To: vaultio.Target{Label: s.Change.To}, Folded: i >= fold.Steps}
		pending := s.Account.Advice()
		if c.Folded && !fold.Whole && (pending != nil || c.To.Label != "" && before[c.Account] != c.To) {
			continue
		}
		if state.Shown = append(state.Shown, c); pending != nil {
			*pending = c.To
		}
	}
	for _, a := range p.Accounts {
		if pending := a.Advice(); pending != nil && a.Password == nil && !a.Skipped {
			if fold.Waiting--; fold.Waiting < 0 {
				state.Shown = append(state.Shown, vaultio.Change{Account: a.ID, To: *pending, Folded: true})
			}
		}
	}
}

// FoldShown records that an account's change is no longer in sight.
func (p *Portfolio) FoldShown(a *Account) {
	for i, c := range p.records.State.Shown {
		p.records.State.Shown[i].Folded = c.Folded || p.byRecord[c.Account] == a
	}
}

// Outdated returns the accounts for which the user was last shown a change that a plan lacks.
func (p *Portfolio) Outdated(plan *Plan) (accounts []*Account) {
	targets := make(map[*Account]string, len(plan.Changes))
	for _, c := range plan.Changes {
		targets[c.Account] = c.To
	}
	for _, c := range p.records.State.Shown {
		a := p.byRecord[c.Account]
		if to, planned := targets[a]; a != nil && !a.Skipped && !c.Folded && a.Advice() == nil && (!planned || to != c.To.Label) {
			accounts = append(accounts, a)
		}
	}
	return accounts
}

// ShowInstead records that the user has seen an account's change replaced by another step, or by none.
func (p *Portfolio) ShowInstead(a *Account, step *Step) {
	if p.ForgetShown(map[vaultio.ID]bool{a.ID: true}); step != nil {
		p.records.State.Shown = append(p.records.State.Shown, vaultio.Change{Account: a.ID, To: vaultio.Target{Label: step.Change.To}})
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
		// For an account that has a password, the advice came from an import, which does not print it.
		return vaultio.Change{Account: a.ID, To: *target, Folded: a.Password != nil}, true
	}
	return vaultio.Change{}, false
}

// ForgetShown drops the changes that were shown for accounts whose records are
// in the set.
func (p *Portfolio) ForgetShown(records map[vaultio.ID]bool) {
	p.records.State.Shown = slices.DeleteFunc(p.records.State.Shown, func(c vaultio.Change) bool { return records[c.Account] })
}
