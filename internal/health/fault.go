package health

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/pwcompanion/pwcompanion/config"
	"github.com/pwcompanion/pwcompanion/internal/plain"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// Restart is the command that starts the daemon afresh.
const Restart = "pwcompanion service install"

// AllowNotifications tells a user of macOS how to see notifications. Until that
// is done, osascript shows nothing and still succeeds.
const AllowNotifications = "macOS shows pwcompanion's notifications only if Script Editor may notify: " +
	"open Script Editor, run `display notification \"test\"` there, " +
	"and allow it in System Settings > Notifications > Script Editor."

// UnderNotify says where the channels are set, as the end of a fix.
func UnderNotify(paths config.Paths) string { return " under [notify] in " + plain.Arg(paths.Config) }

// MendCommand is the fix for a notify.command that fails.
func MendCommand(paths config.Paths) string { return "mend command" + UnderNotify(paths) }

// MendSettings is the fix for settings that do not load.
func MendSettings(paths config.Paths) string { return "edit " + plain.Arg(paths.Config) }

// exitLife is how long the reason why a daemon ended is news. A supervisor renews it with each try.
const exitLife = 24 * time.Hour

// A State is a daemon as another process finds it.
type State struct {
	Running bool
	Report  *Report // nil if none has ever published one
}

// A Fault is something that keeps the daemon from part of its work.
type Fault struct {
	Part  string    `json:"part"`
	Cause string    `json:"cause"`
	Since time.Time `json:"since,omitzero"`
	Fix   string    `json:"fix"`
}

// Faults returns what is wrong with a daemon that runs, the gravest first, or why one has lately had to stop.
func (s State) Faults(now time.Time) (faults []Fault) {
	r := s.Report
	add := func(part string, p Part) {
		if p.Fault != "" {
			faults = append(faults, Fault{part, p.Fault, p.Since, p.Fix})
		}
	}
	switch {
	case !s.Running && r != nil && now.Sub(r.Stopped) < exitLife:
		add("daemon", r.Exit)
	case !s.Running:
	case r == nil || !r.Stopped.IsZero() && r.Exit.Fault == "":
		add("daemon", Part{Fault: "it publishes nothing of its health, so it may be of an earlier release", Fix: Restart})
	default:
		add("daemon", r.Exit)
		add("key", r.Key)
		add("store", r.Store)
		add("desktop", r.Desktop)
		add("command", r.Command)
		add("refresh", r.Refresh)
		add("settings", r.Settings)
		add("daemon", r.Program)
		for i, source := range r.Sources {
			add(fmt.Sprint("source ", i+1), source)
		}
	}
	return faults
}

// Unread counts the entries of its sources that a running daemon has had to leave out.
func (s State) Unread() (entries int) {
	if s.Running && s.Report != nil {
		for _, source := range s.Report.Sources {
			entries += source.Unread
		}
	}
	return entries
}

// IsCurrent reports whether a daemon that is well has looked at the files as they now are, and is not
// overdue to look again. Alerting can then be trusted.
func (s State) IsCurrent(paths config.Paths, settings config.Config, now time.Time) bool {
	if !s.Running || len(s.Faults(now)) > 0 || now.Sub(settings.Schedule.Refresh.Next(s.Report.Looked)) > time.Hour {
		return false
	}
	looked := s.Report.Looked
	return !writtenAfter(paths.Cache, looked) && !writtenAfter(settings.Feeds.Breaches, looked) &&
		(!writtenAfter(paths.Store, looked) || !writtenAfter(paths.Store, s.Report.Unchanged))
}

func writtenAfter(path string, t time.Time) bool {
	info, err := os.Stat(path)
	return err == nil && info.ModTime().After(t)
}

// ErrStoreGone means that there is no store where the daemon has read one.
var ErrStoreGone = errors.New("the store that it had has gone")

// OfStore says whether a failure to use the store is one of its key, and how to mend it.
func OfStore(err error, paths config.Paths) (ofKey bool, fix string) {
	switch {
	case errors.Is(err, vaultio.ErrKeyUnavailable), errors.Is(err, vaultio.ErrWrongPassphrase):
		return true, "do as that says (a service gets a variable by " + Restart + "). If commands have the key and only the daemon lacks it, " +
			"you can also give it another place: pwcompanion key move PLACE"
	case errors.Is(err, vaultio.ErrKeyLost):
		return true, "put the key back, or: pwcompanion restore BACKUP"
	case errors.Is(err, vaultio.ErrNewerFormat):
		return false, "upgrade pwcompanion, and then: " + Restart
	case errors.Is(err, ErrStoreGone):
		return false, "put " + plain.Arg(paths.Store) + " back, or mount its disk; if it is lost, pwcompanion restore BACKUP, or begin anew with pwcompanion import FILE"
	case errors.Is(err, vaultio.ErrDamaged):
		return false, "pwcompanion restore FILE"
	}
	return false, "check that you can read and write " + plain.Arg(filepath.Dir(paths.Store)) + ", and that its disk has room"
}
