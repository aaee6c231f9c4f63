package planner_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pwcompanion/pwcompanion/planner"
)

// worth is the objective, written apart from the package's own.
func worth(p *planner.Problem, assignment []int) float64 {
	sum := 0.0
	for j, i := range assignment {
		if i == planner.Own {
			sum += p.Values[j] * p.OwnSurvival[j]
			continue
		}
		survival := 1.0
		for other, place := range assignment {
			if place == i {
				survival *= p.Survival[i][other]
			}
		}
		sum += p.Values[j] * survival
	}
	return sum
}

func total(p *planner.Problem) (sum float64) {
	for _, v := range p.Values {
		sum += v
	}
	return sum
}

func moves(p *planner.Problem, assignment []int) (count int) {
	for j, i := range p.Current {
		if i != planner.Unassigned && i != assignment[j] {
			count++
		}
	}
	return count
}

func allowed(p *planner.Problem, account, password int) bool {
	return (password >= 0 || password == planner.Own && p.OwnSurvival != nil) && password < len(p.Survival) &&
		!slices.Contains(p.Forbidden, planner.Pair{Account: account, Password: password})
}

// An optimum is the most worth within the constraints, and the fewest moves that
// reach it.
type optimum struct {
	worth    float64
	moves    int
	feasible bool
}

func bruteForce(p *planner.Problem) optimum {
	n := len(p.Values)
	byMoves := slices.Repeat([]float64{math.Inf(-1)}, n+1)
	assignment := make([]int, n)
	var visit func(j, used int)
	visit = func(j, used int) {
		switch {
		case p.MaxMoves != nil && used > *p.MaxMoves:
			return
		case j == n:
			byMoves[used] = max(byMoves[used], worth(p, assignment))
			return
		}
		for i := planner.Own; i < len(p.Survival); i++ {
			if assignment[j] = i; !allowed(p, j, i) {
				continue
			}
			if p.Current == nil || p.Current[j] == planner.Unassigned || p.Current[j] == i {
				visit(j+1, used)
			} else {
				visit(j+1, used+1)
			}
		}
	}
	visit(0, 0)
	most := slices.Max(byMoves)
	return optimum{most, slices.IndexFunc(byMoves, func(w float64) bool { return w >= most*(1-1e-14) }), most >= 0}
}

// slack is the rounding error that tests allow.
func slack(p *planner.Problem) (sum float64) {
	for j, v := range p.Values {
		safest := 0.0
		for _, row := range p.Survival {
			safest = max(safest, row[j])
		}
		if p.OwnSurvival != nil {
			safest = max(safest, p.OwnSurvival[j])
		}
		sum += v * safest
	}
	return sum * 1e-10
}

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// awkward draws an instance rich in ties, zeros, ones, extremes and constraints.
func awkward(r *rand.Rand, n, k int) *planner.Problem {
	value := pick(r,
		func() float64 { return float64(1 + r.IntN(1000)) },
		func() float64 { return math.Exp(2 * r.NormFloat64()) },
		func() float64 { return float64(r.IntN(3)) },
		func() float64 { return 7 },
		func() float64 { return pick(r, 0, 1e-9, 1, 1e9, 1e100) },
	)
	chance := pick(r,
		r.Float64,
		func() float64 { return 1 - 0.1*r.Float64() },
		func() float64 { return 1 - 0.4*r.Float64() },
		func() float64 { return pick(r, 0, 0.5, 1) },
		func() float64 { return pick(r, 0.9, 1) },
		func() float64 { return pick(r, 0, 1e-200, 1e-20, 1, r.Float64()) },
		func() float64 { return 1e-150 * r.Float64() },
	)
	draw := func(one func() float64) []float64 {
		row := make([]float64, n)
		for j := range row {
			row[j] = one()
		}
		return row
	}
	p := &planner.Problem{Values: draw(value)}
	for i := range k {
		if p.Survival = append(p.Survival, draw(chance)); i > 0 && r.IntN(4) == 0 {
			p.Survival[i] = p.Survival[i-1]
		}
	}
	lowest := 0
	if n > 0 && r.IntN(3) == 0 {
		p.OwnSurvival, lowest = draw(chance), planner.Own
	}
	place := func() int { return lowest + r.IntN(k-lowest) }
	for range pick(r, 0, 0, n/2, n*k/2) {
		p.Forbidden = append(p.Forbidden, planner.Pair{Account: r.IntN(n), Password: place()})
	}
	if r.IntN(3) > 0 {
		for range n {
			p.Current = append(p.Current, pick(r, place(), place(), place(), place(), 0, planner.Unassigned))
		}
		p.MaxMoves = pick(r, nil, new(r.IntN(n+1)), new(r.IntN(4)))
	}
	return p
}

func describe(p *planner.Problem) string {
	text, err := json.Marshal(p)
	if err != nil {
		return err.Error()
	}
	return string(text)
}

// solve returns a solution that it has checked.
func solve(tb testing.TB, p *planner.Problem, a planner.Algorithm) planner.Solution {
	tb.Helper()
	s, err := planner.Solve(tb.Context(), p, a)
	if err != nil {
		tb.Fatalf("%s: %v\n%.2000s", a, err, describe(p))
	}
	check(tb, p, s)
	return s
}

// check fails unless s meets p's constraints and is priced right.
func check(tb testing.TB, p *planner.Problem, s planner.Solution) {
	tb.Helper()
	fail := func(reason string) {
		tb.Helper()
		tb.Fatalf("%s: %+v\n%.2000s", reason, s, describe(p))
	}
	if len(s.Assignment) != len(p.Values) {
		fail("wrong length")
	}
	for j, i := range s.Assignment {
		if !allowed(p, j, i) {
			fail("pair not allowed")
		}
	}
	switch {
	case p.MaxMoves != nil && moves(p, s.Assignment) > *p.MaxMoves:
		fail("over budget")
	case !(math.Abs(worth(p, s.Assignment)-s.ExpectedSurviving) <= slack(p)):
		fail("wrong expected surviving value")
	case !(s.UpperBound >= s.ExpectedSurviving && s.UpperBound <= slack(p)*(1e10+1)):
		fail("bound below the answer, or above the paper's")
	}
}
