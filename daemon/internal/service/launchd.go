package service

import (
	"context"
	"fmt"
	"html"
	"path/filepath"
	"strings"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/durable"
	"github.com/pwcompanion/pwcompanion/internal/health"
)

const agentLabel = "io.github.pwcompanion"

type launchd struct {
	run   runner
	home  string
	uid   int
	pause time.Duration // between checks that the agent has stopped
}

func (m launchd) path() string {
	return filepath.Join(m.home, "Library", "LaunchAgents", agentLabel+".plist")
}

func (m launchd) log() string    { return filepath.Join(m.home, "Library", "Logs", "pwcompanion.log") }
func (m launchd) domain() string { return fmt.Sprintf("gui/%d", m.uid) }
func (m launchd) target() string { return m.domain() + "/" + agentLabel }

// has reports whether launchd knows a domain or an agent.
func (m launchd) has(ctx context.Context, name string) bool {
	_, err := m.run(ctx, "launchctl", "print", name)
	return err == nil
}

func (m launchd) install(ctx context.Context, s Spec) (State, error) {
	if err := durable.WriteFile(m.path(), []byte(plist(s, m.log()))); err != nil {
		return State{}, err
	}
	err := m.restart(ctx)
	if err != nil {
		err = fmt.Errorf("the service is installed but did not start; log out and in again: %w", err)
	}
	state := m.status(ctx)
	state.Note = strings.TrimSpace(state.Note + " " + health.AllowNotifications)
	return state, err
}

// restart loads the agent afresh, if the user is logged in to the desktop.
func (m launchd) restart(ctx context.Context) error {
	if !m.has(ctx, m.domain()) {
		return nil
	}
	err := m.stop(ctx)
	for _, args := range [][]string{{"enable", m.target()}, {"bootstrap", m.domain(), m.path()}, {"kickstart", m.target()}} {
		if err == nil {
			_, err = m.run(ctx, "launchctl", args...)
		}
	}
	return err
}

// stop unloads the agent and waits, since bootout returns early and bootstrap
// fails until the agent is gone.
func (m launchd) stop(ctx context.Context) error {
	if !m.has(ctx, m.target()) {
		return nil
	}
	// Its error may mean only "in progress", so the wait decides.
	_, _ = m.run(ctx, "launchctl", "bootout", m.target())
	for range 60 {
		if !m.has(ctx, m.target()) {
			return ctx.Err()
		}
		time.Sleep(m.pause)
	}
	return fmt.Errorf("the running service did not stop; try `launchctl bootout %s`", m.target())
}

func (m launchd) uninstall(ctx context.Context) error {
	if err := m.stop(ctx); err != nil {
		return err
	}
	return remove(m.path())
}

func (m launchd) status(ctx context.Context) State {
	// What cannot be asked about is neither running nor disabled.
	agent, _ := m.run(ctx, "launchctl", "print", m.target())
	overrides, _ := m.run(ctx, "launchctl", "print-disabled", m.domain())
	entry := `"` + agentLabel + `" => `
	disabled := strings.Contains(overrides, entry+"disabled") || strings.Contains(overrides, entry+"true")

	state := State{Installed: exists(m.path()), Active: strings.Contains(agent, "state = running"), Path: m.path()}
	state.Enabled = state.Installed && !disabled
	switch {
	case !state.Installed:
	case disabled:
		state.Note = noteDisabled
	case agent == "":
		state.Note = "It starts at your next login to the desktop."
	case !state.Active:
		state.Note = "It is not running; " + m.log() + " says why."
	}
	return state
}

func plist(s Spec, log string) string {
	var env strings.Builder
	for _, pair := range s.Env {
		name, value, _ := strings.Cut(pair, "=")
		fmt.Fprintf(&env, "\t\t<key>%s</key><string>%s</string>\n", name, html.EscapeString(value))
	}
	return fmt.Sprintf(`<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<plist version="1.0">
<dict>
	<key>Label</key><string>%s</string>
	<key>ProgramArguments</key>
	<array><string>%s</string><string>daemon</string></array>
	<key>EnvironmentVariables</key>
	<dict>
%s	</dict>
	<key>RunAtLoad</key><true/>
	<key>KeepAlive</key><dict><key>SuccessfulExit</key><false/></dict>
	<key>ThrottleInterval</key><integer>30</integer>
	<key>Umask</key><integer>%d</integer>
	<key>HardResourceLimits</key><dict><key>Core</key><integer>0</integer></dict>
	<key>StandardErrorPath</key><string>%s</string>
</dict>
</plist>
`, agentLabel, html.EscapeString(s.Executable), env.String(), 0o077, html.EscapeString(log))
}
