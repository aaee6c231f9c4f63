// Command tables reproduces Tables 1 and 2 of the paper, and adds a column for
// Best. It prints Markdown, with the published mean after each of its own.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"slices"
	"strings"

	"github.com/pwcompanion/pwcompanion/planner"
	"github.com/pwcompanion/pwcompanion/planner/internal/sample"
)

// columns are those of Table 1, then those of Table 2, then Best.
var columns = []planner.Algorithm{
	planner.KDrops, planner.BoundedRange, planner.NES, planner.MMR, planner.CMMR, planner.DPH, planner.Best,
}

// A row is a size, and the means that Nithyanand and Johnson give for it.
type row struct {
	n, k      int
	published []float64
}

var rows = []row{
	{25, 5, []float64{.130, .053, .213, .491, .518, .498}},
	{25, 10, []float64{.397, .083, .567, .799, .807, .799}},
	{50, 10, []float64{.140, .020, .250, .594, .561, .594}},
	{50, 25, []float64{.562, .104, .693, .924, .930, .927}},
	{100, 25, []float64{.238, .039, .419, .862, .851, .862}},
	{100, 50, []float64{.635, .142, .764, .956, .956, .951}},
	{250, 50, []float64{.208, .019, .408, .898, .871, .901}},
	{250, 100, []float64{.561, .084, .738, .973, .973, .973}},
}

func main() {
	trials := flag.Int("trials", 50, "instances for each row")
	flag.Parse()
	if *trials < 1 {
		log.Fatal("-trials must be 1 or more")
	}
	if err := write(context.Background(), os.Stdout, rows, *trials); err != nil {
		log.Fatal(err)
	}
}

func write(ctx context.Context, w io.Writer, rows []row, trials int) error {
	fmt.Fprint(w, "| n | k |")
	for _, a := range columns {
		fmt.Fprintf(w, " `%s` |", a)
	}
	fmt.Fprintf(w, "\n|%s\n", strings.Repeat("---|", 2+len(columns)))
	for _, r := range rows {
		fmt.Fprintf(w, "| %d | %d |", r.n, r.k)
		for c, a := range columns {
			mean, err := r.mean(ctx, a, trials)
			if err != nil {
				return err
			}
			if fmt.Fprintf(w, " %.3f", mean); c < len(r.published) {
				fmt.Fprintf(w, " (%.3f)", r.published[c])
			}
			fmt.Fprint(w, " |")
		}
		fmt.Fprintln(w)
	}
	return nil
}

// mean is the average ratio of an algorithm's answers to the simple bound.
func (r row) mean(ctx context.Context, a planner.Algorithm, trials int) (float64, error) {
	sum := 0.0
	for seed := range trials {
		p := sample.Uniform(r.n, r.k, uint64(seed))
		s, err := planner.Solve(ctx, p, a)
		if err != nil {
			return 0, err
		}
		sum += s.ExpectedSurviving / simpleBound(p)
	}
	return sum / float64(trials), nil
}

// simpleBound puts each account alone on the password that is safest there.
func simpleBound(p *planner.Problem) (bound float64) {
	safest := slices.Clone(p.Survival[0])
	for _, row := range p.Survival {
		for j, s := range row {
			safest[j] = max(safest[j], s)
		}
	}
	for j, v := range p.Values {
		bound += v * safest[j]
	}
	return bound
}
