package service

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/pwcompanion/pwcompanion/internal/durable"
)

const unitName = "pwcompanion.service"

// unitOptions is what all users' units share. One without it is out of date.
//
// It has no sandbox, which the user's own programs would inherit. In a user
// unit, every filter of system calls implies NoNewPrivileges and every limit on
// files needs a user namespace. Either takes the privileges of setuid and setgid
// programs, and so breaks mail, op and snaps.
const unitOptions = `[Unit]
Description=pwcompanion: breach and password reuse alerts
StartLimitIntervalSec=0

[Install]
WantedBy=default.target

[Service]
Type=exec
SyslogIdentifier=pwcompanion
Restart=on-failure
RestartSec=30
TimeoutStopSec=20
UMask=0077
LimitCORE=0
`

type systemd struct {
	run runner
	dir string // of the user's units
}

func (m systemd) path() string { return filepath.Join(m.dir, unitName) }

// link is what "systemctl enable" makes. Making it here works also when the
// user's manager is out of reach, as under su.
func (m systemd) link() string { return filepath.Join(m.dir, "default.target.wants", unitName) }

func (m systemd) control(ctx context.Context, args ...string) (string, error) {
	return m.run(ctx, "systemctl", append([]string{"--user"}, args...)...)
}

// activeState fails if the user's manager is out of reach. In a chroot,
// systemctl prints nothing and succeeds.
func (m systemd) activeState(ctx context.Context) (string, error) {
	state, err := m.control(ctx, "show", "--property=ActiveState", "--value", unitName)
	if err == nil && state == "" {
		err = errors.New("systemd is not running")
	}
	return state, err
}

func (m systemd) install(ctx context.Context, s Spec) (State, error) {
	_, err := m.activeState(ctx)
	if errors.Is(err, exec.ErrNotFound) {
		return State{}, errors.New("this system has no systemd; have your desktop or init system run `pwcompanion daemon` at login")
	}
	running := err == nil
	if err := m.write(unit(s)); err != nil {
		return State{}, err
	}
	if !running {
		return m.status(ctx), nil
	}
	if _, err = m.control(ctx, "daemon-reload"); err == nil {
		_, err = m.control(ctx, "restart", unitName)
	}
	if err != nil {
		err = fmt.Errorf("the service is installed but did not start; see `journalctl --user -u pwcompanion`: %w", err)
	}
	return m.status(ctx), err
}

func (m systemd) write(text string) error {
	if err := durable.WriteFile(m.path(), []byte(text)); err != nil {
		return err
	}
	if err := errors.Join(durable.MkdirAll(filepath.Dir(m.link())), remove(m.link())); err != nil {
		return err
	}
	return os.Symlink(m.path(), m.link())
}

func (m systemd) uninstall(ctx context.Context) error {
	state, err := m.activeState(ctx)
	running := err == nil
	if running && state != "inactive" {
		if _, err := m.control(ctx, "stop", unitName); err != nil {
			return err
		}
	}
	if err := remove(m.link(), m.path()); err != nil || !running {
		return err
	}
	_, err = m.control(ctx, "daemon-reload")
	return err
}

func (m systemd) status(ctx context.Context) State {
	active, err := m.activeState(ctx)
	state := State{Installed: exists(m.path()), Enabled: exists(m.link()), Active: active == "active", Path: m.path()}
	state.Outdated = state.Installed && !holds(m.path(), unitOptions)
	switch {
	case !state.Installed:
	case state.Outdated:
		state.Note = noteOutdated
	case !state.Enabled:
		state.Note = noteDisabled
	case err != nil:
		state.Note = "No systemd user manager is running, so it starts at your next login."
	case !state.Active:
		state.Note = "It is not running; `journalctl --user -u pwcompanion` says why."
	}
	return state
}

func unit(s Spec) string {
	var b strings.Builder
	fmt.Fprintf(&b, `# Written by "pwcompanion service install", which replaces it.
# To change it, run "systemctl --user edit pwcompanion".

%sExecStart=%s daemon
`, unitOptions, execPath(s.Executable))
	for _, pair := range s.Env {
		fmt.Fprintf(&b, "Environment=%s\n", unitQuote(pair))
	}
	return b.String()
}

// execPath returns the start of a command line that runs path. systemd refuses
// a program with a quote or backslash in its path, but not such an argument. It
// expands variables in arguments only.
func execPath(path string) string {
	if strings.ContainsAny(path, `"'\`) {
		return `/bin/sh -c 'exec "$$@"' sh ` + unitQuote(strings.ReplaceAll(path, "$", "$$"))
	}
	return unitQuote(path)
}

func unitQuote(s string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`, "%", "%%").Replace(s) + `"`
}
