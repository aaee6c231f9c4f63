package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/pwcompanion/pwcompanion/cmd/internal/shape"
	"github.com/pwcompanion/pwcompanion/cmd/internal/view"
	"github.com/pwcompanion/pwcompanion/internal/companion"
)

func (a *app) planCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plan",
		Short: "Show the password changes worth making, best first",
		Long: `Show the password changes worth making, best first, each with its reason and its
share of the gain. Accounts on a leaked password come first, and do not count
against the limit on changes.

Avoidable risk is the expected loss beyond what would remain if every account
had a generated password of its own.`,
		Example: `  pwcompanion plan
  pwcompanion plan --max-changes 10
  pwcompanion plan --full --algorithm nes`,
		Args: arguments,
	}
	maxChanges := cmd.Flags().Int("max-changes", 0, "at most `N` changes, in place of the setting plan.max_changes")
	full := cmd.Flags().Bool("full", false, "re-partition without limit, and compare with NES and MMR")
	readAlgorithm := algorithmFlag(cmd)
	cmd.RunE = a.with(func(ctx context.Context, _ []string) (err error) {
		options := companion.PlanOptions{Full: *full}
		if options.Algorithm, err = readAlgorithm(); err != nil {
			return err
		}
		if options.MaxChanges, err = count(cmd.Flags(), "max-changes", maxChanges); err != nil {
			return err
		}
		if options.Full && options.MaxChanges != nil {
			return usage("give --max-changes or --full, not both")
		}
		o, err := a.companion.Plan(ctx, options)
		if err != nil {
			return err
		}
		if len(o.Accounts) > 0 {
			a.notice(view.BaseRates(o.Feeds))
		}
		return report(a, shape.OfPlan(o), func() { a.out.Plan(o) })
	})
	return cmd
}
