package doctor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"

	"github.com/pwcompanion/pwcompanion/breachdb"
	"github.com/pwcompanion/pwcompanion/daemon"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/health"
	"github.com/pwcompanion/pwcompanion/internal/plain"
	"github.com/pwcompanion/pwcompanion/internal/view"
)

// daemon has the daemon check itself, and returns its report. That is nil if it does not run or answer.
func (d *doctor) daemon(ctx context.Context) *health.Report {
	running := func() bool { return daemon.Running(d.Paths) }
	if !running() {
		d.stopped(ctx)
		return nil
	}
	switch service, err := daemon.ServiceStatus(ctx); {
	case err != nil || !service.Installed:
	case !service.Enabled && service.Active:
		d.found("service", Fail, "disabled, so the daemon will not start at your next login", health.Restart)
	case service.Outdated:
		d.found("service", Warn, "out of date, so it may keep your own programs from working", health.Restart)
	}
	report, err := health.Check(ctx, d.Paths, running, func(with string) {
		d.Notice("Waiting for the daemon, which is busy with " + with + ". Answer its dialog, if it has one.")
	})
	switch {
	case err == nil && report.Version != companion.Version():
		d.found("daemon", Warn, "running, but it is version "+report.Version+" and this is "+companion.Version(), health.Restart)
		return report
	case err == nil:
		d.found("daemon", OK, "running since "+view.Moment(report.Started)+"; it has just checked itself", "")
		return report
	case !running():
		d.stopped(ctx)
	case !errors.Is(err, health.ErrNoAnswer):
		_, fix := health.OfStore(err, d.Paths)
		d.found("daemon", Fail, "running, but "+err.Error(), fix)
	case report != nil && report.Busy != "":
		d.found("daemon", Fail, "it is stuck on "+report.Busy, "end it, and then: "+health.Restart)
	default:
		d.found("daemon", Fail, "running, but it does not answer: it is suspended, hung, or of an earlier release", "end it, and then: "+health.Restart)
	}
	return nil
}

// stopped tells why no daemon is running. That is a failure if one is meant to be.
func (d *doctor) stopped(ctx context.Context) {
	const effect = "not running, so nothing is refreshed or notified"
	state := health.State{Report: health.Read(d.Paths)}
	if faults := state.Faults(d.Now()); len(faults) > 0 {
		d.found("daemon", Fail, fmt.Sprintf("%s. It had to stop at %s: %s", effect, view.Moment(state.Report.Stopped), faults[0].Cause),
			faults[0].Fix+"; if the service does not then start it, "+health.Restart)
		return
	}
	switch service, _ := daemon.ServiceStatus(ctx); { // which is zero if it cannot be had
	case service.Active:
		d.found("daemon", Warn, effect+". The service runs, but for another store, or for a data folder that was removed", health.Restart)
	case state.Report == nil: // so any service is that of another store
		d.found("daemon", Warn, effect, health.Restart)
	case service.Enabled:
		d.found("daemon", Fail, effect+", although its service is installed. "+service.Note, health.Restart)
	case state.Report.Stopped.IsZero():
		d.found("daemon", Warn, effect+". It was killed, or crashed", health.Restart)
	default:
		d.found("daemon", Warn, effect, health.Restart)
	}
}

// reported passes on what the daemon has found. usable says that this process can read the store.
func (d *doctor) reported(ctx context.Context, r *health.Report, feed breachdb.Status, usable bool) {
	part := func(name string, p health.Part, bad Verdict, good string) {
		if p.Fault != "" {
			d.found(name, bad, fmt.Sprintf("%s (since %s)", p.Fault, view.Moment(p.Since)), p.Fix)
		} else if good != "" && p.IsTried() {
			d.found(name, OK, good, "")
		}
	}
	part("daemon's program", r.Program, Fail, "")
	part("daemon's key", r.Key, Fail, "it has it")
	part("daemon's store", r.Store, Fail, "")
	part("daemon's refresh", r.Refresh, Fail, "the breach feed was read at "+view.Moment(r.Refresh.Worked))
	if r.Offline && feed.Location != "" && !feed.File {
		d.found("daemon's refresh", Warn, "it runs offline, so it never fetches the breach feed", "without PWCOMPANION_OFFLINE or --offline: "+health.Restart)
	}
	d.reportedSources(ctx, r.Sources, usable)
	deaf := Fail
	if r.Command.IsTried() && r.Command.Fault == "" {
		deaf = Warn // as on a server
	}
	if r.Desktop.Fault == "" && r.Desktop.IsTried() {
		d.desktopSent("the daemon sent a test notification")
	} else {
		part("desktop", r.Desktop, deaf, "")
	}
	part("command", r.Command, Fail, "the daemon ran it, with an empty list of alerts")
}

// reportedSources adds names and causes from the store, since the report holds nothing private.
func (d *doctor) reportedSources(ctx context.Context, parts []health.Part, usable bool) {
	var sources []companion.Source
	if usable {
		sources, _ = d.Watched(ctx) // the store's check has spoken of any failure
	}
	for i, p := range parts {
		var src companion.Source
		name, cause, fix := fmt.Sprint("number ", i+1), "", p.Fix
		if len(sources) == len(parts) {
			src, name = sources[i], sources[i].Name()
			if cause, _ = d.Failure(ctx, src); cause != "" {
				fix = d.sourceFix(src)
			}
		}
		switch {
		case p.Fault != "":
			d.found("source", Fail, name+": "+cmp.Or(cause, p.Fault), fix)
		case !p.IsTried():
			d.found("source", Warn, name+": it may still be being written", "pwcompanion doctor")
		case p.Unread > 0:
			d.partlyRead(name, src, p.Unread)
		default:
			d.found("source", OK, name+": the daemon read it at "+view.Moment(p.Worked), "")
		}
	}
}

func (d *doctor) partlyRead(name string, src companion.Source, unread int) {
	fix := "import it by hand with --dry-run, which says why"
	if src.Path != "" {
		fix = "to see why: pwcompanion import " + plain.Arg(src.Path) + " --dry-run"
	}
	d.found("source", Warn, name+": at least "+plain.Count(unread, "entry")+" could not be read, and so not checked. Until that is mended, no account is removed", fix)
}

func (d *doctor) sourceFix(src companion.Source) string {
	path := plain.Arg(cmp.Or(src.Path, src.Bitwarden))
	switch info, err := os.Stat(cmp.Or(src.Path, src.Bitwarden)); {
	case err == nil && info.IsDir() && src.Path != "": // a pass store, whose passphrase is gpg's to ask for
		return "do as that says. To have the daemon try again, run pwcompanion doctor, and answer gpg's dialog if one comes"
	case d.Configured(src):
		return "do as that says, or mend its entry under [[watch]] in " + plain.Arg(d.Paths.Config)
	case err != nil:
		return "if it has moved, pwcompanion import NEW-PATH --watch; if it is gone, pwcompanion import " + path + " --unwatch"
	}
	return "pwcompanion import " + path + " --watch, with --remember-password or --password-file if it is locked; or --unwatch"
}

// desktopSent is no more than a warning where nothing tells whether a notification was shown.
func (d *doctor) desktopSent(detail string) {
	if runtime.GOOS == "darwin" {
		d.found("desktop", Warn, detail+", but macOS does not say whether it was shown", health.AllowNotifications)
	} else {
		d.found("desktop", OK, detail, "")
	}
}
