package vaultio

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
)

// MoveKey seals the store and its snapshots under a new key, kept in the given
// place, and removes the old key. A move to the same place replaces the key or
// passphrase. If it is interrupted, the next Open finishes or undoes it.
func (s *Store) MoveKey(ctx context.Context, to KeyPlace) error {
	f := s.folder
	if _, err := s.Load(ctx); err != nil {
		return err
	}
	key, err := f.makeKey(to)
	if err != nil {
		return err
	}
	err, sweepErr := f.withTurn(ctx, func() error {
		if err := f.storeKey(ctx, key); err != nil {
			return err
		}
		return f.locked(ctx, func() error { return s.reseal(key.dataKey) })
	})
	if err == nil && sweepErr != nil {
		return fmt.Errorf("the key was moved, but the old one could not be removed: %w; "+
			"it no longer opens the store, and each later command at a terminal will try again", sweepErr)
	}
	return f.explain(ctx, err)
}

// reseal writes the store afresh, so that no free page keeps what the old key
// sealed. The caller holds both locks.
func (s *Store) reseal(key *dataKey) error {
	f := s.folder
	c, err := s.readLocked()
	if errors.Is(err, errOtherKey) {
		return errOvertaken
	} else if err != nil {
		return err
	}
	if err := c.decrypt(); err != nil {
		return err
	}
	if err := f.keepFormer(c.image); err != nil {
		return err
	}
	h := header{c.header.Generation + 1, c.header.FingerprintKey}
	whole, err := wholeEdit(currentFormat, key, h, c.clear)
	if err != nil {
		return err
	}
	err = f.replace(whole, func(dir string) error {
		retired, err := f.boxSnapshots(dir, c.key, key, h)
		if err != nil {
			return err
		}
		return f.addPending(append(retired, c.key.envelope.keyRef)...)
	})
	if err == nil {
		s.key.Store(key)
	}
	return err
}

// boxSnapshots stages every snapshot and kept store in a box under the new key.
// It returns the keys in the key file that they no longer need. An earlier key in
// the keyring stays, as it may be that of a store in another folder.
func (f folder) boxSnapshots(dir string, old, key *dataKey, h header) (retired []keyRef, err error) {
	if err := removeTemporaries(f.snapshotDir(), ""); err != nil {
		return nil, err
	}
	names, err := f.snapshotNames()
	if err != nil {
		return nil, err
	}
	keys, _ := readKeyFile(f.KeyFile) // a box can do without
	for _, name := range slices.DeleteFunc(names, func(n string) bool { return n == latestName }) {
		data, err := readFile(f.snapshotPath(name))
		if err != nil {
			return nil, err
		}
		// In a box, its damage would no longer show without the key.
		if _, err := parseWhole(data); isDaily(name) && errors.Is(err, ErrDamaged) {
			if err := os.Remove(f.snapshotPath(name)); err != nil {
				return nil, err
			}
			continue
		}
		own := old
		if im, err := parseImage(data); err == nil && !im.envelope.same(old.envelope) {
			if own = im.envelope.unwrap(keys.find(im.envelope.Name)); own != nil {
				retired = append(retired, im.envelope.keyRef)
			}
		}
		whole, err := wholeEdit(boxFormat(data), key, h, []record{boxRecord(data, own)})
		if err != nil {
			return nil, err
		}
		staged := filepath.Join(dir, name)
		if err := errors.Join(whole.apply(staged, false), syncFile(staged)); err != nil {
			return nil, err
		}
		reached("snapshot boxed")
	}
	return retired, nil
}
