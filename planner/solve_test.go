package planner_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
	"github.com/pwcompanion/pwcompanion/planner"
	"github.com/pwcompanion/pwcompanion/planner/internal/sample"
)

func requireError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("error %v, want one with %q", err, want)
	}
}

func TestErrorsNameThePlace(t *testing.T) {
	for want, spoil := range map[string]func(*planner.Problem){
		"survival[1] has length 3":      func(p *planner.Problem) { p.Survival[1] = p.Survival[1][:3] },
		"survival[1][2] is NaN":         func(p *planner.Problem) { p.Survival[1][2] = math.NaN() },
		"survival[0][3] is 1.01":        func(p *planner.Problem) { p.Survival[0][3] = 1.01 },
		"survival[0][0] is -0.1":        func(p *planner.Problem) { p.Survival[0][0] = -0.1 },
		"survival is empty":             func(p *planner.Problem) { p.Survival = nil },
		"values[2] is -1":               func(p *planner.Problem) { p.Values[2] = -1 },
		"values[1] is NaN":              func(p *planner.Problem) { p.Values[1] = math.NaN() },
		"values[0] is +Inf":             func(p *planner.Problem) { p.Values[0] = math.Inf(1) },
		"own_survival has length 1":     func(p *planner.Problem) { p.OwnSurvival = []float64{1} },
		"current has length 2":          func(p *planner.Problem) { p.Current = p.Current[:2] },
		"current[3] is 2":               func(p *planner.Problem) { p.Current[3] = 2 },
		"that needs own_survival":       func(p *planner.Problem) { p.Current[3] = planner.Own },
		"forbidden[0] names account 4":  func(p *planner.Problem) { p.Forbidden = []planner.Pair{{Account: 4}} },
		"forbidden[0] names password 2": func(p *planner.Problem) { p.Forbidden = []planner.Pair{{Password: 2}} },
		"forbidden to account 0":        func(p *planner.Problem) { p.Forbidden = []planner.Pair{{}, {Password: 1}} },
		"max_moves is -1":               func(p *planner.Problem) { p.MaxMoves = new(-1) },
		"needs current":                 func(p *planner.Problem) { p.MaxMoves, p.Current = new(1), nil },
		"allow at least 1":              func(p *planner.Problem) { p.MaxMoves, p.Forbidden = new(0), []planner.Pair{{}} },
		"the limit is 100000":           func(p *planner.Problem) { p.Values = make([]float64, 100_001) },
	} {
		for _, a := range planner.Algorithms() {
			p := accounts()
			spoil(p)
			_, err := planner.Solve(t.Context(), p, a)
			requireError(t, err, want)
		}
	}
	_, err := planner.Solve(t.Context(), accounts(), "fastest")
	requireError(t, err, "choose one of best, exact")
}

func TestAlgorithmsRefuseWhatTheyCannotDo(t *testing.T) {
	limited := accounts()
	limited.MaxMoves = new(0)
	for _, c := range []struct {
		p    *planner.Problem
		a    planner.Algorithm
		want string
	}{
		{sample.Lifelike(100, 8, 0), planner.Exact, "cannot prove an optimum"},
		{accounts(), planner.Contiguous, "fits none of the three cases"},
		{sample.Uniform(20_000, 6, 0), planner.DPH, "would take too long"},
		{limited, planner.MMR, "cannot plan within a limit on moves"},
	} {
		_, err := planner.Solve(t.Context(), c.p, c.a)
		requireError(t, err, c.want)
	}
}

func TestExactProvesSixteenAccounts(t *testing.T) {
	for seed := range uint64(testenv.Count(1, 6)) {
		for _, k := range []int{2, 5, 8, 16, 30} {
			alike := sample.Lifelike(16, k, seed)
			alike.Values, alike.Survival = slices.Repeat([]float64{1}, 16), slices.Repeat(alike.Survival[:1], k)
			for _, p := range []*planner.Problem{sample.Uniform(16, k, seed), sample.Lifelike(16, k, seed), alike} {
				if s := solve(t, p, planner.Exact); !s.Optimal {
					t.Errorf("not proved: %+v", s)
				}
			}
		}
	}
}

func TestBestIsTheSameOnAnyNumberOfCores(t *testing.T) {
	p := sample.Lifelike(80, 6, 1)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	first := solve(t, p, planner.Best)
	runtime.GOMAXPROCS(8)
	if second := solve(t, p, planner.Best); !reflect.DeepEqual(first, second) {
		t.Errorf("%+v\nthen %+v", first, second)
	}
}

// A fuse is a context that is cancelled after it has been asked some times.
type fuse struct {
	context.Context
	left int
}

func (f *fuse) Err() error {
	if f.left--; f.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestSolvingStopsWhenCancelled(t *testing.T) {
	for _, a := range planner.Algorithms() {
		for _, after := range []int{0, 3, 40} {
			p := sample.Lifelike(2000, 8, 0)
			if a == planner.Contiguous {
				p.Survival, p.Values = slices.Repeat(p.Survival[:1], 8), slices.Repeat([]float64{1}, 2000)
			}
			ctx := &fuse{t.Context(), after}
			_, err := planner.Solve(ctx, p, a)
			if !errors.Is(err, context.Canceled) || ctx.left < -200 {
				t.Errorf("%s, cancelled at look %d: error %v, %d looks later", a, after, err, -ctx.left)
			}
		}
	}
}

// 3,000 accounts at 0.5 make a product far below the smallest float. The answer
// is to give them all one password, and keep the other for the valuable account.
func TestLongProductsUnderflowHarmlessly(t *testing.T) {
	const n = 3000
	row := slices.Repeat([]float64{0.5}, n)
	p := &planner.Problem{Values: slices.Repeat([]float64{1}, n), Survival: [][]float64{row, row}, Current: make([]int, n)}
	p.Values[7] = 1000
	for _, p.MaxMoves = range []*int{nil, new(3)} {
		if s := solve(t, p, planner.Best); s.ExpectedSurviving != 500 {
			t.Errorf("keeps %v, want 500", s.ExpectedSurviving)
		}
	}
	p.MaxMoves = nil
	for _, a := range planner.Algorithms()[2:] {
		if s := solve(t, p, a); s.UpperBound < 500 {
			t.Errorf("%s: bound %v", a, s.UpperBound)
		}
	}
}
