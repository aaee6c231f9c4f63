package main

import (
	"cmp"
	"slices"

	"github.com/pwcompanion/pwcompanion/internal/chances"
	"github.com/pwcompanion/pwcompanion/internal/steps"
)

// An option is all the steps of one account in a set.
type option struct {
	steps []steps.Step // any change comes first
	bound float64      // on what it adds to the gain of a set
}

// A choice is an account with its options, of which a set has at most one.
type choice struct {
	account int
	options []option
	rate    float64 // the highest bound for each step
}

// A search finds the set of steps that leaves the least loss, by branch and bound.
//
// Steps at gateways can gain far more together than apart, so no bound is put on them: each
// combination is tried. For each, the other accounts are searched with the bound in weigh.
type search struct {
	*board
	untouched   *board
	chains      [][]int // by account: its gateways
	gateways    []int
	taken, best []steps.Step
	least       float64 // the loss after best
	nodes       int     // how many more options may be weighed
}

// bestSet returns the best set of at most k steps that the rules allow, and whether that was
// proved within some number of nodes. The set is to beat the first k steps of a plan, and may
// use the spare passwords that the plan does. The budget of changes must be k or more.
func bestSet(p *steps.Problem, plan []steps.Step, k, nodes int) (set []steps.Step, proved bool) {
	s, gateways, others := newSearch(p, plan)
	s.best, s.nodes = first(plan, k), nodes
	s.least = p.Losses(s.best)[len(s.best)]
	s.tryGateways(gateways, others, k)
	return s.best, s.nodes >= 0
}

func newSearch(p *steps.Problem, plan []steps.Step) (s *search, gateways, others []choice) {
	s = &search{board: newBoard(p), untouched: newBoard(p)}
	for j := range p.Accounts {
		s.chains = append(s.chains, p.Model.Gateways(j))
	}
	s.gateways = slices.Compact(slices.Sorted(slices.Values(slices.Concat(s.chains...))))
	for j := range p.Accounts {
		if c := s.choiceOf(j, plan); slices.Contains(s.gateways, j) {
			gateways = append(gateways, c)
		} else if len(c.options) > 0 {
			others = append(others, c)
		}
	}
	return s, gateways, others
}

func first(list []steps.Step, k int) []steps.Step { return list[:min(k, len(list))] }

// open returns the steps that account j might take at some time. The spare passwords come
// last of all, so those that a plan uses are the ones up to its highest target.
func (b *board) open(j int, plan []steps.Step) (changes, others []steps.Step) {
	spares := slices.DeleteFunc(b.spares(j), func(g int) bool {
		return !slices.ContainsFunc(plan, func(s steps.Step) bool { return s.Kind == steps.Change && s.To >= g })
	})
	for _, g := range slices.Concat(b.targets(j), spares) {
		changes = append(changes, change(j, g))
	}
	for _, kind := range b.Accounts[j].Others {
		others = append(others, steps.Step{Kind: kind, Account: j})
	}
	return changes, others
}

func (s *search) choiceOf(j int, plan []steps.Step) choice {
	changes, others := s.open(j, plan)
	var options []option
	for _, step := range changes {
		options = append(options, option{steps: []steps.Step{step}})
	}
	for _, step := range others {
		for _, o := range options {
			options = append(options, option{steps: append(slices.Clone(o.steps), step)})
		}
		if s.allows(step) {
			options = append(options, option{steps: []steps.Step{step}})
		}
	}
	return choice{account: j, options: options}
}

// fits reports whether an option could be among the k steps that are left.
func (s *search) fits(o option, k int) bool {
	step, rest := o.steps[0], k-len(o.steps)
	if rest < 0 || step.Kind != steps.Change {
		return rest >= 0
	}
	return s.blockers(step.Account, step.To) <= rest && !slices.ContainsFunc(s.taken, func(t steps.Step) bool {
		return t.Kind == steps.Change && t.To == step.To && t.To != chances.Own && s.Accounts[t.Account].Side.Opposes(s.Accounts[step.Account].Side)
	})
}

// with goes on searching with an option taken. Passwords that are yet to be made up are
// alike, so it takes them only in order.
func (s *search) with(o option, goOn func()) {
	j, g := o.steps[0].Account, o.steps[0].To
	if o.steps[0].Kind == steps.Change && g > 0 {
		if pw := s.Passwords[g]; (pw.Blank || pw.Spare) && pw == s.Passwords[g-1] && s.users(g-1) == 0 {
			return
		}
	}
	s.take(o.steps...)
	s.taken = append(s.taken, o.steps...)
	goOn()
	s.taken = s.taken[:len(s.taken)-len(o.steps)]
	s.reset(j, s.Model.Accounts[j].State)
}

func (s *search) tryGateways(gateways, others []choice, k int) {
	if len(gateways) == 0 {
		s.tryOthers(others, k)
		return
	}
	for _, o := range gateways[0].options {
		if s.fits(o, k) {
			s.with(o, func() { s.tryGateways(gateways[1:], others, k-len(o.steps)) })
		}
	}
	s.tryGateways(gateways[1:], others, k)
}

// tryOthers tries the steps that are taken with up to k more, from accounts that are not gateways.
func (s *search) tryOthers(choices []choice, k int) {
	loss := s.Loss()
	if loss < s.least-noise && s.untouched.allowsInSomeOrder(s.taken) {
		s.best, s.least = slices.Clone(s.taken), loss
	}
	if k == 0 || s.nodes < 0 {
		return
	}
	choices = s.weigh(choices, k)
	promising := func(o option, rest []float64) bool { return loss-o.bound-rest[k-len(o.steps)] < s.least-noise }
	all := mostGained(choices, k)[0]
	for i := range choices {
		choices[i].options = slices.DeleteFunc(choices[i].options, func(o option) bool { return !promising(o, all) })
	}
	choices = slices.DeleteFunc(choices, func(c choice) bool { return len(c.options) == 0 })
	slices.SortStableFunc(choices, func(a, b choice) int { return cmp.Compare(b.rate, a.rate) })
	most := mostGained(choices, k)
	for i, c := range choices {
		slices.SortStableFunc(c.options, func(a, b option) int { return cmp.Compare(b.bound, a.bound) })
		for _, o := range c.options {
			if promising(o, most[i+1]) {
				s.with(o, func() { s.tryOthers(choices[i+1:], k-len(o.steps)) })
			}
		}
	}
}

// mostGained returns, by i and n, the highest sum of bounds for n steps from choices[i:].
func mostGained(choices []choice, k int) [][]float64 {
	most := slices.Collect(slices.Chunk(make([]float64, (len(choices)+1)*(k+1)), k+1))
	for i, c := range slices.Backward(choices) {
		copy(most[i], most[i+1])
		for _, o := range c.options {
			for n := len(o.steps); n <= k; n++ {
				most[i][n] = max(most[i][n], o.bound+most[i+1][n-len(o.steps)])
			}
		}
	}
	return most
}
