package service

import (
	"context"
	"encoding/xml"
	"errors"
	"slices"
	"testing"

	"github.com/pwcompanion/pwcompanion/internal/health"
)

func TestPlistKeepsText(t *testing.T) {
	s := Spec{Executable: "/Users/" + awkward + "/pwcompanion", Env: []string{"PWCOMPANION_HOME=/a=" + awkward}}
	var got struct {
		Strings   []string `xml:"dict>string"`
		Arguments []string `xml:"dict>array>string"`
		Keys      []string `xml:"dict>dict>key"`
		Values    []string `xml:"dict>dict>string"`
	}
	if err := xml.Unmarshal([]byte(plist(s, awkward+".log")), &got); err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(got.Arguments, []string{s.Executable, "daemon"}) ||
		!slices.Equal(got.Strings, []string{agentLabel, awkward + ".log"}) ||
		got.Keys[0] != "PWCOMPANION_HOME" || !slices.Equal(got.Values, []string{"/a=" + awkward}) {
		t.Errorf("read back %q", got)
	}
}

// fakeLaunchd keeps an agent for a while after bootout, and meanwhile refuses
// bootstrap, as launchd does.
type fakeLaunchd struct {
	loggedOut, disabled, loaded bool
	lingering                   int
}

func (f *fakeLaunchd) run(_ context.Context, _ string, args ...string) (string, error) {
	switch verb := args[0]; {
	case f.loggedOut:
		return "", errors.New("could not find domain")
	case verb == "print" && args[1] != "gui/501":
		if f.lingering = max(f.lingering-1, 0); !f.loaded && f.lingering == 0 {
			return "", errors.New("could not find service")
		}
		return "\tstate = running\n", nil
	case verb == "print-disabled" && f.disabled:
		return `"io.github.pwcompanion" => disabled`, nil
	case verb == "enable":
		f.disabled = false
	case verb == "bootout":
		f.loaded, f.lingering = false, 3
	case verb == "bootstrap":
		if f.loaded || f.disabled || f.lingering > 0 || !exists(args[2]) {
			return "", errors.New("input/output error")
		}
		f.loaded = true
	}
	return "", nil
}

func TestLaunchdCycle(t *testing.T) {
	fake := &fakeLaunchd{loggedOut: true}
	m := launchd{run: fake.run, home: t.TempDir(), uid: 501}
	s := Spec{Executable: "/usr/local/bin/pwcompanion"}
	if state, err := m.install(t.Context(), s); err != nil || !state.Enabled || state.Active ||
		state.Note != "It starts at your next login to the desktop. "+health.AllowNotifications {
		t.Fatalf("with no desktop: %+v, %v", state, err)
	}
	*fake = fakeLaunchd{disabled: true}
	if state := m.status(t.Context()); !state.Installed || state.Enabled {
		t.Errorf("disabled: %+v", state)
	}
	for range 2 {
		if state, err := m.install(t.Context(), s); err != nil || state != (State{Installed: true, Enabled: true, Active: true, Path: m.path(), Note: health.AllowNotifications}) {
			t.Fatalf("install: %+v, %v", state, err)
		}
	}
	for range 2 {
		if err := m.uninstall(t.Context()); err != nil || m.status(t.Context()) != (State{Path: m.path()}) {
			t.Fatalf("uninstall: %+v, %v", m.status(t.Context()), err)
		}
	}
}
