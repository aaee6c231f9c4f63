package planner_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/pwcompanion/pwcompanion/planner"
	"github.com/pwcompanion/pwcompanion/planner/internal/sample"
)

// even gives every account the same survival on a password.
func even(values []float64, survival ...float64) *planner.Problem {
	p := &planner.Problem{Values: values}
	for _, s := range survival {
		p.Survival = append(p.Survival, slices.Repeat([]float64{s}, len(values)))
	}
	return p
}

func TestHeuristicsByHand(t *testing.T) {
	risky := []float64{0.99, 0.5, 0.98, 0.97, 0.9}
	for _, c := range []struct {
		a    planner.Algorithm
		p    *planner.Problem
		want []int
	}{
		// The largest drops are 90 to 40 and 38 to 5. The dearest block gets the safest password.
		{planner.KDrops, even([]float64{100, 90, 40, 38, 5}, 0.7, 0.9, 0.8), []int{1, 1, 2, 2, 0}},
		// The running product falls most where the 0.5 comes in.
		{planner.KDropsRisk, &planner.Problem{Values: []float64{1, 1, 1, 1, 1}, Survival: [][]float64{risky, risky}}, []int{0, 1, 0, 0, 0}},
		// delta is 10, so the ranges end at 11, 101 and 1001.
		{planner.BoundedRange, even([]float64{1, 2, 11, 12, 101, 102, 1001}, 0.7, 0.8, 0.9), []int{0, 0, 0, 1, 1, 2, 2}},
		// The running sums 1, 3, 6, 12 and 24 pass the half at the last account.
		{planner.NES, even([]float64{1, 2, 3, 6, 12}, 0.9, 0.8), []int{1, 1, 1, 1, 0}},
		{planner.NES, even([]float64{0.001, 0.002, 0.003, 0.006, 0.012}, 0.9, 0.8), []int{1, 1, 1, 1, 0}},
		// 100 takes the safest. 60 gains 48 on the other, and 10 then loses less there.
		{planner.MMR, even([]float64{10, 100, 60}, 0.8, 0.9), []int{1, 1, 0}},
		// Both 1s would lower the total anywhere, so they go on one password at the end.
		{planner.CMMR, even([]float64{100, 99, 1, 1}, 0.5, 0.5), []int{0, 1, 1, 1}},
	} {
		if got := solve(t, c.p, c.a).Assignment; !slices.Equal(got, c.want) {
			t.Errorf("%s: %v, want %v\n%s", c.a, got, c.want, describe(c.p))
		}
	}
}

// The paper's recurrence gives 91.1775 here: the strongest password must not go
// to the most valuable block.
func TestContiguousTriesEveryOrderOfPasswords(t *testing.T) {
	s := solve(t, even([]float64{96, 74, 37}, 0.6, 0.55), planner.Contiguous)
	if math.Abs(s.ExpectedSurviving-92.76) > 1e-9 || !s.Optimal {
		t.Errorf("%+v, want 92.76", s)
	}
}

func TestGuidelineNamesItsRule(t *testing.T) {
	values, risky := []float64{5, 6, 7, 8, 9}, []float64{0.99, 0.5, 0.98, 0.97, 0.9}
	steep := sample.Uniform(5, 2, 0)
	steep.Values = []float64{1, 10, 100, 1000, 10000}
	for _, c := range []struct {
		p    *planner.Problem
		rule string
		a    planner.Algorithm
	}{
		{even(values, 0.99, 0.5), "rule 1", planner.KDrops},
		{even(values, 0.9, 0.89), "rule 1", planner.NES},
		{&planner.Problem{Values: []float64{1, 1, 1, 1, 1}, Survival: [][]float64{risky, risky}}, "rule 2", planner.KDropsRisk},
		{steep, "rule 3", planner.NES},
		{sample.Uniform(50, 5, 0), "rule 5", planner.NES},
	} {
		s := solve(t, c.p, planner.Guideline)
		if !strings.HasPrefix(s.Note, c.rule) || !strings.HasSuffix(s.Note, " "+string(c.a)) || !slices.Equal(s.Assignment, solve(t, c.p, c.a).Assignment) {
			t.Errorf("%+v, want %s and the answer of %s", s, c.rule, c.a)
		}
	}
}

func TestSlotInTakesTheCheapestPlace(t *testing.T) {
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 4))
		p := awkward(r, 1+r.IntN(12), 1+r.IntN(4))
		p.Current = make([]int, len(p.Values))
		for j := range p.Current {
			p.Current[j] = r.IntN(len(p.Survival))
		}
		with := func(password int) float64 { return worth(p, append([]int{password}, p.Current[1:]...)) }
		most := math.Inf(-1)
		for i := planner.Own; i < len(p.Survival); i++ {
			if allowed(p, 0, i) {
				most = max(most, with(i))
			}
		}
		for _, a := range planner.Algorithms() {
			got, err := planner.SlotIn(p, 0, a)
			if (err != nil) != (most < 0) || err == nil && (!allowed(p, 0, got) || a == planner.Best && with(got) < most-slack(p)) {
				t.Fatalf("%s: password %d, error %v\n%s", a, got, err, describe(p))
			}
		}
	}
}

func TestSlotInByRuleFourFollowsTheValues(t *testing.T) {
	for value, want := range map[float64]int{2: 0, 20: 0, 70: 1, 500: 1} {
		p := even([]float64{1, 5, 80, 100, value}, 0.9, 0.9)
		p.Current = []int{0, 0, 1, 1, planner.Unassigned}
		if got, err := planner.SlotIn(p, 4, planner.NES); got != want || err != nil {
			t.Errorf("value %v: password %d, error %v; want %d", value, got, err, want)
		}
	}
}

// Every way in which the passwords can leak is weighed, and resets are followed
// until nothing more falls.
func TestGatewaysAgainstEveryOutcome(t *testing.T) {
	const n, k = 7, 3
	for seed := range uint64(200) {
		r, p := rand.New(rand.NewPCG(seed, 5)), sample.Uniform(n, k, seed)
		assignment, via, intact := make([]int, n), make([]int, n), slices.Repeat([]float64{1}, k)
		for j := range n {
			assignment[j], via[j] = r.IntN(k), r.IntN(n+2)-2
			via[j] = max(via[j], -1)
			intact[assignment[j]] *= p.Survival[assignment[j]][j]
		}
		want := 0.0
		for leaked := range 1 << k {
			chance := 1.0
			for i, s := range intact {
				chance *= []float64{s, 1 - s}[leaked>>i&1]
			}
			for j, v := range p.Values {
				for g, hops := j, 0; g >= 0 && hops < n; g, hops = via[g], hops+1 {
					v *= float64(1 - leaked>>assignment[g]&1)
				}
				want += chance * v
			}
		}
		got, err := p.ExpectedSurvivingVia(assignment, via)
		if err != nil || math.Abs(got-want) > slack(p) {
			t.Fatalf("%v via %v: %v, error %v; want %v", assignment, via, got, err, want)
		}
		weighted, err := p.WithGateways(via)
		if err != nil || total(weighted)-worth(weighted, assignment) < total(p)-want-slack(p) {
			t.Fatalf("%v via %v: the transform understates the loss; error %v", assignment, via, err)
		}
	}
}
