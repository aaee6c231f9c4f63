//go:build unix

package pages

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestWhereAPageGoes(t *testing.T) {
	for name, test := range map[string]struct {
		mode          os.FileMode // of the runtime folder
		browser, want string
	}{
		"runtime folder":      {0o700, "firefox.desktop", "run"},
		"one that others see": {0o755, "firefox.desktop", "cache"},
		"snap":                {0o700, "firefox_firefox.desktop", "run/snap.firefox"},
		"named like a snap":   {0o700, "my_browser.desktop", "run"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			run, cache := filepath.Join(dir, "run"), filepath.Join(dir, "cache")
			if err := errors.Join(os.Mkdir(run, 0o700), os.Chmod(run, test.mode),
				os.WriteFile(filepath.Join(dir, "xdg-mime"), []byte("#!/bin/sh\necho "+test.browser), 0o700),
				os.WriteFile(filepath.Join(dir, "firefox_firefox.desktop"), nil, 0o600)); err != nil {
				t.Fatal(err)
			}
			t.Setenv("PATH", dir)
			t.Setenv("XDG_RUNTIME_DIR", run)
			snapLaunchers = dir

			page, err := For("store", cache).Write(t.Context(), nil)
			if err != nil || filepath.Dir(filepath.Dir(page)) != filepath.Join(dir, test.want) {
				t.Fatalf("wrote %s: %v", page, err)
			}
			for _, store := range []string{"another store", "store"} {
				err := For(store, cache).Clear()
				if _, gone := os.Stat(page); err != nil || (gone != nil) != (store == "store") {
					t.Errorf("after clearing the pages of %s: %v, %v", store, err, gone)
				}
			}
		})
	}
}
