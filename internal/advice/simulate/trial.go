package main

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/chances"
	"github.com/pwcompanion/pwcompanion/internal/steps"
	"github.com/pwcompanion/pwcompanion/planner"
)

// sizes are the numbers of steps after which lists are compared.
var sizes = [...]int{1, 3, 5, 10}

// A trial is one user, with how each list does for them.
type trial struct {
	seed   uint64
	user   *advice.Portfolio
	rounds map[int]*round // by size
}

// A round is the lists of one size.
type round struct {
	plan, changes, best score
	rules               [len(rules)]score
	proved              bool // best is the best possible, and not only the best that was found
}

// A score is the share of the avoidable loss that some steps remove: if the figures
// are as believed, and if they are off.
type score struct {
	steps         []steps.Step
	believed, off float64
}

// simulate runs a trial for each of some seeds in a row. nodes limits, by size, the
// search for the best set.
func (w *web) simulate(ctx context.Context, seed uint64, users int, nodes map[int]int) ([]*trial, error) {
	trials := make([]*trial, users)
	for i := range trials {
		t := &trial{seed: seed + uint64(i), rounds: make(map[int]*round)}
		t.user, trials[i] = w.newUser(t.seed, fewestAccounts, mostAccounts), t
		if err := t.run(ctx, nodes); err != nil {
			return nil, err
		}
	}
	return trials, nil
}

func (t *trial) run(ctx context.Context, nodes map[int]int) (err error) {
	p := t.user.Problem()
	actual := *p
	actual.Model = misjudged(p.Model, rand.New(rand.NewPCG(t.seed, 2)))
	var followed [len(rules)][]steps.Step
	for i, r := range rules {
		followed[i] = r.follow(p, t.user.Accounts, slices.Max(sizes[:]))
	}
	var plan []steps.Step
	for _, k := range sizes {
		if plan == nil || k > p.Budget {
			p.Budget = max(p.Budget, k)
			if plan, _, err = p.Plan(ctx, planner.Best); err != nil {
				return err
			}
		}
		scoreOf := func(list []steps.Step) score {
			list = first(list, k)
			return score{list, removed(p, list), removed(&actual, list)}
		}
		changes := steps.Changes(plan)
		best, proved := bestSet(p, plan, k, nodes[k])
		t.rounds[k] = &round{plan: scoreOf(plan), changes: scoreOf(changes), best: scoreOf(best), proved: proved}
		for i, list := range followed {
			t.rounds[k].rules[i] = scoreOf(list)
		}
	}
	return nil
}

func removed(p *steps.Problem, list []steps.Step) float64 {
	losses := p.Losses(list)
	return (losses[0] - losses[len(list)]) / (losses[0] - p.Least())
}

// misjudged returns a copy of a model in which each assumption, and each site's value and
// rate of breaches besides, is off by a factor between 1/3 and 3.
func misjudged(m *chances.Model, random *rand.Rand) *chances.Model {
	factor := func() float64 { return math.Pow(3, 2*random.Float64()-1) }
	// The factor of a hazard applies to its rate, so that it never becomes a certainty.
	hazard := func(chance, factor float64) float64 { return 1 - math.Pow(1-chance, factor) }
	breach, recovery, guessing, phishing, out := factor(), factor(), factor(), factor(), factor()
	off := *m
	off.TwoFactorCost, off.PasskeyPhishing = min(m.TwoFactorCost*factor(), 1), min(m.PasskeyPhishing*factor(), 1)
	off.Accounts, off.Passwords = slices.Clone(m.Accounts), slices.Clone(m.Passwords)
	for j := range off.Accounts {
		a := &off.Accounts[j]
		a.Value *= factor()
		a.Threat.Breach, a.Threat.Phishing = hazard(a.Threat.Breach, breach*factor()), hazard(a.Threat.Phishing, phishing)
	}
	misjudge := func(pw *chances.Password) {
		pw.Out, pw.Guessed = min(pw.Out*out, 1), hazard(pw.Guessed, guessing)
		for storage, chance := range pw.Recovery {
			pw.Recovery[storage] = min(chance*recovery, 1)
		}
	}
	misjudge(&off.Generated)
	for g := range off.Passwords {
		misjudge(&off.Passwords[g])
	}
	return &off
}
