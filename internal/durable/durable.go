// Package durable is the one path by which files are written: a temporary
// file, sync, rename, and a sync of the folder. Files are 0600, folders 0700.
package durable

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
)

// MkdirAll creates a folder, and any missing parents, for the owner alone.
func MkdirAll(dir string) error { return os.MkdirAll(dir, 0o700) }

// WriteFile replaces path with data, creating its folder if need be. After a
// crash, path holds the old content or the new, whole.
//
// The data passes through a temporary file beside path, so it must be public
// or sealed already, or be what the user asked to have written there.
func WriteFile(path string, data []byte) error {
	dir := filepath.Dir(path)
	if err := MkdirAll(dir); err != nil {
		return err
	}
	f, err := os.CreateTemp(dir, "."+filepath.Base(path)+".*.tmp")
	if err != nil {
		return err
	}
	_, err = f.Write(data)
	if err = errors.Join(err, f.Sync(), f.Close()); err == nil {
		err = os.Rename(f.Name(), path)
	}
	if err != nil {
		_ = os.Remove(f.Name())
		return err
	}
	return SyncParent(path)
}

// SyncParent makes the creation, renaming or removal of path durable.
func SyncParent(path string) error {
	if runtime.GOOS == "windows" {
		return nil // folders cannot be opened for syncing there
	}
	dir, err := os.Open(filepath.Dir(path))
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}
