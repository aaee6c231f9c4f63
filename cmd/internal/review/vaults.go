package review

import (
	"context"
	"errors"
	"path/filepath"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/watch"
)

// shrinkPatience is how long a plain file that has lost logins must stay as it is, to be taken as whole.
const shrinkPatience = 3 * time.Second

// vaults reads the watched vaults as they are saved, while there is no daemon to do so.
type vaults struct {
	*watch.Watcher // of them, and of the store
	companion      *companion.Companion
	daemonRuns     func() bool
	sources        []companion.Source
	read           map[string]string // by path: the digest of what was last read
	troubles       map[string]string // by path: why that failed
}

func watchVaults(ctx context.Context, c *companion.Companion, daemonRuns func() bool) (*vaults, error) {
	sources, err := c.Watched(ctx)
	if err != nil {
		return nil, err
	}
	v := &vaults{Watcher: watch.New(), companion: c, daemonRuns: daemonRuns, read: make(map[string]string), troubles: make(map[string]string)}
	paths := []string{c.Paths.Store}
	for _, src := range sources {
		if src.Path != "" { // nothing tells when a command would print something new
			v.sources, paths = append(v.sources, src), append(paths, src.Path)
		}
	}
	v.Set(paths)
	return v, nil
}

// catchUp imports each vault that has changed. It returns only errors of the store.
func (v *vaults) catchUp(ctx context.Context) error {
	if v.daemonRuns() {
		clear(v.troubles)
		return nil
	}
	for _, src := range v.sources {
		digest, _ := watch.Digest(src.Path) // reading it tells what is wrong
		if last, ok := v.read[src.Path]; ok && last == digest {
			continue
		}
		v.read[src.Path] = digest
		_, err := v.companion.Follow(ctx, src, func(shrunk bool) bool {
			if shrunk {
				select {
				case <-time.After(shrinkPatience):
				case <-ctx.Done():
				}
			}
			now, _ := watch.Digest(src.Path)
			return now == digest
		})
		if delete(v.troubles, src.Path); errors.As(err, new(companion.SourceError)) && ctx.Err() == nil {
			v.troubles[src.Path] = short(filepath.Base(src.Path)) + " cannot be read, so record each step yourself: " + err.Error()
		} else if err != nil {
			return err
		}
	}
	return nil
}
