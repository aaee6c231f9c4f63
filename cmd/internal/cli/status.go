package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/pwcompanion/pwcompanion/cmd/internal/shape"
	"github.com/pwcompanion/pwcompanion/config"
	"github.com/pwcompanion/pwcompanion/daemon"
	"github.com/pwcompanion/pwcompanion/internal/health"
	"github.com/pwcompanion/pwcompanion/internal/view"
)

func (a *app) statusCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "status",
		Short: "Show what needs attention",
		Example: `  pwcompanion status
  pwcompanion status --all
  pwcompanion status --check >/dev/null || echo "look at your passwords"`,
		Args: arguments,
	}
	check := cmd.Flags().Bool("check", false, "exit with status 3 if any alert is open")
	all := cmd.Flags().Bool("all", false, "show every alert and password, however many screens that takes")
	cmd.RunE = a.with(func(ctx context.Context, _ []string) error {
		o, err := a.companion.Status(ctx)
		if err != nil {
			return err
		}
		if a.json && len(o.Accounts) > 0 {
			a.notice(view.BaseRates(o.Feeds))
		}
		state := daemonState(a.companion.Paths)
		err = report(a, shape.OfStatus(o, state), func() { a.out.Status(o, state, *all) })
		if err == nil && *check && len(o.Alerts) > 0 {
			return exit{status: exitAlerts}
		}
		return err
	})
	return cmd
}

func daemonState(paths config.Paths) health.State {
	return health.State{Running: daemon.Running(paths), Report: health.Read(paths)}
}
