package main

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/pwcompanion/pwcompanion/internal/steps"
	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

func load(t *testing.T, dir string) *web {
	t.Helper()
	w, err := loadWeb(dir)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

func TestPlan(t *testing.T) {
	w := load(t, testenv.Shared(t, "feeds"))
	trials, err := w.simulate(t.Context(), 1, testenv.Count(30, 200), map[int]int{headline: defaultNodes})
	if err != nil {
		t.Fatal(err)
	}
	t.Run("meets hard users", func(t *testing.T) {
		for i, h := range hardships {
			least := 0.1
			if i == 0 { // a leak
				least = 0.5
			}
			if share := h.ofUsers(trials); share < least {
				t.Errorf("only %.0f%% of users have an account %s", 100*share, h.name)
			}
		}
	})
	t.Run("keeps the rules that its rivals keep", func(t *testing.T) {
		for _, trial := range trials {
			b := newBoard(trial.user.Problem())
			for _, s := range trial.rounds[headline].plan.steps {
				if changes, others := b.open(s.Account, []steps.Step{s}); !slices.Contains(append(changes, others...), s) || !b.allows(s) {
					t.Errorf("seed %d: %+v is not open to them", trial.seed, s)
				}
				b.take(s)
			}
		}
	})
	t.Run("is behind no rule for any user", func(t *testing.T) {
		for _, rule := range ruleLists() {
			for _, trial := range trials {
				if ratio := thePlan.over(rule, headline)(trial); ratio < 0.98 {
					t.Errorf("seed %d: %.3f of %q", trial.seed, ratio, rule.name)
				}
			}
		}
	})
	t.Run("is near the best possible", func(t *testing.T) {
		some := proved(trials, headline)
		if 10*len(some) < 9*len(trials) {
			t.Errorf("the best is proved for only %d of %d users", len(some), len(trials))
		}
		if mean := thePlan.over(theBest, headline).mean(some); mean < 0.98 {
			t.Errorf("it averages %.3f of the best", mean)
		}
	})
	t.Run("leads with figures off", func(t *testing.T) {
		for _, rule := range ruleLists() {
			for _, k := range sizes {
				if ours, theirs := thePlan.off(k).mean(trials), rule.off(k).mean(trials); ours <= theirs {
					t.Errorf("after %d steps it removes %.4f, and %q %.4f", k, ours, rule.name, theirs)
				}
			}
		}
	})
	if t.Failed() {
		t.Log("to see a user's steps: go run ./internal/advice/simulate -feeds ../shared/feeds -users 1 -worst 1 -seed SEED")
	}
}

// smallProblem gives half of its users high hazards, with which steps gain much more
// together than apart.
func (w *web) smallProblem(seed uint64) *steps.Problem {
	p := w.newUser(seed, 4, 9).Problem()
	for j := range p.Model.Accounts {
		if threat := &p.Model.Accounts[j].Threat; seed%4 > 1 {
			threat.Breach, threat.Phishing = min(20*threat.Breach, 0.9), 0.1*float64(j%5)
		}
	}
	return p
}

func TestNoSetGainsMoreThanItsBounds(t *testing.T) {
	w := load(t, testenv.Shared(t, "feeds"))
	for seed := range uint64(testenv.Count(100, 1000)) {
		s, gateways, others := newSearch(w.smallProblem(seed), nil)
		random, k := rand.New(rand.NewPCG(seed, 3)), 2+int(seed%5)
		for _, c := range gateways {
			if i := random.IntN(len(c.options) + 1); i < len(c.options) {
				s.take(c.options[i].steps...)
			}
		}
		loss := s.Loss()
		var check func(choices []choice, left int, bound float64)
		check = func(choices []choice, left int, bound float64) {
			if gain := loss - s.Loss(); gain > bound+noise {
				t.Fatalf("seed %d: %v gains %v, above its bound of %v", seed, s.taken, gain, bound)
			}
			for i, c := range choices {
				for _, o := range c.options {
					if len(o.steps) <= left && random.IntN(len(c.options)) < 2 {
						s.with(o, func() { check(choices[i+1:], left-len(o.steps), bound+o.bound) })
					}
				}
			}
		}
		check(s.weigh(others, k), k, 0)
	}
}

// bruteForce returns the least loss after up to k more steps, by trying every sequence.
func bruteForce(b *board, open []steps.Step, k int) float64 {
	least := b.Loss()
	for i, s := range open {
		if was := b.State(s.Account); k > 0 && b.allows(s) {
			b.take(s)
			least = min(least, bruteForce(b, slices.Concat(open[:i], open[i+1:]), k-1))
			b.reset(s.Account, was)
		}
	}
	return least
}

func TestBestSetMatchesBruteForce(t *testing.T) {
	w := load(t, testenv.Shared(t, "feeds"))
	for seed := range uint64(testenv.Count(100, 1000)) {
		p := w.smallProblem(seed)
		var open []steps.Step
		for j := range p.Accounts {
			changes, others := newBoard(p).open(j, nil)
			open = slices.Concat(open, changes, others)
		}
		for k := 1; k <= 5 && math.Pow(float64(len(open)), float64(k)) < 3e5; k++ {
			set, proved := bestSet(p, nil, k, math.MaxInt)
			got, want := p.Losses(set)[len(set)], bruteForce(newBoard(p), open, k)
			if !proved || math.Abs(got-want) > 10*noise {
				t.Errorf("seed %d, %d steps: %v leaves %v, and brute force %v", seed, k, set, got, want)
			}
		}
	}
}

func TestNodeLimitWithholdsTheProof(t *testing.T) {
	if _, proved := bestSet(load(t, "").newUser(1, 50, 50).Problem(), nil, headline, 10); proved {
		t.Error("proved within 10 nodes")
	}
}

func TestRunsWithoutFeedsAndRepeats(t *testing.T) {
	var texts [2]strings.Builder
	for i := range texts {
		trials, err := load(t, "").simulate(t.Context(), 1, 2, map[int]int{headline: defaultNodes})
		if err != nil {
			t.Fatal(err)
		}
		report(&texts[i], trials)
		reportWorst(&texts[i], trials, 1, headline)
	}
	if text := texts[0].String(); text != texts[1].String() || strings.Contains(text, "NaN") {
		t.Errorf("first:\n%s\nthen:\n%s", text, &texts[1])
	}
}

func TestMissingFeedIsAnError(t *testing.T) {
	if _, err := loadWeb(t.TempDir()); err == nil {
		t.Error("a folder without feeds was accepted")
	}
}
