package cli

import (
	"context"
	"errors"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/pwcompanion/pwcompanion/daemon"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

func (a *app) serviceCommand() *cobra.Command {
	cmd := parent(&cobra.Command{
		Use:     "service",
		Short:   "Have the daemon started at login",
		Long:    "Manage the systemd user unit, launchd agent or Windows logon task that runs the daemon.",
		Example: "  pwcompanion service install",
	})
	sub := func(name, short string, do func(context.Context) (daemon.Service, error)) {
		cmd.AddCommand(&cobra.Command{
			Use: name, Short: short, Example: "  pwcompanion service " + name, Args: arguments,
			RunE: a.with(func(ctx context.Context, _ []string) error {
				service, err := do(ctx)
				if err != nil {
					return err
				}
				return report(a, service, func() { a.showService(service) })
			}),
		})
	}
	sub("install", "Start the daemon now and at every login", a.installService)
	sub("uninstall", "Stop the daemon and remove the service", daemon.UninstallService)
	sub("status", "Show the state of the service", daemon.ServiceStatus)
	return cmd
}

// installService passes on the environment that this command runs under.
func (a *app) installService(ctx context.Context) (daemon.Service, error) {
	c := a.companion
	var env []string
	for _, name := range []string{"PWCOMPANION_HOME", "PWCOMPANION_PASSPHRASE_FILE", "XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_CACHE_HOME"} {
		if value := os.Getenv(name); value != "" {
			path, err := filepath.Abs(value)
			if err != nil {
				return daemon.Service{}, err
			}
			env = append(env, name+"="+path)
		}
	}
	if c.Offline {
		env = append(env, "PWCOMPANION_OFFLINE=1")
	}
	c.Ask, c.Unattended = nil, true
	if _, err := c.Store(ctx); errors.Is(err, vaultio.ErrKeyUnavailable) {
		a.notice("The daemon cannot ask for the store's key, and will wait until it can be had: " + err.Error())
	}
	return daemon.InstallService(ctx, c.Paths, env)
}

func (a *app) showService(s daemon.Service) {
	switch {
	case !s.Installed:
		a.out.Text("The service is not installed.")
	case s.Active:
		a.out.Text("The service is installed and running: " + s.Path)
	case s.Enabled:
		a.out.Text("The service is installed and starts at login, but is not running: " + s.Path)
	default:
		a.out.Text("The service is installed but not enabled: " + s.Path)
	}
	if s.Note != "" {
		a.out.Text(s.Note)
	}
}
