package cli

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pwcompanion/pwcompanion/cmd/internal/shape"
	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/view"
)

func (a *app) planCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plan",
		Short: "Show the steps that remove the most risk, best first",
		Long: `Show the steps that remove the most risk, best first: changing a password,
turning on two-factor, adding a passkey, or closing an unused account. Each has
its reason, and the share of your avoidable risk that is gone by then.

Avoidable risk is the expected loss beyond what would remain if every account
had a generated password of its own, and every other step were taken. The limit
on changes counts neither those that a leak forces nor the other kinds of step.`,
		Example: `  pwcompanion plan
  pwcompanion plan --all --max-changes 10
  pwcompanion plan --full --algorithm nes`,
		Args: arguments,
	}
	all := cmd.Flags().Bool("all", false, "show every step, however many screens that takes")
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
		whole := "pwcompanion plan --all"
		cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
			if f.Changed && f.Name != "all" {
				whole += strings.TrimSuffix(fmt.Sprintf(" --%s=%s", f.Name, f.Value), "=true")
			}
		})
		var page *view.PlanPage
		if !a.json {
			options.Fold = func(o *companion.Overview) advice.Fold {
				page = view.NewPlanPage(o, whole, *all)
				return page.Fold()
			}
		}
		o, err := a.companion.Plan(ctx, options)
		if err != nil {
			return err
		}
		if len(o.Accounts) > 0 {
			a.notice(view.BaseRates(o.Feeds))
		}
		return report(a, shape.OfPlan(o), func() { a.out.Plan(page) })
	})
	return cmd
}
