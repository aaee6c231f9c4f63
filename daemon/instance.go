package daemon

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/pwcompanion/pwcompanion/config"
	"github.com/pwcompanion/pwcompanion/internal/durable"
)

func lockPath(paths config.Paths) string {
	return filepath.Join(filepath.Dir(paths.Store), "daemon.lock")
}

var errAnother = errors.New("a daemon is already running for this store; one is enough, or stop that one first")

// An instance is the claim to be the only daemon of a store.
type instance struct {
	paths config.Paths
	lock  *flock.Flock
	file  os.FileInfo // that is locked
	seen  time.Time   // when that was last in its place
}

// claim tries for a moment, because Running holds the lock briefly.
func claim(ctx context.Context, paths config.Paths) (*instance, error) {
	if err := durable.MkdirAll(filepath.Dir(paths.Store)); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	held := &instance{paths: paths, lock: flock.New(lockPath(paths)), seen: time.Now()}
	_, err := held.lock.TryLockContext(ctx, 20*time.Millisecond)
	if errors.Is(err, context.DeadlineExceeded) {
		return nil, errAnother
	}
	if err == nil {
		held.file, err = held.lock.Stat()
	}
	if err != nil {
		held.release()
		return nil, fmt.Errorf("cannot lock %s: %w", held.lock.Path(), err)
	}
	return held, nil
}

func (held *instance) release() { _ = held.lock.Unlock() }

// renew claims a data folder that has been made anew, and reports whether it did. A folder
// that is gone is left so for a while, since another may be about to take its place.
func (held *instance) renew(ctx context.Context) (bool, error) {
	if file, _ := os.Stat(held.lock.Path()); file != nil && os.SameFile(file, held.file) {
		held.seen = time.Now()
		return false, nil
	}
	if folder, _ := os.Stat(filepath.Dir(held.paths.Store)); folder == nil && time.Since(held.seen) < 2*longestSleep {
		return false, nil
	}
	fresh, err := claim(ctx, held.paths)
	if err != nil {
		return false, err
	}
	held.release()
	*held = *fresh
	return true, nil
}

// Running reports whether a daemon is running for the store at these paths.
func Running(paths config.Paths) bool {
	lock := flock.New(lockPath(paths), flock.SetFlag(os.O_RDONLY))
	defer lock.Close()
	free, err := lock.TryRLock()
	return err == nil && !free
}
