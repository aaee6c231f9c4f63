package config

import (
	"path/filepath"
	"strings"
	"testing"
)

func clearFolders(t *testing.T) {
	t.Helper()
	for _, name := range []string{"PWCOMPANION_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_CACHE_HOME", "APPDATA", "LOCALAPPDATA"} {
		t.Setenv(name, "")
	}
}

func TestHomeVariable(t *testing.T) {
	home, work := setHome(t), t.TempDir()
	t.Chdir(work)
	for value, dir := range map[string]string{home: home, "~/p": filepath.Join(home, "p"), "p": filepath.Join(work, "p")} {
		t.Setenv("PWCOMPANION_HOME", value)
		in := func(name string) string { return filepath.Join(dir, name) }
		want := Paths{in("config.toml"), in("store.db"), in("store.key"), in("cache")}
		if got, err := DefaultPaths(); err != nil || got != want {
			t.Errorf("%s: got %+v, %v", value, got, err)
		}
	}
}

func TestXDGVariables(t *testing.T) {
	clearFolders(t)
	home, data := t.TempDir(), t.TempDir()
	t.Setenv("XDG_DATA_HOME", data)
	t.Setenv("XDG_CACHE_HOME", "relative")
	got := platformPaths("linux", home)
	if got.Store != filepath.Join(data, "pwcompanion", "store.db") || got.Cache != filepath.Join(home, ".cache", "pwcompanion") {
		t.Errorf("got %+v", got)
	}
}

func TestNoHomeFolder(t *testing.T) {
	clearFolders(t)
	t.Setenv("HOME", "")
	t.Setenv("USERPROFILE", "")
	if _, err := DefaultPaths(); err == nil || !strings.Contains(err.Error(), "set PWCOMPANION_HOME") {
		t.Errorf("got %v", err)
	}
}
