package cli

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pwcompanion/pwcompanion/internal/view"
	"github.com/pwcompanion/pwcompanion/planner"
)

func (a *app) solveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "solve FILE",
		Short: "Solve a bare instance of the password allocation problem",
		Long: `Solve an instance of the password allocation problem. No store is needed.

FILE, or standard input for -, holds JSON with a value for each of n accounts,
a row of n survival probabilities for each password, and optionally each
account's current password, counted from 0:

  {"values": [96, 74, 37], "current": [0, 0, 0],
   "survival": [[0.6, 0.6, 0.6], [0.55, 0.55, 0.55]]}`,
		Example: `  pwcompanion solve instance.json
  pwcompanion solve instance.json --algorithm nes
  pwcompanion solve instance.json --max-moves 3 --json`,
		Args: arguments,
	}
	readAlgorithm := algorithmFlag(cmd)
	maxMoves := cmd.Flags().Int("max-moves", 0, "let at most `N` accounts leave their current password")
	cmd.RunE = bare(func(ctx context.Context, args []string) error {
		algorithm, err := readAlgorithm()
		if err != nil {
			return err
		}
		budget, err := count(cmd.Flags(), "max-moves", maxMoves)
		if err != nil {
			return err
		}
		input := a.stdin
		if args[0] != "-" {
			f, err := os.Open(args[0])
			if err != nil {
				return err
			}
			defer f.Close()
			input = f
		}
		problem, err := readInstance(input)
		if err != nil {
			return fmt.Errorf("%s: %w", args[0], err)
		}
		problem.MaxMoves = cmp.Or(budget, problem.MaxMoves)
		solution, err := planner.Solve(ctx, problem, algorithm)
		if err != nil {
			return err
		}
		return report(a, solution, func() { a.showSolution(problem, solution) })
	})
	return cmd
}

func (a *app) showSolution(problem *planner.Problem, s planner.Solution) {
	var total float64
	for _, value := range problem.Values {
		total += value
	}
	verdict := "not proved optimal"
	if s.Optimal {
		verdict = "optimal"
	}
	fact := func(name, text string) { a.out.Item(fmt.Sprintf("%-20s", name), view.Normal, text) }
	fact("Algorithm", string(s.Algorithm))
	if s.Note != "" {
		fact("Note", s.Note)
	}
	fact("Expected surviving", fmt.Sprintf("%.10g of %.10g (%s)", s.ExpectedSurviving, total, verdict))
	fact("Upper bound", fmt.Sprintf("%.10g", s.UpperBound))
	fact("Assignment", strings.Trim(fmt.Sprint(s.Assignment), "[]"))
}
