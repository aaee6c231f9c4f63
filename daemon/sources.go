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

	digest  string    // of the content last read
	failing time.Time // since when that has not been imported; zero if it has
	retry   backoff
}

func (f *followed) due(now time.Time) bool { return f.touched || f.retry.due(now) }

func (d *daemon) sourceDue() bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(d.sources)), func(f *followed) bool { return f.due(d.now()) })
}

// followSources reads the sources that are due.
func (d *daemon) followSources(ctx context.Context) error {
	sources, err := d.learnSources(ctx)
	if err != nil {
		clear(d.sources) // they are read afresh once the store is back
		return err
	}
	for i, src := range sources {
		if f := d.sources[src.Name()]; f.due(d.now()) {
			failure := d.follow(ctx, f, i+1)
			states, unknown := d.companion.SourceStates(ctx)
			f.state, err = states[src.Name()], cmp.Or(err, failure, unknown)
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

// follow imports a source if its content has changed. It returns only errors of
// the store. The log knows the source by number, as its path may hold a name.
func (d *daemon) follow(ctx context.Context, f *followed, number int) error {
	f.touched = false
	digest := digestOf(f.source)
	switch {
	case digest != f.digest:
		f.digest, f.failing = digest, time.Time{}
		f.retry.reset()
	case digest != "" && f.failing.IsZero():
		return nil
	}
	imported, err := d.companion.Follow(ctx, f.source, func(shrunk bool) bool {
		return digestOf(f.source) == digest && (!shrunk || d.lasted(f.failing, shrinkPatience))
	})
	subject := fmt.Sprint("cannot read source ", number)
	if err == nil {
		f.failing = time.Time{}
		f.retry.reset()
		d.trouble(subject, nil)
		d.log.Info("source read", "source", number, "added", imported.Added, "updated", imported.Updated, "removed", imported.Removed)
		return nil
	}

	if f.failing.IsZero() {
		f.failing = d.now()
	}
	locked := errors.Is(err, vaultio.ErrKeyUnavailable)
	f.retry.failed(d.now(), locked)
	if !errors.As(err, new(companion.SourceError)) || ctx.Err() != nil {
		return err
	}
	d.log.Debug("source not read", "source", number, "error", err)
	if !d.lasted(f.failing, readPatience) || locked && !d.lasted(f.failing, keyPatience) {
		return nil
	}
	d.trouble(subject, errors.New("pwcompanion status says why"))
	if f.source.MayPrompt() {
		f.retry.reset()
	}
	return d.companion.SourceFailed(ctx, f.source, err)
}

// digestOf returns "" for a command, and for a file that cannot be read.
func digestOf(src companion.Source) string {
	if src.Path == "" {
		return ""
	}
	digest, _ := watch.Digest(src.Path)
	return digest
}
