package service

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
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
		for _, namespaces := range []bool{false, true} {
			if out := analyze(t, unit(s, namespaces), "info", "verify", "--recursive-errors=yes"); out != "" {
				t.Errorf("%s: systemd warns:\n%s", name, out)
			}
		}
		dump := analyze(t, unit(s, true), "debug", "verify")
		for _, want := range []string{"Environment: " + s.Env[0] + "\n", "ReadWritePaths: -" + s.Writable[0] + " ", "/.config/Bitwarden CLI "} {
			if !strings.Contains(dump, want) {
				t.Errorf("%s: systemd did not read %q from\n%s", name, want, unit(s, true))
			}
		}
	}
}

// systemd itself checks a path that it runs directly. This follows the other
// kind from systemd's reading of the unit through to the program.
func TestPathWithQuotesIsRun(t *testing.T) {
	s := specIn(t, filepath.Join(scratchHome(t), awkward))
	_, line, _ := strings.Cut(analyze(t, unit(s, false), "debug", "verify"), "Command Line: ")
	line, _, _ = strings.Cut(line, "\n")
	// The line is quoted for a shell, and systemd turns $$ into $ as it starts it.
	out, err := exec.CommandContext(t.Context(), "/bin/sh", "-c", strings.ReplaceAll(line, `\$\$`, `\$`)).Output()
	if want := s.Executable + " daemon"; err != nil || string(out) != want {
		t.Errorf("%s\nprinted %q, %v; want %q", line, out, err, want)
	}
}

func TestExposureIsAsDocumented(t *testing.T) {
	s := specIn(t, scratchHome(t))
	page, err := os.ReadFile(filepath.Join(testenv.Root(), "docs", "daemon.md"))
	if err != nil {
		t.Fatal(err)
	}
	version, _ := run(t.Context(), testenv.Tool(t, "systemd-analyze"), "--version")
	for _, namespaces := range []bool{false, true} {
		out := analyze(t, unit(s, namespaces), "info", "security", "--offline=true")
		score := regexp.MustCompile(`level for \S+ (\d\.\d)`).FindStringSubmatch(out)[1]
		t.Logf("user namespaces %v: exposure %s", namespaces, score)
		// Other versions weigh the options differently.
		if strings.HasPrefix(version, "systemd 252 ") && !strings.Contains(string(page), "| "+score+" |") {
			t.Errorf("docs/daemon.md lacks the exposure %s", score)
		}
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
	if texts[0] != texts[1] || !strings.Contains(texts[0], `Environment="PATH=/`) || strings.Contains(texts[0], "PrivateUsers") {
		t.Errorf("installed\n%s\nand then\n%s", texts[0], texts[1])
	}
	if !exists(s.Writable[0]) {
		t.Error("the writable folder was not created")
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
	if _, err := os.Lstat(systemd{dir: filepath.Dir(path)}.link()); err == nil || !exists(s.Writable[0]) {
		t.Error("Uninstall must remove the link and keep the data")
	}
}

// fakeSystemd stands in for a running user manager.
type fakeSystemd struct {
	namespaces, broken bool
	state              string
	verbs              []string
}

func (f *fakeSystemd) run(_ context.Context, name string, args ...string) (string, error) {
	if name == "systemd-run" {
		if !f.namespaces && slices.Contains(args, "--property=PrivateUsers=yes") {
			return "", errors.New("217/USER")
		}
		return "", nil
	}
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

func TestInstallWithARunningManager(t *testing.T) {
	for _, namespaces := range []bool{false, true} {
		fake := &fakeSystemd{namespaces: namespaces, state: "inactive"}
		m := systemd{run: fake.run, dir: t.TempDir()}
		state, err := m.install(t.Context(), Spec{Executable: "/usr/bin/pwcompanion", Env: []string{"GNUPGHOME=/keys"}})
		if err != nil || !state.Active || (state.Note == "") != namespaces {
			t.Errorf("namespaces %v: %+v, %v", namespaces, state, err)
		}
		text := read(t, m.path())
		if strings.Contains(text, "PrivateUsers") != namespaces || !strings.Contains(text, `ReadWritePaths="-/keys"`) {
			t.Errorf("namespaces %v:\n%s", namespaces, text)
		}
		if err := m.uninstall(t.Context()); err != nil || m.status(t.Context()) != (State{Path: m.path()}) {
			t.Errorf("uninstall: %+v, %v", m.status(t.Context()), err)
		}
		if want := []string{"daemon-reload", "restart", "stop", "daemon-reload"}; !slices.Equal(fake.verbs, want) {
			t.Errorf("ran %v, want %v", fake.verbs, want)
		}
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
