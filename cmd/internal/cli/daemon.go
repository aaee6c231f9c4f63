package cli

import (
	"context"
	"log/slog"
	"os"

	"github.com/spf13/cobra"

	"github.com/pwcompanion/pwcompanion/daemon"
)

func (a *app) daemonCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "daemon",
		Short: "Run the daemon in the foreground",
		Long: `Refresh the feeds and re-plan on schedule, follow watched vaults, and notify
each alert once. The log goes to standard error. To have the daemon started at
login, use service install.`,
		Example: "  pwcompanion daemon",
		Args:    arguments,
	}
	verbose := cmd.Flags().Bool("verbose", false, "log more, which may include the paths of vaults")
	cmd.RunE = bare(func(ctx context.Context, _ []string) error {
		// Run fails on bad settings too, and tells the user, who may not be watching.
		if err := a.setUp(ctx); a.companion == nil {
			return err
		}
		logging := &slog.HandlerOptions{}
		if *verbose {
			logging.Level = slog.LevelDebug
		}
		c := a.companion
		o := daemon.Options{
			Paths: c.Paths, Offline: c.Offline, PassphraseFile: c.PassphraseFile,
			Logger: slog.New(slog.NewTextHandler(os.Stderr, logging)),
		}
		if a.json {
			o.Logger = slog.New(slog.NewJSONHandler(os.Stderr, logging))
		}
		if c.Ask != nil {
			o.AskPassphrase = func() (string, error) { return c.Ask("Passphrase for the store", false) }
		}
		return daemon.Run(ctx, o)
	})
	return cmd
}
