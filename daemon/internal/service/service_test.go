package service

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

const awkward = `a b %h $HOME ${X} "q" 'r' \n <&>;é`

// scratchHome keeps a test away from the user's own service manager, which
// only on Linux can be done.
func scratchHome(t *testing.T) string {
	t.Helper()
	if runtime.GOOS != "linux" {
		t.Skip("needs Linux")
	}
	home := t.TempDir()
	t.Setenv("HOME", home)
	t.Setenv("XDG_CONFIG_HOME", filepath.Join(home, ".config"))
	t.Setenv("XDG_RUNTIME_DIR", t.TempDir())
	t.Setenv("DBUS_SESSION_BUS_ADDRESS", testenv.DeadBus)
	return home
}

// specIn returns a Spec whose program prints its command line.
func specIn(t *testing.T, dir string) Spec {
	t.Helper()
	data := filepath.Join(dir, "data")
	s := Spec{Executable: filepath.Join(dir, "pwcompanion"), Env: []string{"PWCOMPANION_HOME=" + data}}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(s.Executable, []byte("#!/bin/sh\nprintf '%s %s' \"$0\" \"$*\""), 0o700); err != nil {
		t.Fatal(err)
	}
	return s
}

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestInstallRefuses(t *testing.T) {
	home := scratchHome(t)
	exe := specIn(t, home).Executable
	for _, tt := range []struct {
		spec Spec
		want string
	}{
		{Spec{Executable: "/tmp/go-build123456/b001/exe/pwcompanion"}, "go install"},
		{Spec{Executable: "/cache/ab/" + strings.Repeat("ab", 32) + "-d/pwcompanion"}, "go install"},
		{Spec{Executable: "pwcompanion"}, "absolute"},
		{Spec{Executable: exe + "-gone"}, "no such file"},
		{Spec{Executable: home + "/a\nb"}, "control characters"},
		{Spec{Executable: home + "/\xff"}, "UTF-8"},
		{Spec{Executable: exe, Env: []string{"A=1\nExecStartPre=/bin/true"}}, `variable "A"`},
		{Spec{Executable: exe, Env: []string{"<A>=1"}}, `variable "<A>"`},
	} {
		if _, err := Install(t.Context(), tt.spec); err == nil || !strings.Contains(err.Error(), tt.want) {
			t.Errorf("%q: got %v, want %q", tt.spec, err, tt.want)
		}
	}
	if exists(filepath.Join(home, ".config")) {
		t.Error("a refused install wrote files")
	}
}

func TestInherit(t *testing.T) {
	scratchHome(t)
	for _, name := range toolPaths {
		t.Setenv(name, "")
	}
	t.Setenv("BITWARDENCLI_APPDATA_DIR", "/bw")
	t.Setenv("BW_SESSION", "/secret")
	t.Setenv("PATH", "/opt/node/bin:.::bin:/usr/bin")
	t.Setenv("GNUPGHOME", "/keys")
	got := inherit([]string{"GNUPGHOME=/given"})
	if want := []string{"GNUPGHOME=/given", "PATH=/opt/node/bin:/usr/bin", "BITWARDENCLI_APPDATA_DIR=/bw"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
