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

// claim makes this the only daemon of a store. It tries for a moment, because
// Running holds the lock briefly.
func claim(ctx context.Context, paths config.Paths) (release func(), err error) {
	if err := durable.MkdirAll(filepath.Dir(paths.Store)); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	lock := flock.New(lockPath(paths))
	_, err = lock.TryLockContext(ctx, 20*time.Millisecond)
	if errors.Is(err, context.DeadlineExceeded) {
		return nil, errors.New("a daemon is already running for this store; one is enough, or stop that one first")
	}
	if err != nil {
		return nil, fmt.Errorf("cannot lock %s: %w", lock.Path(), err)
	}
	return func() { _ = lock.Unlock() }, nil
}

// Running reports whether a daemon is running for the store at these paths.
func Running(paths config.Paths) bool {
	lock := flock.New(lockPath(paths), flock.SetFlag(os.O_RDONLY))
	defer lock.Close()
	free, err := lock.TryRLock()
	return err == nil && !free
}
