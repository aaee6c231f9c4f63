package planner_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/planner"
	"github.com/pwcompanion/pwcompanion/planner/internal/sample"
)

// annealFor gives the plain annealer about as long as Best took, and returns the
// better result of two ways to use that time: one long run, or four short ones.
func annealFor(p *planner.Problem, allowed time.Duration) (most float64) {
	const trial = 200_000
	start := time.Now()
	newAnnealer(p, 0).run(trial)
	steps := int(trial * allowed.Seconds() / time.Since(start).Seconds())
	for _, runs := range []int{1, 4} {
		a := newAnnealer(p, 1)
		for range runs {
			most = max(most, worth(p, a.run(steps/runs+1)))
		}
	}
	return most
}

// compare times Best, and reports its answer, its bound and its rivals' answers as
// percentages of the reference. Without a reference, Best's answer serves.
func compare(b *testing.B, r reference) {
	b.Helper()
	b.ReportAllocs()
	var best planner.Solution
	for b.Loop() {
		var err error
		if best, err = planner.Solve(b.Context(), r.problem, planner.Best); err != nil {
			b.Fatal(err)
		}
	}
	took := b.Elapsed() / time.Duration(b.N)
	if r.ES == 0 {
		r.ES = best.ExpectedSurviving
	}
	b.ReportMetric(r.percent(best.ExpectedSurviving), "%best")
	b.ReportMetric(r.percent(best.UpperBound), "%bound")
	b.ReportMetric(r.percent(annealFor(r.problem, took)), "%annealer")
	if r.MaxMoves != nil {
		return
	}
	for _, a := range []planner.Algorithm{planner.NES, planner.MMR} {
		start := time.Now()
		s, err := planner.Solve(b.Context(), r.problem, a)
		if err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(took.Seconds()/time.Since(start).Seconds(), "x-"+string(a)+"-time")
		b.ReportMetric(r.percent(s.ExpectedSurviving), "%"+string(a))
	}
}

func BenchmarkReferences(b *testing.B) {
	for _, r := range references(b) {
		b.Run(r.String(), func(b *testing.B) { compare(b, r) })
	}
}

func BenchmarkLarge(b *testing.B) {
	r := reference{File: "lifelike-10000x12", problem: sample.Lifelike(10_000, 12, 0)}
	b.Run(r.String(), func(b *testing.B) { compare(b, r) })
}

func BenchmarkExact(b *testing.B) {
	for _, k := range []int{4, 8, 16} {
		for name, p := range map[string]*planner.Problem{"uniform": sample.Uniform(16, k, 0), "lifelike": sample.Lifelike(16, k, 0)} {
			b.Run(fmt.Sprintf("%s-16x%d", name, k), func(b *testing.B) {
				for b.Loop() {
					solve(b, p, planner.Exact)
				}
			})
		}
	}
}
