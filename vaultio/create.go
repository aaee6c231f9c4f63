package vaultio

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pwcompanion/pwcompanion/vaultio/internal/keyring"
)

// Create makes an empty store, with its key in the keyring, or else under a
// passphrase, or else in the key file. If a store is there, or another process
// makes one first, Create opens that. If one has vanished, it returns ErrDamaged.
func Create(ctx context.Context, o Options) (*Store, error) {
	if s, err := Open(ctx, o); !errors.Is(err, ErrNoStore) {
		return s, err
	}
	f := newFolder(o)
	s, err := f.withFirstKey(func(key newKey) (*Store, error) { return f.createWith(ctx, key) })
	if errors.Is(err, errOvertaken) {
		return Open(ctx, o)
	}
	return s, err
}

func (f folder) createWith(ctx context.Context, key newKey) (*Store, error) {
	records, err := encode(new(Records))
	if err != nil {
		return nil, err
	}
	return f.install(ctx, key, randomBytes(keySize), records, installation{
		check: func() error {
			if exists(f.Path) {
				return errOvertaken
			}
			return f.vanished(ctx)
		},
		stage: func(string) error { return nil },
	})
}

// withFirstKey calls install with a key for the best place that works.
func (f folder) withFirstKey(install func(newKey) (*Store, error)) (*Store, error) {
	if !f.PreferPassphrase || f.Passphrase == nil {
		s, err := f.withKey(InKeyring, install)
		// A daemon that starts before the keyring must wait for it, and not
		// settle for the weakest place.
		wait := f.Unattended && f.Passphrase == nil && !errors.Is(err, keyring.ErrAbsent)
		switch {
		case !errors.Is(err, ErrKeyUnavailable):
			return s, err
		case wait:
			return nil, fmt.Errorf("%w, or set PWCOMPANION_PASSPHRASE_FILE", err)
		}
	}
	if f.Passphrase != nil {
		return f.withKey(InPassphrase, install)
	}
	return f.withKey(InFile, install)
}

func (f folder) withKey(place KeyPlace, install func(newKey) (*Store, error)) (*Store, error) {
	key, err := f.makeKey(place)
	if err != nil {
		return nil, err
	}
	return install(key)
}

// An installation is what creating and restoring do differently.
type installation struct {
	check func() error           // runs first, under turn.lock
	stage func(dir string) error // as for replace
}

// install makes records the store. A key without a wrapping key is in its place
// already.
func (f folder) install(ctx context.Context, key newKey, fingerprintKey []byte, records []record, in installation) (*Store, error) {
	whole, err := wholeEdit(currentFormat, key.dataKey, header{newGeneration(), fingerprintKey}, records)
	if err != nil {
		return nil, err
	}
	// What the sweep leaves is a key that opens nothing; Open tries again.
	err, _ = f.withTurn(ctx, func() error {
		if err := in.check(); err != nil {
			return err
		}
		if key.wrapping != nil {
			if err := f.storeKey(ctx, key); err != nil {
				return err
			}
		}
		return f.locked(ctx, func() error { return f.replace(whole, in.stage) })
	})
	if err != nil {
		return nil, err
	}
	s := &Store{folder: f}
	s.key.Store(key.dataKey)
	s.fingerprints.use(fingerprintKey)
	return s, nil
}

// absence says why the store's file was not found, or is nil if it is there now.
func (f folder) absence(ctx context.Context) error {
	err := f.vanished(ctx)
	switch {
	case exists(f.Path):
		return nil
	case err != nil:
		return err
	}
	return fail(ErrNoStore, "there is no store at %s yet; start one with: pwcompanion add SITE", shown(f.Path))
}

// hasSettledKey reports whether the key file has a key that a store was made
// with. It needs no lock: a key that never comes into use is pending from before
// it is added until after it is removed.
func (f folder) hasSettledKey() bool {
	before, _ := readKeyFile(f.KeyFile)
	pending := f.pending()
	after, _ := readKeyFile(f.KeyFile)
	return slices.ContainsFunc(before.names(), func(name string) bool {
		return !slices.Contains(pending, keyRef{InFile, name}) && slices.Contains(after.names(), name)
	})
}

// vanished returns an error if something remains of a store whose file is gone.
func (f folder) vanished(ctx context.Context) error {
	keyRemains := f.hasSettledKey()
	snapshots, _ := f.snapshotNames()
	var remains string
	switch {
	case len(snapshots) > 0 && keyRemains:
		remains = shown(f.snapshotDir()) + " and " + shown(f.KeyFile)
	case len(snapshots) > 0:
		remains = shown(f.snapshotDir())
	case keyRemains:
		remains = shown(f.KeyFile)
	default:
		return nil
	}
	return fail(ErrDamaged, "the store %s is missing, though there was one; to start afresh, move %s away, or else %s",
		shown(f.Path), remains, f.wayBack(ctx))
}
