package service

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pwcompanion/pwcompanion/internal/durable"
)

const unitName = "pwcompanion.service"

// sandbox holds the options with which a user unit starts on any system. Those
// from ProtectSystem on need a user namespace, and are skipped without one.
//
// Left out, for the programs that the daemon runs: MemoryDenyWriteExecute kills
// Node, which also needs @pkey; PrivateTmp hides agents' sockets; and
// PrivateDevices hides hardware keys.
const sandbox = `UMask=0077
LimitCORE=0
NoNewPrivileges=yes
LockPersonality=yes
RestrictNamespaces=yes
RestrictRealtime=yes
RestrictSUIDSGID=yes
RestrictAddressFamilies=AF_UNIX AF_INET AF_INET6 AF_NETLINK
SystemCallArchitectures=native
SystemCallFilter=@system-service @pkey
SystemCallErrorNumber=EPERM
ProtectSystem=strict
ProtectHome=read-only
`

// namespaceSandbox holds the options that stop a unit from starting where user
// namespaces are restricted, as on Ubuntu 24.04.
const namespaceSandbox = `PrivateUsers=yes
CapabilityBoundingSet=
ProtectClock=yes
ProtectControlGroups=yes
ProtectHostname=yes
ProtectKernelLogs=yes
ProtectKernelModules=yes
ProtectKernelTunables=yes
`

// toolFolders are where gpg and password managers' programs write.
const toolFolders = `-%t -/tmp -%C -%h/.local/state -%h/.gnupg "-%E/Bitwarden CLI" -%E/op`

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
	namespaces := running && m.namespacesWork(ctx)
	if err := m.write(unit(s, namespaces)); err != nil {
		return State{}, err
	}
	if !running {
		return m.status(ctx), nil
	}
	if _, err = m.control(ctx, "daemon-reload"); err == nil {
		_, err = m.control(ctx, "restart", unitName)
	}
	state := m.status(ctx)
	if err != nil {
		return state, fmt.Errorf("the service is installed but did not start; see `journalctl --user -u pwcompanion`: %w", err)
	}
	if !namespaces && state.Note == "" {
		state.Note = "User namespaces are restricted here, so the sandbox limits system calls but not access to files."
	}
	return state, nil
}

// namespacesWork tries the whole sandbox on a program that does nothing.
func (m systemd) namespacesWork(ctx context.Context) bool {
	args := []string{"--user", "--quiet", "--wait", "--collect"}
	for option := range strings.Lines(sandbox + namespaceSandbox) {
		args = append(args, "--property="+strings.TrimSpace(option))
	}
	_, err := m.run(ctx, "systemd-run", append(args, "/bin/sh", "-c", ":")...)
	return err == nil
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
	switch {
	case !state.Installed:
	case !state.Enabled:
		state.Note = "It is disabled; `pwcompanion service install` enables it."
	case err != nil:
		state.Note = "No systemd user manager is running, so it starts at your next login."
	case !state.Active:
		state.Note = "It is not running; `journalctl --user -u pwcompanion` says why."
	}
	return state
}

func unit(s Spec, namespaces bool) string {
	var b strings.Builder
	fmt.Fprintf(&b, `# Written by "pwcompanion service install", which replaces it.
# To change it, run "systemctl --user edit pwcompanion".

[Unit]
Description=pwcompanion: breach and password reuse alerts

[Service]
Type=exec
ExecStart=%s daemon
SyslogIdentifier=pwcompanion
Restart=on-failure
RestartSec=30
TimeoutStopSec=20
`, execPath(s.Executable))
	for _, pair := range s.Env {
		fmt.Fprintf(&b, "Environment=%s\n", unitQuote(pair))
	}

	b.WriteString("\n" + sandbox)
	// With "-", a folder that is missing does not stop the unit.
	for _, dir := range slices.Compact(slices.Sorted(slices.Values(append([]string{lookup(s.Env, "GNUPGHOME")}, s.Writable...)))) {
		if dir != "" {
			fmt.Fprintf(&b, "ReadWritePaths=%s\n", unitQuote("-"+dir))
		}
	}
	b.WriteString("ReadWritePaths=" + toolFolders + "\n")
	if namespaces {
		b.WriteString(namespaceSandbox)
	}
	b.WriteString("\n[Install]\nWantedBy=default.target\n")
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
