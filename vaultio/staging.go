package vaultio

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/pwcompanion/pwcompanion/internal/durable"
)

const stagedStore = "store"

// reached marks a step after which a crash leaves something new on the disk.
// Tests stop there.
var reached = func(string) {}

// replace puts a new file in the store's place, and with it, all or nothing,
// the snapshots that stage writes into the folder it is given. The caller holds
// store.lock.
//
// The store is staged first and its rename is the commit. So after a crash, a
// staging folder that has the store in it is undone, and one without is finished.
func (f folder) replace(whole edit, stage func(dir string) error) error {
	if err := errors.Join(f.stageAndCommit(whole, stage), f.settleStaging()); err != nil {
		return notSaved(err)
	}
	return nil
}

func (f folder) stageAndCommit(whole edit, stage func(dir string) error) error {
	dir := f.stagingDir()
	staged := filepath.Join(dir, stagedStore)
	if err := durable.MkdirAll(dir); err != nil {
		return err
	}
	reached("staging made")
	if err := whole.apply(staged, false); err != nil {
		return err
	}
	if err := errors.Join(syncFile(staged), syncParent(staged), syncParent(dir)); err != nil {
		return err
	}
	reached("store staged")
	im, err := readImage(staged)
	if err == nil {
		err = im.checkRecords()
	}
	if err != nil {
		return err
	}
	if err := stage(dir); err != nil {
		return err
	}
	// This also syncs the folder for what stage wrote.
	if err := durable.WriteFile(filepath.Join(dir, latestName), im.data); err != nil {
		return err
	}
	reached("snapshots staged")
	if err := durable.Rename(staged, f.Path); err != nil {
		return err
	}
	reached("store replaced")
	return syncParent(staged)
}

// settleStaging finishes or undoes a replacement. The caller holds store.lock.
func (f folder) settleStaging() error {
	dir := f.stagingDir()
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	staged := filepath.Join(dir, stagedStore)
	undo := exists(staged)
	for _, e := range entries {
		path := filepath.Join(dir, e.Name())
		switch {
		case path == staged:
			continue
		case undo:
			err = os.Remove(path)
		default:
			err = errors.Join(durable.MkdirAll(f.snapshotDir()), durable.Rename(path, f.snapshotPath(e.Name())))
		}
		if err != nil {
			return err
		}
		reached("snapshot settled")
	}
	if undo {
		if err := syncParent(staged); err != nil {
			return err
		}
	}
	return errors.Join(os.RemoveAll(dir), syncParent(dir))
}
