package daemon

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/health"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

const (
	// longestSleep bounds how late the daemon notices that the clock has jumped, as
	// it does after a suspend, during which timers stand still.
	longestSleep = time.Minute
	// longestTick is how long one round of work may take before the daemon counts as hung.
	longestTick = 30 * time.Minute
)

// Run runs the daemon until ctx ends, and then returns nil. It waits for a store that does
// not exist yet and for a keyring that is locked. It fails at once if another daemon has the
// same store, or if the settings or the store are bad, and later if only a fresh start could
// help. The user is notified of such a failure, once however often it is started again.
func Run(ctx context.Context, o Options) error {
	held, err := claim(ctx, o.Paths)
	if err != nil {
		return err
	}
	defer held.release()
	d, err := newDaemon(o, time.Now)
	if err == nil {
		err = d.open(ctx)
	}
	if err == nil {
		d.log.Info("started", "version", companion.Version())
		if err = supervise(longestTick, func(alive func()) error { return d.loop(ctx, held, alive) }); errors.Is(err, errHung) {
			return abandon(ctx, o, d, err)
		}
	}
	defer d.close()
	d.exit(ctx, err)
	return err
}

// abandon speaks for a daemon whose loop has hung, unless that hangs too.
func abandon(ctx context.Context, o Options, hung *daemon, cause error) error {
	_ = supervise(time.Minute, func(func()) error {
		d, _ := newDaemon(o, time.Now)
		defer d.close()
		d.last, d.health.Started = hung.last, hung.health.Started // which its loop never writes
		d.exit(ctx, cause)
		return nil
	})
	return cause
}

// open unlocks the store while there may be someone to ask.
func (d *daemon) open(ctx context.Context) error {
	d.publish()
	_, err := d.companion.Store(ctx)
	d.companion.Ask = nil // nobody is watching from here on
	if errors.Is(err, vaultio.ErrNoStore) || errors.Is(err, vaultio.ErrKeyUnavailable) || errors.Is(err, context.Canceled) {
		return nil
	}
	return err
}

// loop works and sleeps until ctx ends or it cannot go on. It calls alive at least once a minute while it is well.
func (d *daemon) loop(ctx context.Context, held *instance, alive func()) error {
	for ctx.Err() == nil {
		alive()
		if anew, err := held.renew(ctx); err != nil {
			return err
		} else if anew {
			d.startOver()
		}
		if d.tick(ctx) {
			debug.FreeOSMemory()
		}
		if d.fatal != nil {
			return d.fatal
		}
		select {
		case <-ctx.Done():
		case <-time.After(d.sleep()):
			d.watcher.Poll()
		case path := <-d.watcher.Changes():
			d.changed(path)
		case press := <-d.desk.Presses():
			d.pressed(ctx, press)
		case statuses := <-d.refreshing:
			if ctx.Err() != nil {
				d.refreshing = nil // being interrupted is no failure of the feeds
				break
			}
			d.refreshed(statuses)
		}
	}
	return nil
}

var errHung = errors.New("it has hung")

// supervise runs work, and abandons it if it goes for too long without saying that it is alive.
// The time of a suspend does not count.
func supervise(patience time.Duration, work func(alive func()) error) error {
	ended, timer := make(chan error, 1), time.NewTimer(patience)
	defer timer.Stop()
	go func() { ended <- work(func() { timer.Reset(patience) }) }()
	select {
	case err := <-ended:
		return err
	case <-timer.C:
		return fmt.Errorf("%w for %v, perhaps on a disk or a mount that does not answer", errHung, patience)
	}
}

// exit publishes that the daemon has stopped, and why.
func (d *daemon) exit(ctx context.Context, err error) {
	if errors.Is(err, errAnother) { // whose health it is to publish
		return
	}
	if d.health.Stopped = d.now().UTC(); err == nil {
		d.publish()
		d.log.Info("stopped")
		return
	}
	_, fix := health.OfStore(err, d.companion.Paths)
	if _, ok := errors.AsType[badSettings](err); ok {
		fix = health.MendSettings(d.companion.Paths)
	} else if errors.Is(err, errHung) {
		fix = health.Restart
	}
	// After a run that worked for a good while, the same cause is a new fault.
	if last := d.last; last != nil && last.Exit.Fault == err.Error() && !d.lasted(d.health.Started, 2*longestTick) {
		d.health.Exit, d.health.Told = last.Exit, last.Told
	}
	d.health.Exit.Note(d.now(), err, fix)
	d.publish() // first, since a desktop that is not there can take long to say so
	d.health.Told = d.health.Told || d.outage.told || d.raise(ctx, runDoctor, "Leaks go unnoticed, as pwcompanion has had to stop", err)
	d.publish()
}
