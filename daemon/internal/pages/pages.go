// Package pages keeps web pages for a short while, where the user's browser can read
// them and no other user can.
package pages

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

// snapLaunchers is where snapd keeps a file SNAP_APP.desktop for each application.
var snapLaunchers = "/var/lib/snapd/desktop/applications"

// A Folder holds the pages of one store.
type Folder struct {
	name    string
	runtime string // XDG_RUNTIME_DIR, which is in memory, or ""
	cache   string
}

// For returns the folder for a store. It is in the user's runtime folder, or failing
// that in cache.
func For(store, cache string) Folder {
	sum := sha256.Sum256([]byte(store))
	f := Folder{name: fmt.Sprintf("pwcompanion-pages-%x", sum[:6]), cache: cache}
	if dir := os.Getenv("XDG_RUNTIME_DIR"); filepath.IsAbs(dir) {
		f.runtime = dir
	}
	return f
}

// Write saves a page under a name that cannot be guessed, and returns its path.
func (f Folder) Write(ctx context.Context, html []byte) (path string, err error) {
	parents := []string{f.cache}
	if info, err := os.Stat(f.runtime); err == nil && info.Mode().Perm() == 0o700 {
		parents = []string{filepath.Join(f.runtime, snapFolder(ctx)), f.cache}
	}
	for _, parent := range parents {
		path = filepath.Join(parent, f.name, rand.Text()+".html")
		if err = os.MkdirAll(filepath.Dir(path), 0o700); err == nil {
			return path, os.WriteFile(path, html, 0o600)
		}
	}
	return "", err
}

// Clear removes every page, including those that an earlier process left.
func (f Folder) Clear() error {
	parents := []string{f.cache}
	if entries, err := os.ReadDir(f.runtime); err == nil {
		parents = append(parents, f.runtime)
		for _, e := range entries {
			if e.IsDir() && strings.HasPrefix(e.Name(), "snap.") {
				parents = append(parents, filepath.Join(f.runtime, e.Name()))
			}
		}
	}
	var errs []error
	for _, parent := range parents {
		dir := filepath.Join(parent, f.name)
		if _, err := os.Lstat(dir); err == nil {
			errs = append(errs, os.RemoveAll(dir))
		}
	}
	return errors.Join(errs...)
}

// snapFolder returns the only part of the runtime folder that the browser may read, if it
// is a snap, or else "".
func snapFolder(ctx context.Context) string {
	ctx, cancel := context.WithTimeout(ctx, 3*time.Second)
	defer cancel()
	query := exec.CommandContext(ctx, "xdg-mime", "query", "default", "text/html")
	query.WaitDelay = time.Second
	out, err := query.Output()
	launcher := filepath.Base(strings.TrimSpace(string(out)))
	snap, _, ok := strings.Cut(launcher, "_")
	if err != nil || !ok {
		return ""
	}
	if _, err := os.Stat(filepath.Join(snapLaunchers, launcher)); err != nil {
		return ""
	}
	return "snap." + snap
}
