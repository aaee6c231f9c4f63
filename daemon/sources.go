package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/health"
	"github.com/pwcompanion/pwcompanion/internal/watch"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

const (
	// shrinkPatience is how long a plain file that has lost logins must stay as it
	// is before its accounts are removed.
	shrinkPatience = 3 * time.Second
	// readPatience is how long the same content must be unreadable before a source
	// counts as broken and not as half written. That is four tries.
	readPatience = 7 * time.Second
)

// followed is the daemon's memory of one watched source.
type followed struct {
	source  companion.Source
	state   companion.SourceState // as the daemon left it
	touched bool                  // it may have changed
	anew    bool                  // it is to be read even if it has not

	digest  string    // of the content last read
	failing time.Time // since when that has not been imported; zero if it has
	cause   error     // of that
	retry   backoff
	health  health.Part
}

func (f *followed) due(now time.Time) bool { return f.touched || f.retry.due(now) }

func (d *daemon) sourceDue() bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(d.sources)), func(f *followed) bool { return f.due(d.now()) })
}

// networkIsBack gives one more try to the programs that have failed, perhaps for want of it.
func (d *daemon) networkIsBack() {
	for _, f := range d.sources {
		f.touched = f.touched || f.source.Path == "" && f.cause != nil
	}
}

// followSources reads the sources that are due.
func (d *daemon) followSources(ctx context.Context) error {
	sources, err := d.learnSources(ctx)
	if err != nil {
		d.health.Sources = nil
		clear(d.sources) // they are read afresh once the store is back
		return err
	}
	d.health.Sources = make([]health.Part, len(sources))
	for i, src := range sources {
		d.health.Sources[i] = d.sources[src.Name()].health
	}
	for i, src := range sources {
		if f := d.sources[src.Name()]; f.due(d.now()) {
			failure := d.follow(ctx, f, i+1)
			d.health.Sources[i] = f.health
			states, unknown := d.companion.SourceStates(ctx)
			f.state, err = states[src.Name()], cmp.Or(err, failure, unknown)
		} else if !errors.As(f.cause, new(companion.SourceError)) {
			err = cmp.Or(err, f.cause) // the store has yet to take it
		}
	}
	return err
}

// learnSources finds out which sources are watched. One whose state in the store
// is not as the daemon left it, as after a restore, is taken to be new.
func (d *daemon) learnSources(ctx context.Context) ([]companion.Source, error) {
	sources, err := d.companion.Watched(ctx)
	if err != nil || len(sources)+len(d.sources) == 0 {
		return nil, err
	}
	states, err := d.companion.SourceStates(ctx)
	if err != nil {
		return nil, err
	}
	known := d.sources
	d.sources = make(map[string]*followed, len(sources))
	for _, src := range sources {
		f, state := known[src.Name()], states[src.Name()]
		if f == nil || !reflect.DeepEqual(f.source, src) || f.state.AsOf != state.AsOf || f.state.Failing != state.Failing {
			f = &followed{source: src, touched: true, retry: backoff{first: time.Second, longest: time.Hour}}
		}
		d.sources[src.Name()] = f
	}
	if !maps.Equal(known, d.sources) {
		d.watch()
	}
	return sources, nil
}

// errUnread stands for a source's failure where all may read it. The cause may hold a name, and goes in the store.
var errUnread = errors.New("pwcompanion status says why it cannot be read")

// follow imports a source if its content has changed. It returns only errors of
// the store. The log knows the source by number, as its path may hold a name.
func (d *daemon) follow(ctx context.Context, f *followed, number int) error {
	digest, asked := digestOf(f.source), f.anew || f.touched && f.source.Path == ""
	f.touched, f.anew = false, false
	if digest != f.digest {
		f.digest, f.failing, asked = digest, time.Time{}, true
		f.retry.reset()
	}
	switch {
	case !asked && digest != "" && f.failing.IsZero():
		return nil
	// Each try may raise a dialog, and one that the user has cancelled must not come back.
	case asked || !mayHavePrompted(f):
		f.cause = d.read(ctx, f, number)
	}
	subject := fmt.Sprint("cannot read source ", number)
	if f.cause == nil {
		f.failing = time.Time{}
		f.retry.reset()
		d.trouble(subject, nil)
		return nil
	}

	if f.failing.IsZero() {
		f.failing = d.now()
	}
	locked := errors.Is(f.cause, vaultio.ErrKeyUnavailable)
	f.retry.failed(d.now(), locked)
	if !errors.As(f.cause, new(companion.SourceError)) || ctx.Err() != nil {
		return f.cause
	}
	d.log.Debug("source not read", "source", number, "error", f.cause)
	if locked {
		f.health.Note(d.now(), f.cause, "do as that says")
	}
	patience := readPatience
	if errors.Is(f.cause, companion.ErrCannotSync) || f.source.Path == "" && d.health.Refresh.Fault != "" { // the network may not be up yet
		patience = keyPatience
	}
	lasting := d.lasted(f.failing, patience) || d.checking() && !errors.Is(f.cause, companion.ErrUnsettled)
	if locked && !d.lasted(f.failing, keyPatience) || !lasting {
		f.retry.notAfter(f.failing.Add(patience), d.now())
		return nil
	}
	if d.trouble(subject, errUnread); !locked {
		f.health.Note(d.now(), errUnread, "pwcompanion doctor")
	}
	if mayHavePrompted(f) {
		f.retry.reset()
	}
	return d.companion.SourceFailed(ctx, f.source, f.cause)
}

// mayHavePrompted reports whether the last reading failed in a program that may have raised a
// dialog, and not before that or after.
func mayHavePrompted(f *followed) bool {
	return f.source.MayPrompt() && errors.As(f.cause, new(companion.SourceError)) &&
		!errors.Is(f.cause, vaultio.ErrKeyUnavailable) && !errors.Is(f.cause, companion.ErrCannotSync)
}

func (d *daemon) read(ctx context.Context, f *followed, number int) error {
	src := f.source
	if src.Withheld = errors.Is(f.cause, vaultio.ErrKeyUnavailable); !src.Withheld { // or it is likely to fail at once, every few seconds
		defer d.busyWith(fmt.Sprint("source ", number))()
	}
	imported, err := d.companion.Follow(ctx, src, func(shrunk bool) bool {
		return digestOf(f.source) == f.digest && (!shrunk || d.lasted(f.failing, shrinkPatience))
	})
	if err == nil {
		f.health.Note(d.now(), nil, "")
		f.health.Unread = imported.Unread
		d.log.Info("source read", "source", number, "added", imported.Added, "updated", imported.Updated, "removed", imported.Removed, "unread", imported.Unread)
	}
	return err
}

// digestOf returns "" for a command, and for a file that cannot be read.
func digestOf(src companion.Source) string {
	if src.Path == "" {
		return ""
	}
	digest, _ := watch.Digest(src.Path)
	return digest
}
