package daemon

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/pwcompanion/pwcompanion/config"
	"github.com/pwcompanion/pwcompanion/daemon/internal/service"
)

// A Service is the state of what starts the daemon at login: a systemd user
// unit, a launchd agent or a Windows logon task.
type Service struct {
	Installed bool   `json:"installed"`
	Enabled   bool   `json:"enabled"`
	Active    bool   `json:"active"`
	Path      string `json:"path"`
	Note      string `json:"note"`
}

// InstallService has this executable started at login, with the argument
// "daemon" and the given NAME=value environment.
func InstallService(ctx context.Context, paths config.Paths, env []string) (Service, error) {
	executable, err := os.Executable()
	if err != nil {
		return Service{}, fmt.Errorf("cannot tell where this program is: %w", err)
	}
	writable := []string{filepath.Dir(paths.Store), filepath.Dir(paths.KeyFile), paths.Cache}
	return serviceOf(service.Install(ctx, service.Spec{Executable: executable, Env: env, Writable: writable}))
}

// UninstallService stops the service and removes it.
func UninstallService(ctx context.Context) (Service, error) { return serviceOf(service.Uninstall(ctx)) }

// ServiceStatus returns the state of the service.
func ServiceStatus(ctx context.Context) (Service, error) { return serviceOf(service.Status(ctx)) }

func serviceOf(s service.State, err error) (Service, error) { return Service(s), err }
