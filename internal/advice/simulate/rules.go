package main

import (
	"cmp"
	"slices"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/steps"
)

// A rule is a simple order in which to change passwords. It is asked again after each change.
type rule struct {
	name    string
	compare func(b *board, accounts []*advice.Account, j, k int) int
}

var rules = [...]rule{
	{"The mailbox, then by value x chance", func(b *board, accounts []*advice.Account, j, k int) int {
		return cmp.Or(
			trueFirst(isMailbox(accounts, j), isMailbox(accounts, k)),
			cmp.Compare(b.Model.Cost(k)*b.Chance(k), b.Model.Cost(j)*b.Chance(j)),
		)
	}},
	{"Most valuable first", func(_ *board, accounts []*advice.Account, j, k int) int {
		return advice.ByValue(accounts[j], accounts[k])
	}},
	{"A browser's check-up", func(b *board, accounts []*advice.Account, j, k int) int {
		x, y := accounts[j], accounts[k]
		return cmp.Or(
			trueFirst(x.IsLeaked(), y.IsLeaked()),
			trueFirst(x.IsLeaked() || b.shares(j), y.IsLeaked() || b.shares(k)),
			trueFirst(x.IsLeaked() || b.shares(j) || x.Password.IsWeak(), y.IsLeaked() || b.shares(k) || y.Password.IsWeak()),
			cmp.Compare(x.Name, y.Name),
		)
	}},
}

// isMailbox reports whether account j is the main mailbox, or can reset it. The rule is
// spared those that the product only takes to be so, and that are known to reset nothing.
func isMailbox(accounts []*advice.Account, j int) bool {
	return accounts[j].Lone == advice.MainMailbox && slices.ContainsFunc(accounts, func(a *advice.Account) bool { return a.Gateway == accounts[j] })
}

func trueFirst(x, y bool) int {
	switch {
	case x == y:
		return 0
	case x:
		return -1
	}
	return 1
}

func (b *board) shares(j int) bool { return b.users(b.start(j)) > 1 }

// follow returns a rule's first n changes. It skips the accounts whose passwords are safe
// and their own, and those for which no change would gain.
func (r rule) follow(p *steps.Problem, accounts []*advice.Account, n int) (list []steps.Step) {
	for b := newBoard(p); len(list) < n; {
		var open []steps.Step
		for j, a := range p.Accounts {
			if s, ok := b.bestChange(j); ok && (a.Unsafe || b.shares(j)) {
				open = append(open, s)
			}
		}
		if len(open) == 0 {
			break
		}
		next := slices.MinFunc(open, func(s, t steps.Step) int { return r.compare(b, accounts, s.Account, t.Account) })
		b.take(next)
		list = append(list, next)
	}
	return list
}

// bestChange returns the change of account j that gains most now. As in the plan, a pressed
// account that gains on no password in use falls back on a spare one.
func (b *board) bestChange(j int) (best steps.Step, ok bool) {
	spares := b.spares(j)
	used := slices.DeleteFunc(slices.Clone(spares), func(g int) bool { return b.users(g) == 0 })
	most := noise
	for _, targets := range [][]int{append(used, b.targets(j)...), spares} {
		for _, g := range targets {
			if s := change(j, g); b.allows(s) {
				if gain := s.Gain(b.Ledger); gain > most {
					best, most, ok = s, gain+noise, true
				}
			}
		}
		if ok {
			break
		}
	}
	return best, ok
}
