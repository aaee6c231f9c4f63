package cli

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/pwcompanion/pwcompanion/cmd/internal/doctor"
	"github.com/pwcompanion/pwcompanion/internal/view"
)

func (a *app) doctorCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "doctor",
		Short: "Check that everything works, and say how to mend what does not",
		Long: `Check the settings, the key, the store, permissions, the feeds, watched sources
and the daemon, and send a test notification. A daemon that is running is asked
to try each of these itself. The exit status is 1 if a check fails. A warning is
about something that may be deliberate.`,
		Example: "  pwcompanion doctor",
		Args:    arguments,
		RunE: bare(func(ctx context.Context, _ []string) error {
			badSettings := a.setUp(ctx)
			if a.companion == nil {
				return badSettings
			}
			checks := doctor.Examine(ctx, a.companion, badSettings)
			if ctx.Err() != nil {
				return ctx.Err()
			}
			ok := !slices.ContainsFunc(checks, func(c doctor.Check) bool { return c.Verdict == doctor.Fail })
			err := report(a, struct {
				OK     bool           `json:"ok"`
				Checks []doctor.Check `json:"checks"`
			}{ok, checks}, func() {
				styles := map[doctor.Verdict]view.Style{doctor.Warn: view.Warn, doctor.Fail: view.Danger}
				for _, c := range checks {
					a.out.Item(fmt.Sprintf("%-6s", c.Verdict), styles[c.Verdict], c.Name+": "+c.Detail)
					if c.Fix != "" {
						a.out.Line(view.Action, "      Fix: "+c.Fix)
					}
				}
			})
			if err == nil && !ok {
				return exit{status: exitFailed}
			}
			return err
		}),
	}
}
