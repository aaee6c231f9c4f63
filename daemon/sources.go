package daemon

import (
	"context"
	"errors"
	"maps"
	"reflect"
	"slices"
	"time"

	"github.com/pwcompanion/pwcompanion/daemon/internal/watch"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// lastingFailure is how many readings in a row, over about seven seconds, must
// fail before a source counts as broken and not as half written.
const lastingFailure = 4

// followed is the daemon's memory of one watched source.
type followed struct {
	source   companion.Source
	touched  bool   // it may have changed
	digest   string // of the content last imported
	failures int    // in a row
	retry    backoff
}

func (f *followed) due(now time.Time) bool { return f.touched || f.retry.due(now) }

func (d *daemon) sourceDue() bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(d.sources)), func(f *followed) bool { return f.due(d.now()) })
}

// followSources learns which sources are watched, and reads those that are due.
func (d *daemon) followSources(ctx context.Context) error {
	sources, err := d.companion.Watched(ctx)
	if err != nil {
		clear(d.sources) // they are read afresh once the store is back
		return err
	}
	known := d.sources
	d.sources = make(map[string]*followed, len(sources))
	for _, src := range sources {
		f := known[src.Name()]
		if f == nil || !reflect.DeepEqual(f.source, src) {
			f = &followed{source: src, touched: true, retry: backoff{first: time.Second, longest: time.Hour}}
		}
		d.sources[src.Name()] = f
	}
	if !maps.Equal(known, d.sources) {
		d.watch()
	}
	for i, src := range sources {
		if f := d.sources[src.Name()]; f.due(d.now()) {
			err = errors.Join(err, d.follow(ctx, f, i+1))
		}
	}
	return err
}

// follow imports a source if its content has changed. The log knows the source
// by number, because its path may hold a name.
func (d *daemon) follow(ctx context.Context, f *followed, number int) error {
	f.touched = false
	digest := digestOf(f.source)
	if digest != "" && digest == f.digest {
		return nil
	}
	imported, err := d.companion.Follow(ctx, f.source, func() bool { return digestOf(f.source) == digest })
	if err == nil {
		f.digest, f.failures = digest, 0
		f.retry.reset()
		d.log.Info("source read", "source", number, "added", imported.Added, "updated", imported.Updated, "removed", imported.Removed)
		return nil
	}

	f.digest = ""
	f.retry.failed(d.now())
	if !errors.As(err, new(companion.SourceError)) || errors.Is(err, vaultio.ErrKeyUnavailable) || ctx.Err() != nil {
		return err
	}
	d.log.Debug("source not read", "source", number, "error", err)
	if f.failures++; f.failures < lastingFailure {
		return nil
	}
	if f.failures == lastingFailure {
		d.log.Warn("a watched source cannot be read; pwcompanion status says why", "source", number)
	}
	// A command may raise an unlock dialog, so it is not run again and again.
	if len(f.source.Command)+len(f.source.PasswordCommand) > 0 {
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
