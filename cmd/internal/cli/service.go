package cli

import (
	"context"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/pwcompanion/pwcompanion/cmd/internal/shape"
	"github.com/pwcompanion/pwcompanion/daemon"
	"github.com/pwcompanion/pwcompanion/internal/health"
)

func (a *app) serviceCommand() *cobra.Command {
	cmd := parent(&cobra.Command{
		Use:     "service",
		Short:   "Have the daemon started at login",
		Long:    "Manage the systemd user unit, launchd agent or Windows logon task that runs the daemon.",
		Example: "  pwcompanion service install",
	})
	// Bad settings may be why the service fails, so they must not keep the user from it.
	sub := func(name, short string, do func(context.Context) (daemon.Service, error)) {
		cmd.AddCommand(&cobra.Command{
			Use: name, Short: short, Example: "  pwcompanion service " + name, Args: arguments,
			RunE: bare(func(ctx context.Context, _ []string) error {
				if err := a.setUp(ctx); err != nil && (a.companion == nil || name == "install") {
					return err
				}
				service, err := do(ctx)
				if err != nil {
					return err
				}
				state, now := daemonState(a.companion.Paths), a.companion.Now()
				if name == "uninstall" && !state.Running {
					state = health.State{}
				}
				return report(a, struct {
					daemon.Service
					Daemon shape.Daemon `json:"daemon"`
				}{service, shape.OfDaemon(state, now)}, func() {
					a.showService(service)
					a.out.Health(state, now)
				})
			}),
		})
	}
	sub("install", "Start the daemon now and at every login", a.installService)
	sub("uninstall", "Stop the daemon and remove the service", daemon.UninstallService)
	sub("status", "Show the state of the service, and the daemon's health", daemon.ServiceStatus)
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
	began := c.Now()
	service, err := daemon.InstallService(ctx, c.Paths, env)
	// Whether it can work shows only once it has tried.
	for err == nil && service.Active && ctx.Err() == nil && c.Now().Sub(began) < startPatience {
		if r := health.Read(c.Paths); r != nil && r.Started.After(began) && (!r.Looked.IsZero() || r.Key.IsTried() || r.Store.IsTried() || r.Exit.IsTried()) {
			break
		}
		time.Sleep(100 * time.Millisecond)
	}
	return service, err
}

// startPatience is how long service install waits to hear from the daemon.
const startPatience = 10 * time.Second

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
