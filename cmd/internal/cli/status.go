package cli

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/pwcompanion/pwcompanion/cmd/internal/shape"
	"github.com/pwcompanion/pwcompanion/config"
	"github.com/pwcompanion/pwcompanion/daemon"
	"github.com/pwcompanion/pwcompanion/internal/health"
	"github.com/pwcompanion/pwcompanion/internal/view"
	"github.com/pwcompanion/pwcompanion/vaultio"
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
		// A shell's prompt must not wait for the user.
		a.companion.NoDialogs = *check && !a.err.IsTerminal()
		o, err := a.companion.Status(ctx)
		if errors.Is(err, vaultio.ErrKeyUnavailable) && a.companion.NoDialogs && !a.json {
			return a.checkByDaemon(err)
		} else if err != nil {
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

// checkByDaemon answers --check by the word of a daemon that has the key and is well, or else fails with cause.
func (a *app) checkByDaemon(cause error) error {
	state := daemonState(a.companion.Paths)
	switch {
	case !state.IsCurrent(a.companion.Paths, a.companion.Config, a.companion.Now()):
		return cause
	case state.Report.Alerting:
		a.out.Text("The store's key is out of reach, but the daemon says that an alert is open.")
		return exit{status: exitAlerts}
	}
	a.out.Text("The store's key is out of reach, but the daemon says that no alert is open.")
	return nil
}

func daemonState(paths config.Paths) health.State {
	return health.State{Running: daemon.Running(paths), Report: health.Read(paths)}
}
