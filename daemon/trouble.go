package daemon

import (
	"context"
	"errors"
	"time"

	"github.com/pwcompanion/pwcompanion/daemon/internal/notify"
	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/health"
	"github.com/pwcompanion/pwcompanion/internal/plain"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// keyPatience is how long a keyring may be locked, or the store out of use,
// before the user is told. Both are usual just after login.
const keyPatience = 10 * time.Minute

// An outage is a spell in which the store cannot be used.
type outage struct {
	since time.Time // zero if there is none
	told  bool
}

// storeTrouble takes in the outcome of an assessment. A daemon that stays silent
// seems to say that all is well, so a lasting outage is notified, once.
func (d *daemon) storeTrouble(ctx context.Context, err error) {
	const waiting, failing = "waiting for the store's key", "cannot use the store"
	ofKey, fix := health.OfStore(err, d.companion.Paths)
	switch {
	case err == nil:
		if !d.outage.since.IsZero() {
			d.log.Info("the store is in use again")
		}
		if d.health.Key, d.health.Store = (health.Part{}), (health.Part{}); d.generation != 0 {
			d.health.Key.Note(d.now(), nil, "")
			d.health.Store.Note(d.now(), nil, "")
		}
		d.outage = outage{}
		d.trouble(waiting, nil)
		d.trouble(failing, nil)
		return
	case ofKey:
		d.health.Key.Note(d.now(), err, fix)
		d.health.Store = health.Part{}
		d.trouble(waiting, err)
	default:
		d.health.Key = health.Part{}
		d.health.Store.Note(d.now(), err, fix)
		d.trouble(failing, err)
	}
	if d.outage.since.IsZero() {
		d.outage.since = d.now()
	}
	if !d.outage.told && d.lasted(d.outage.since, keyPatience) {
		d.outage.told = d.raise(ctx, runDoctor, "Leaks go unnoticed, as pwcompanion cannot use its store", err)
	}
	if errors.Is(err, vaultio.ErrNewerFormat) { // the program may have been upgraded
		d.fatal = err
	}
}

const runDoctor = "Run pwcompanion doctor"

// raise tells each channel of a fault that keeps the daemon from its work, and reports whether any heard.
func (d *daemon) raise(ctx context.Context, title, effect string, fault error) bool {
	told := d.complain(ctx, title, effect, fault)
	if argv := d.companion.Config.Notify.Command; len(argv) > 0 {
		alert := advice.Alert{Kind: advice.KindDaemon, Message: effect + ": " + plain.Line(fault.Error()), Accounts: []string{}, Command: "pwcompanion doctor"}
		told = d.delivered(advice.Command, runCommand(ctx, argv, []advice.Alert{alert})) || told
	}
	return told
}

// complain tells the desktop of a fault, and reports whether that arrived.
func (d *daemon) complain(ctx context.Context, title, effect string, fault error) bool {
	return d.companion.Config.Notify.Desktop && d.delivered(advice.Desktop, d.desktop(ctx, notify.Message{Title: title, Body: effect + ": " + fault.Error()}))
}

// trouble logs an error unless it was the last on its subject, and reports
// whether it did. A nil error ends the trouble.
func (d *daemon) trouble(subject string, err error) bool {
	if err == nil {
		delete(d.troubles, subject)
		return false
	}
	news := d.isNew(subject, err.Error())
	if news {
		d.log.Warn(subject, "error", err)
	}
	return news
}

// isNew reports whether text differs from the last on its subject.
func (d *daemon) isNew(subject, text string) bool {
	last := d.troubles[subject]
	d.troubles[subject] = text
	return text != last
}

// lasted reports whether something that began at since, if that is not zero, has
// gone on for span. A clock that was set back does not prolong the wait.
func (d *daemon) lasted(since time.Time, span time.Duration) bool {
	return !since.IsZero() && d.now().Sub(since).Abs() >= span
}

// A backoff spaces out the retries of something that keeps failing.
type backoff struct {
	first, longest time.Duration

	wait time.Duration
	at   time.Time // zero unless a retry is pending
}

// lockedRetry is the longest wait for a key: the user may be about to unlock the
// keyring, and asking it is cheap.
const lockedRetry = 8 * time.Second

func (b *backoff) failed(now time.Time, locked bool) {
	b.wait = min(max(2*b.wait, b.first), b.longest)
	if locked {
		b.wait = min(b.wait, lockedRetry)
	}
	b.at = now.Add(b.wait)
}

// notAfter brings a retry forward to a time that is yet to come, such as that at which the user is to be told.
func (b *backoff) notAfter(t, now time.Time) {
	if t.After(now) && t.Before(b.at) {
		b.at = t
	}
}

func (b *backoff) reset() { b.wait, b.at = 0, time.Time{} }

// due also holds if the clock has been set back since the failure.
func (b *backoff) due(now time.Time) bool {
	return !b.at.IsZero() && (!b.at.After(now) || b.at.Sub(now) > b.wait)
}
