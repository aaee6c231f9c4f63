package vaultio

import (
	"bytes"
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/pwcompanion/pwcompanion/internal/durable"
	"github.com/pwcompanion/pwcompanion/vaultio/internal/keyring"
)

// A key is pending from before it is stored, or retired, until the outcome is
// known. The list of pending keys outlives a crash, and sweep then removes those
// that no file needs. All of this happens under turn.lock.

// withTurn runs do under turn.lock, and sweeps after it. It returns do's error
// and the sweep's.
func (f folder) withTurn(ctx context.Context, do func() error) (err, sweepErr error) {
	if err := durable.MkdirAll(filepath.Dir(f.Path)); err != nil {
		return notSaved(err), nil
	}
	release, err := f.takeTurn(ctx, lockTimeout+dialogTimeout)
	if err != nil {
		return err, nil
	}
	defer release()
	if err := do(); err != nil {
		return err, f.sweep(ctx, f.quietKeyring())
	}
	return nil, f.sweep(ctx, f.keyring())
}

// tidy clears up after a crash, unless that would mean waiting. What it cannot
// do now it does next time.
func (f folder) tidy(ctx context.Context) {
	if !exists(f.pendingPath()) && temporaries(filepath.Split(f.pendingPath())) == nil {
		return
	}
	if release, err := f.takeTurn(ctx, 0); err == nil {
		defer release()
		_ = f.sweep(ctx, f.quietKeyring())
	}
}

// quietKeyring is for clearing up, which is worth neither an unlocking nor a wait.
func (f folder) quietKeyring() keyring.Keyring {
	return keyring.Keyring{Timeout: quietTimeout, Attended: !f.Unattended}
}

// pending reads the list. A damaged list counts as empty, which at worst leaves
// a key that opens nothing.
func (f folder) pending() []keyRef {
	var refs []keyRef
	if data, err := readFile(f.pendingPath()); err != nil || json.Unmarshal(data, &refs) != nil {
		return nil
	}
	return refs
}

func (f folder) setPending(refs []keyRef) error {
	if len(refs) == 0 {
		if err := os.Remove(f.pendingPath()); !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		return nil
	}
	data, err := json.Marshal(refs)
	if err != nil {
		return err
	}
	return durable.WriteFile(f.pendingPath(), data)
}

func (f folder) addPending(refs ...keyRef) error {
	err := f.setPending(append(f.pending(), refs...))
	reached("keys pending")
	return err
}

// storeKey puts a wrapping key in its place.
func (f folder) storeKey(ctx context.Context, key newKey) error {
	var err error
	switch ref := key.envelope.keyRef; ref.Place {
	case InFile:
		if err := f.addPending(ref); err != nil {
			return notSaved(err)
		}
		err = addToKeyFile(f.KeyFile, ref.Name, key.wrapping)
	case InKeyring:
		err = f.keyringError("cannot put a key in the keyring", f.addToKeyring(ctx, ref, key.wrapping))
	}
	reached("key stored")
	return err
}

func (f folder) addToKeyring(ctx context.Context, ref keyRef, wrapping []byte) error {
	ring := f.keyring()
	// A keyring that does not work fails here, before anything is pending.
	if err := ring.Ready(ctx); err != nil {
		return err
	}
	if err := f.addPending(ref); err != nil {
		return notSaved(err)
	}
	return ring.Add(ctx, ref.item(), hex.EncodeToString(wrapping))
}

// sweep removes the pending keys that no file needs.
func (f folder) sweep(ctx context.Context, ring keyring.Keyring) error {
	err := removeTemporaries(filepath.Split(f.pendingPath()))
	if !exists(f.pendingPath()) {
		return err
	}
	if f.KeyFile != "" {
		err = errors.Join(err, removeTemporaries(filepath.Split(followLink(f.KeyFile))))
	}
	var unused, left []keyRef
	if err := f.locked(ctx, func() (err error) {
		unused, err = f.unused(f.pending())
		return err
	}); err != nil {
		return err
	}
	for _, ref := range unused {
		var failed error
		switch ref.Place {
		case InFile:
			failed = removeFromKeyFile(f.KeyFile, ref.Name)
		case InKeyring:
			failed = ring.Delete(ctx, ref.item())
		}
		if failed != nil {
			left = append(left, ref)
		}
		// A key that no open database has may be gone already, so that is no failure.
		if !errors.Is(failed, keyring.ErrClosed) {
			err = errors.Join(err, failed)
		}
		reached("key removed")
	}
	return errors.Join(err, f.setPending(left))
}

// unused returns the keys that neither the store nor a snapshot names. It
// searches bytes, so that a damaged file keeps its key too.
func (f folder) unused(refs []keyRef) ([]keyRef, error) {
	paths := []string{f.Path}
	names, err := f.snapshotNames()
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		paths = append(paths, f.snapshotPath(name))
	}
	for _, path := range paths {
		data, err := readFile(path)
		if err != nil && exists(path) {
			return nil, err
		}
		refs = slices.DeleteFunc(refs, func(r keyRef) bool { return bytes.Contains(data, []byte(r.Name)) })
	}
	return refs, nil
}
