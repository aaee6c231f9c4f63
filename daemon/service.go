package daemon

import (
	"context"
	"fmt"
	"os"

	"github.com/pwcompanion/pwcompanion/config"
	"github.com/pwcompanion/pwcompanion/daemon/internal/service"
)

// A Service is the state of what starts the daemon at login: a systemd user
// unit, a launchd agent or a Windows logon task.
type Service struct {
	Installed bool   `json:"installed"`
	Enabled   bool   `json:"enabled"`
	Active    bool   `json:"active"`
	Outdated  bool   `json:"outdated"` // InstallService would renew it
	Path      string `json:"path"`
	Note      string `json:"note"`
}

// InstallService has this executable started at login, with the argument
// "daemon" and the given NAME=value environment, from which alone the daemon
// finds its files.
func InstallService(ctx context.Context, _ config.Paths, env []string) (Service, error) {
	executable, err := os.Executable()
	if err != nil {
		return Service{}, fmt.Errorf("cannot tell where this program is: %w", err)
	}
	return serviceOf(service.Install(ctx, service.Spec{Executable: executable, Env: env}))
}

// UninstallService stops the service and removes it.
func UninstallService(ctx context.Context) (Service, error) { return serviceOf(service.Uninstall(ctx)) }

// ServiceStatus returns the state of the service.
func ServiceStatus(ctx context.Context) (Service, error) { return serviceOf(service.Status(ctx)) }

func serviceOf(s service.State, err error) (Service, error) { return Service(s), err }
