package vaultio

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/gofrs/flock"

	"github.com/pwcompanion/pwcompanion/internal/plain"
	"github.com/pwcompanion/pwcompanion/vaultio/internal/boltfile"
)

// lockTimeout is far longer than any holder of store.lock needs.
const lockTimeout = time.Minute

// A folder is a store's file, the files around it, and the way to its key.
type folder struct{ Options }

func newFolder(o Options) folder {
	o.Path = followLink(o.Path)
	return folder{o}
}

func (f folder) beside(name string) string { return filepath.Join(filepath.Dir(f.Path), name) }
func (f folder) lockPath() string          { return f.beside("store.lock") }
func (f folder) turnPath() string          { return f.beside("turn.lock") }
func (f folder) pendingPath() string       { return f.beside("pending-keys.json") }
func (f folder) stagedPath() string        { return f.Path + ".staged" }
func (f folder) stagingDir() string        { return f.snapshotPath(".staging") }
func (f folder) snapshotDir() string       { return f.beside("snapshots") }

// locked runs do under store.lock, which guards the store's file, staging and
// the snapshots. do must not wait for anything but the disk.
func (f folder) locked(ctx context.Context, do func() error) error {
	unlock, err := acquire(ctx, f.lockPath(), lockTimeout)
	if err != nil {
		return err
	}
	defer unlock()
	if err := f.settleStaging(); err != nil {
		return notSaved(err)
	}
	return do()
}

// takeTurn waits for turn.lock, which guards the key file and the list of
// pending keys, and is the queue for writers that have collided. Its holder may
// wait for the keyring; readers never wait for it. It comes before store.lock.
func (f folder) takeTurn(ctx context.Context, patience time.Duration) (release func(), err error) {
	return acquire(ctx, f.turnPath(), patience)
}

var errBusy = errors.New("busy")

// acquire blocks on a file's lock, since polling is slow under contention.
func acquire(ctx context.Context, path string, patience time.Duration) (release func(), err error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	lock := flock.New(path)
	release = func() { _ = lock.Close() }
	got, err := lock.TryLock()
	if err == nil && !got {
		err = await(ctx, lock, patience)
	}
	switch {
	case err == nil:
		return release, nil
	case errors.Is(err, errBusy):
		return nil, fail(errBusy, "another pwcompanion process is holding %s; let it finish or stop it, and try again", shown(path))
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case boltfile.Held(err):
		return nil, heldOpen("lock", err)
	}
	return nil, fmt.Errorf("cannot lock the store: %w; check the folder's owner and permissions", err)
}

func await(ctx context.Context, lock *flock.Flock, patience time.Duration) error {
	if patience == 0 {
		return errBusy
	}
	ctx, cancel := context.WithTimeoutCause(ctx, patience, errBusy)
	defer cancel()
	got := make(chan error)
	go func() {
		select {
		case got <- lock.Lock():
		case <-ctx.Done():
			_ = lock.Close()
		}
	}()
	select {
	case err := <-got:
		return err
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

// followLink resolves a symbolic link, so that a rename replaces its target and
// leaves no old copy behind.
func followLink(path string) string {
	if info, err := os.Lstat(path); err == nil && info.Mode()&fs.ModeSymlink != 0 {
		if target, err := filepath.EvalSymlinks(path); err == nil {
			return target
		}
	}
	return path
}

// exists is false only when the path is known to be free.
func exists(path string) bool {
	_, err := os.Lstat(path)
	return !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, syscall.ENOTDIR)
}

// temporaries lists what interrupted writes of a file have left beside it. With
// a name of "", it lists those of every file.
func temporaries(dir, name string) []string {
	entries, _ := os.ReadDir(dir)
	var paths []string
	for _, e := range entries {
		if strings.HasPrefix(e.Name(), "."+name) && strings.HasSuffix(e.Name(), ".tmp") {
			paths = append(paths, filepath.Join(dir, e.Name()))
		}
	}
	return paths
}

func removeTemporaries(dir, name string) error {
	var err error
	for _, path := range temporaries(dir, name) {
		err = errors.Join(err, os.Remove(path))
	}
	return err
}

func syncFile(path string) error {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}

// shown is a path as it can be printed, and pasted into a shell.
func shown(path string) string { return plain.Arg(plain.Line(path)) }
