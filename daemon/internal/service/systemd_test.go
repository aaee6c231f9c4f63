package service

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

// analyze runs systemd-analyze on a unit. At the debug level, "verify" prints
// the unit as systemd has understood it.
func analyze(t *testing.T, text, level string, args ...string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), unitName)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), testenv.Tool(t, "systemd-analyze"), slices.Concat([]string{"--user"}, args, []string{path})...)
	cmd.Env = append(os.Environ(), "SYSTEMD_LOG_LEVEL="+level)
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s\n%s", err, out, text)
	}
	return string(out)
}

func TestSystemdAcceptsTheUnit(t *testing.T) {
	home := scratchHome(t)
	for _, name := range []string{"plain", "a b %h $HOME ${X} <&>;é", awkward} {
		s := specIn(t, filepath.Join(home, name))
		if out := analyze(t, unit(s), "info", "verify", "--recursive-errors=yes"); out != "" {
			t.Errorf("%s: systemd warns:\n%s", name, out)
		}
		if want := "Environment: " + s.Env[0] + "\n"; !strings.Contains(analyze(t, unit(s), "debug", "verify"), want) {
			t.Errorf("%s: systemd did not read %q from\n%s", name, want, unit(s))
		}
	}
}

// systemd itself checks a path that it runs directly. This follows the other
// kind from systemd's reading of the unit through to the program.
func TestPathWithQuotesIsRun(t *testing.T) {
	s := specIn(t, filepath.Join(scratchHome(t), awkward))
	_, line, _ := strings.Cut(analyze(t, unit(s), "debug", "verify"), "Command Line: ")
	line, _, _ = strings.Cut(line, "\n")
	// The line is quoted for a shell, and systemd turns $$ into $ as it starts it.
	out, err := exec.CommandContext(t.Context(), "/bin/sh", "-c", strings.ReplaceAll(line, `\$\$`, `\$`)).Output()
	if want := s.Executable + " daemon"; err != nil || string(out) != want {
		t.Errorf("%s\nprinted %q, %v; want %q", line, out, err, want)
	}
}

func TestInstallWithoutARunningManager(t *testing.T) {
	systemctl := testenv.Tool(t, "systemctl")
	home := scratchHome(t)
	s := specIn(t, filepath.Join(home, awkward))
	path := filepath.Join(home, ".config", "systemd", "user", unitName)
	if state, err := Status(t.Context()); err != nil || state != (State{Path: path}) {
		t.Fatalf("before: %+v, %v", state, err)
	}

	var texts []string
	for range 2 {
		state, err := Install(t.Context(), s)
		if err != nil || !state.Installed || !state.Enabled || state.Active || !strings.Contains(state.Note, "next login") {
			t.Fatalf("Install: %+v, %v", state, err)
		}
		texts = append(texts, read(t, path))
	}
	if texts[0] != texts[1] || !strings.Contains(texts[0], `Environment="PATH=/`) {
		t.Errorf("installed\n%s\nand then\n%s", texts[0], texts[1])
	}
	t.Setenv("SYSTEMD_OFFLINE", "1")
	if out, err := run(t.Context(), systemctl, "--user", "is-enabled", unitName); out != "enabled" {
		t.Errorf("systemctl says %q, %v", out, err)
	}

	for range 2 {
		if state, err := Uninstall(t.Context()); err != nil || state != (State{Path: path}) {
			t.Fatalf("Uninstall: %+v, %v", state, err)
		}
	}
	if _, err := os.Lstat(systemd{dir: filepath.Dir(path)}.link()); err == nil {
		t.Error("Uninstall left the link")
	}
}

// fakeSystemd stands in for a running user manager.
type fakeSystemd struct {
	broken bool
	state  string
	verbs  []string
}

func (f *fakeSystemd) run(_ context.Context, _ string, args ...string) (string, error) {
	switch args[1] {
	case "show":
		return f.state, nil
	case "restart":
		if f.state = "active"; f.broken {
			f.state = "failed"
			return "", errors.New("job failed")
		}
	case "stop":
		f.state = "inactive"
	}
	f.verbs = append(f.verbs, args[1])
	return "", nil
}

func TestSandboxedUnitIsRenewed(t *testing.T) {
	fake := &fakeSystemd{state: "active"}
	m := systemd{run: fake.run, dir: t.TempDir()}
	if err := m.write(read(t, "testdata/sandboxed.service")); err != nil {
		t.Fatal(err)
	}
	want := State{Installed: true, Enabled: true, Active: true, Outdated: true, Path: m.path(), Note: noteOutdated}
	if state := m.status(t.Context()); state != want {
		t.Errorf("before: %+v", state)
	}
	want.Outdated, want.Note = false, ""
	if state, err := m.install(t.Context(), Spec{Executable: "/usr/bin/pwcompanion"}); err != nil || state != want {
		t.Errorf("after: %+v, %v", state, err)
	}
	if want := []string{"daemon-reload", "restart"}; !slices.Equal(fake.verbs, want) {
		t.Errorf("ran %v, want %v", fake.verbs, want)
	}
}

func TestFailureToStartNamesTheLog(t *testing.T) {
	fake := &fakeSystemd{broken: true, state: "inactive"}
	state, err := systemd{run: fake.run, dir: t.TempDir()}.install(t.Context(), Spec{Executable: "/usr/bin/pwcompanion"})
	if err == nil || !strings.Contains(err.Error(), "journalctl") || !state.Installed || state.Active {
		t.Errorf("got %+v, %v", state, err)
	}
}

func TestNoSystemd(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	m := systemd{run: run, dir: t.TempDir()}
	_, err := m.install(t.Context(), Spec{Executable: "/usr/bin/pwcompanion"})
	if err == nil || !strings.Contains(err.Error(), "pwcompanion daemon") || exists(m.path()) {
		t.Errorf("got %v", err)
	}
}
