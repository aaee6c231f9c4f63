package vaultio

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/durable"
)

const (
	snapshotExt = ".db"
	latestName  = "latest" + snapshotExt
	dailyLayout = time.DateOnly + snapshotExt
	dailyKept   = 4
)

// now is the clock that names snapshots. Tests set it.
var now = time.Now

func (f folder) snapshotPath(name string) string { return filepath.Join(f.snapshotDir(), name) }

func todayName() string { return now().UTC().Format(dailyLayout) }

func isDaily(name string) bool {
	_, err := time.Parse(dailyLayout, name)
	return err == nil
}

// snapshotNames lists the snapshots and the kept stores.
func (f folder) snapshotNames() ([]string, error) {
	entries, err := os.ReadDir(f.snapshotDir())
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var names []string
	for _, e := range entries {
		if e.Type().IsRegular() && strings.HasSuffix(e.Name(), snapshotExt) {
			names = append(names, e.Name())
		}
	}
	return names, nil
}

// dailyNames lists the daily snapshots, newest first. Those dated after today
// come last, so that a clock that was once wrong cannot crowd out the rest.
func (f folder) dailyNames() []string {
	names, _ := f.snapshotNames()
	var past, future []string
	today := todayName()
	for _, name := range slices.Backward(names) {
		switch {
		case !isDaily(name):
		case name > today:
			future = append(future, name)
		default:
			past = append(past, name)
		}
	}
	return append(past, future...)
}

// snapshot follows a commit, under store.lock. The commit stands whatever
// happens here, so a failure is not reported; the next commit tries again.
func (f folder) snapshot(before *image) {
	_ = removeTemporaries(f.snapshotDir(), "")
	today := f.snapshotPath(todayName())
	worthKeeping := len(before.records) > 1 && !before.lostMeta // every store has its state
	if worthKeeping && !exists(today) {
		_ = durable.WriteFile(today, before.data)
	}
	if f.writeLatest() != nil {
		// Left under its name, it would vouch for a store that has lost this commit.
		_ = os.Rename(f.snapshotPath(latestName), today)
	}
	if daily := f.dailyNames(); len(daily) > dailyKept {
		for _, name := range daily[dailyKept:] {
			_ = os.Remove(f.snapshotPath(name))
		}
	}
}

// writeLatest copies the store. The copy is synced before the commit is
// acknowledged, because readStore takes it as proof of the last commit.
func (f folder) writeLatest() error {
	data, err := readFile(f.Path)
	if err != nil {
		return err
	}
	return durable.WriteFile(f.snapshotPath(latestName), data)
}

// newestSound returns the path of the newest snapshot that is whole and whose
// key is not lost, or "". It never asks the user, so a snapshot under a
// passphrase or a locked keyring is judged by its checksums alone.
func (f folder) newestSound(ctx context.Context) string {
	quiet := f.Options
	quiet.Passphrase, quiet.Unattended, quiet.Keyring = nil, true, nil
	for _, name := range append([]string{latestName}, f.dailyNames()...) {
		path := f.snapshotPath(name)
		data, err := readFile(path)
		if err != nil {
			continue
		}
		if _, err = quiet.openSnapshot(ctx, data); err == nil || errors.Is(err, ErrKeyUnavailable) {
			return path
		}
	}
	return ""
}

// explain turns a damage into an error that names the store and the way back.
func (f folder) explain(ctx context.Context, err error) error {
	d, ok := errors.AsType[damage](err)
	if !ok {
		return err
	}
	return fail(ErrDamaged, "the store %s is damaged: %s; %s", shown(f.Path), d, f.wayBack(ctx))
}

func (f folder) wayBack(ctx context.Context) string {
	if path := f.newestSound(ctx); path != "" {
		return "bring back the newest snapshot with: pwcompanion restore " + shown(path)
	}
	return restoreBackup
}
