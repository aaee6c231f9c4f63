package main

import (
	"slices"

	"github.com/pwcompanion/pwcompanion/internal/chances"
	"github.com/pwcompanion/pwcompanion/internal/steps"
)

// noise is more than rounding can add to a loss, and far less than any step gains.
const noise = 1e-7

// A board is the accounts after some steps. It states the rules of advice apart from the
// product, for the plan's rivals to keep. Every account has to start with a password.
type board struct {
	*steps.Problem
	*chances.Ledger
	on [][steps.Alone + 1]int // by password and side: how many accounts have it
}

func newBoard(p *steps.Problem) *board {
	b := &board{p, p.Model.Open(), make([][steps.Alone + 1]int, len(p.Passwords))}
	for j := range p.Accounts {
		b.tally(j, 1)
	}
	return b
}

func change(j, to int) steps.Step { return steps.Step{Kind: steps.Change, Account: j, To: to} }

func (b *board) tally(j, n int) {
	if g := b.State(j).Password; g >= 0 {
		b.on[g][b.Accounts[j].Side] += n
	}
}

// take takes some steps of one account.
func (b *board) take(list ...steps.Step) {
	b.tally(list[0].Account, -1)
	for _, s := range list {
		s.Take(b.Ledger)
	}
	b.tally(list[0].Account, 1)
}

// reset takes back account j's steps, as far as a state.
func (b *board) reset(j int, state chances.State) {
	b.tally(j, -1)
	b.Set(j, state)
	b.tally(j, 1)
}

func (b *board) start(j int) int { return b.Model.Accounts[j].Password }

func (b *board) moved(j int) bool { return b.State(j).Password != b.start(j) }

func (b *board) users(g int) (n int) {
	for _, count := range b.on[g] {
		n += count
	}
	return n
}

// spares returns the spare passwords that are for account j.
func (b *board) spares(j int) (spares []int) {
	if b.Accounts[j].Pressed {
		for g, pw := range b.Passwords {
			if pw.Spare {
				spares = append(spares, g)
			}
		}
	}
	return spares
}

// targets returns where account j might move at some time, but for spare passwords. Without
// a manager, the last account on an unsafe password that is not kept gets one of its own.
func (b *board) targets(j int) []int {
	a := &b.Accounts[j]
	if a.Unsafe && (a.Leaked || len(a.Targets) > 0) && !b.Passwords[b.start(j)].Kept && !slices.Contains(a.Targets, chances.Own) {
		return append(slices.Clone(a.Targets), chances.Own)
	}
	return a.Targets
}

// blockers returns how many other accounts have to move away before j may move to a target.
func (b *board) blockers(j, to int) (n int) {
	a := &b.Accounts[j]
	if to == chances.Own {
		if slices.Contains(a.Targets, to) {
			return 0
		}
		return b.users(b.start(j)) - 1
	}
	for side, count := range b.on[to] {
		if a.Side.Opposes(steps.Side(side)) {
			n += count
		}
	}
	return n
}

// allows reports whether a step that is open to its account may be taken now.
func (b *board) allows(s steps.Step) bool {
	j, unsafe := s.Account, b.Accounts[s.Account].Unsafe
	if s.Kind != steps.Change {
		return s.Kind == steps.Close || !unsafe || b.moved(j) // nothing stands in for a change
	}
	// The last account on a password that is not kept has it for its own, and is not told to share.
	kept, own := b.Passwords[b.start(j)].Kept, s.To == chances.Own
	leaves := b.users(b.start(j)) > 1 || kept && own || unsafe && (kept || own)
	joins := own || b.Passwords[s.To].Kept || b.users(s.To) > 1
	return !b.moved(j) && leaves && joins && b.blockers(j, s.To) == 0
}

// allowsInSomeOrder reports whether all of a set of steps can be taken.
func (b *board) allowsInSomeOrder(set []steps.Step) bool {
	tried := make([]bool, 1<<len(set))
	var from func(taken int) bool
	from = func(taken int) (ok bool) {
		tried[taken], ok = true, taken == len(tried)-1
		for i, s := range set {
			if next := taken | 1<<i; !ok && !tried[next] && b.allows(s) {
				was := b.State(s.Account)
				b.take(s)
				ok = from(next)
				b.reset(s.Account, was)
			}
		}
		return ok
	}
	return from(0)
}
