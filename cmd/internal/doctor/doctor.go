// Package doctor checks an installation, and names a fix for each fault.
package doctor

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/pwcompanion/pwcompanion/breachdb"
	"github.com/pwcompanion/pwcompanion/daemon"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/health"
	"github.com/pwcompanion/pwcompanion/internal/plain"
	"github.com/pwcompanion/pwcompanion/internal/view"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// A Verdict is how a check came out.
type Verdict string

// Warn is for what may be deliberate, such as having no daemon.
const (
	OK   Verdict = "ok"
	Warn Verdict = "warn"
	Fail Verdict = "fail"
)

// A Check is one finding.
type Check struct {
	Name    string  `json:"name"`
	Verdict Verdict `json:"verdict"`
	Detail  string  `json:"detail"`
	Fix     string  `json:"fix"` // empty only if the verdict is OK
}

type doctor struct {
	*companion.Companion
	checks []Check
}

func (d *doctor) found(name string, verdict Verdict, detail, fix string) {
	d.checks = append(d.checks, Check{name, verdict, detail, fix})
}

// Examine runs every check, and has a test notification sent. badSettings is the error in
// loading the settings, if any; c then has the defaults.
//
// A daemon that runs is asked to check itself. Only if there is none are its sources and
// channels tried from this process, which may succeed where it would not.
func Examine(ctx context.Context, c *companion.Companion, badSettings error) []Check {
	d := &doctor{Companion: c}
	if badSettings != nil {
		d.found("settings", Fail, badSettings.Error(), health.MendSettings(c.Paths))
	} else {
		d.found("settings", OK, "valid", "")
	}
	usable := d.store(ctx)
	d.permissions()
	report := d.daemon(ctx)
	feeds := d.Feeds().Load().Status() // after the daemon's check, which may refresh them
	if report != nil {
		d.reported(ctx, report, companion.BreachFeed(feeds), usable)
	}
	if badSettings != nil { // the defaults say nothing of the user's feeds and channels
		return d.checks
	}
	d.feeds(feeds)
	if report == nil && !daemon.Running(c.Paths) {
		d.trials(ctx, usable)
	}
	if settings := c.Config.Notify; !settings.Desktop && len(settings.Command) == 0 {
		d.found("desktop", Warn, "off, and there is no command, so nothing is notified", "set desktop or command"+health.UnderNotify(d.Paths))
	}
	return d.checks
}

func (d *doctor) store(ctx context.Context) (usable bool) {
	store, err := d.Store(ctx)
	var records *vaultio.Records
	if err == nil {
		records, err = store.Load(ctx)
	}
	switch {
	case errors.Is(err, vaultio.ErrNoStore):
		d.found("store", Warn, "there is none yet", "pwcompanion import FILE")
		return true
	case err != nil:
		name := "store"
		ofKey, fix := health.OfStore(err, d.Paths)
		if ofKey {
			name = "key"
		}
		d.found(name, Fail, err.Error(), fix)
	case store.KeyPlace() == vaultio.InFile:
		d.found("key", Warn, "in a key file, the weakest place", "pwcompanion key move keyring")
	default:
		d.found("key", OK, "protected by the "+string(store.KeyPlace()), "")
	}
	if err == nil {
		d.found("store", OK, "whole, with "+plain.Count(len(records.Accounts), "account record"), "")
	}
	return err == nil
}

// permissions looks for files that other users can read, or settings, which
// name commands to run, that they can write.
func (d *doctor) permissions() {
	if runtime.GOOS == "windows" {
		return // the profile's access lists apply, and modes mean nothing
	}
	var loose []string
	check := func(path string, forbidden fs.FileMode) {
		if info, err := os.Stat(path); err == nil && info.Mode().Perm()&forbidden != 0 {
			loose = append(loose, plain.Arg(path))
		}
	}
	dir := filepath.Dir(d.Paths.Store)
	snapshots, _ := os.ReadDir(filepath.Join(dir, "snapshots"))
	private := []string{d.Paths.Store, d.Paths.KeyFile, d.PassphraseFile, filepath.Join(dir, "snapshots")}
	for _, entry := range snapshots {
		private = append(private, filepath.Join(dir, "snapshots", entry.Name()))
	}
	for _, path := range private {
		check(path, 0o077)
	}
	check(d.Paths.Config, 0o002)
	verdict := Fail
	if len(loose) == 0 {
		verdict = Warn // an open folder shows only names and sizes
	}
	check(dir, 0o077)
	if len(loose) == 0 {
		d.found("permissions", OK, "only you can read the store and its key", "")
		return
	}
	d.found("permissions", verdict, "other users have access to "+plain.Count(len(loose), "path"), "chmod go= "+strings.Join(loose, " "))
}

func (d *doctor) feeds(statuses []breachdb.Status) {
	if companion.BreachFeed(statuses).Location == "" {
		d.found("feed breaches", Warn, "off, so leaks go unnoticed", "remove breaches under [feeds] in "+plain.Arg(d.Paths.Config))
	}
	for _, s := range statuses {
		name, detail := "feed "+string(s.Feed), view.FeedState(s, d.Now())
		if s.Failure != "" {
			detail += " (" + s.Failure + ")"
		}
		switch {
		case s.Feed == breachdb.Breaches && companion.Stale(s, d.Config.Schedule.Refresh, d.Now()):
			d.found(name, Fail, detail, "pwcompanion refresh")
		case s.Feed == breachdb.Breaches && companion.IsOldFile(s, d.Now()):
			d.found(name, Warn, detail+", so later leaks go unnoticed", "put a new copy at "+s.Location+", or mend the job that does")
		case s.Failure != "" || s.Updated.IsZero() || !s.File && d.Now().Sub(s.Updated) > 30*24*time.Hour:
			d.found(name, Warn, detail, "pwcompanion refresh")
		default:
			d.found(name, OK, detail, "")
		}
	}
}
