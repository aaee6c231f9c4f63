package daemon

import (
	"context"
	"errors"
	"time"

	"github.com/pwcompanion/pwcompanion/daemon/internal/notify"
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
	if err == nil {
		if !d.outage.since.IsZero() {
			d.log.Info("the store is in use again")
		}
		d.outage = outage{}
		d.trouble(waiting, nil)
		d.trouble(failing, nil)
		return
	}
	if errors.Is(err, vaultio.ErrKeyUnavailable) {
		d.trouble(waiting, err)
	} else {
		d.trouble(failing, err)
	}
	if d.outage.since.IsZero() {
		d.outage.since = d.now()
	}
	if !d.outage.told && d.lasted(d.outage.since, keyPatience) {
		d.outage.told = d.complain(ctx, "Run pwcompanion doctor", "Leaks go unnoticed, as pwcompanion cannot use its store", err)
	}
}

// complain tells the desktop of a fault that keeps the daemon from its work, and
// reports whether that arrived.
func (d *daemon) complain(ctx context.Context, title, effect string, fault error) bool {
	if !d.companion.Config.Notify.Desktop {
		return false
	}
	err := d.desktop(ctx, notify.Message{Title: title, Body: effect + ": " + fault.Error()})
	d.trouble("cannot notify the desktop", err)
	return err == nil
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

func (b *backoff) reset() { b.wait, b.at = 0, time.Time{} }

// due also holds if the clock has been set back since the failure.
func (b *backoff) due(now time.Time) bool {
	return !b.at.IsZero() && (!b.at.After(now) || b.at.Sub(now) > b.wait)
}
