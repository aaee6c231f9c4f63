package vaultio

import (
	"context"
	"errors"
	"fmt"

	"github.com/pwcompanion/pwcompanion/vaultio/internal/keyring"
)

// A KeyringSession lets a daemon use a keyring that has the user confirm each
// program, as KeePassXC does. The first read raises one dialog, and until that
// is answered every read fails at once with ErrKeyUnavailable. After a denial no
// dialog is raised. A locked keyring is never asked to unlock.
//
// The zero value is ready, and is safe for concurrent use.
type KeyringSession struct{ session keyring.Session }

// AskAgain lets the next read raise one more dialog, if the last was denied.
func (s *KeyringSession) AskAgain() { s.session.AskAgain() }

// Close ends the connection to the keyring, which then forgets what was allowed.
func (s *KeyringSession) Close() { s.session.Close() }

// KeyNeedsConfirming reports whether the keyring will have the user confirm each
// process that opens the store. It raises no dialog.
func (s *Store) KeyNeedsConfirming(ctx context.Context) bool {
	e := s.key.Load().envelope
	return e.Place == InKeyring && s.folder.keyring().Confirms(ctx, e.item())
}

func (o Options) keyring() keyring.Keyring {
	switch {
	case !o.Unattended:
		return keyring.Keyring{Timeout: keyringTimeout, DialogTimeout: dialogTimeout, Attended: true}
	case o.Keyring != nil:
		return keyring.Keyring{Timeout: keyringTimeout, Session: &o.Keyring.session}
	}
	return keyring.Keyring{Timeout: keyringTimeout}
}

// lockedOut reports whether err comes from a locked collection, while the one for
// new items is open. It raises no dialog.
func lockedOut(ctx context.Context, err error) bool {
	return errors.Is(err, keyring.ErrLocked) && keyring.Keyring{Timeout: keyringTimeout}.Ready(ctx) == nil
}

// fetchError words the failure of a read, and is nil for ErrNotFound. ifDeleted
// is the next step for an item that may be gone or just out of sight.
func (o Options) fetchError(what, ifDeleted string, err error) error {
	if errors.Is(err, keyring.ErrNotFound) {
		return nil
	}
	err = o.keyringError("cannot fetch "+what, err)
	if errors.Is(err, keyring.ErrClosed) {
		return fmt.Errorf("%w, or if the entry was deleted, %s", err, ifDeleted)
	}
	return err
}

// keyringError adds the next step to a keyring's failure.
func (o Options) keyringError(doing string, err error) error {
	var next string
	switch {
	case errors.Is(err, keyring.ErrLocked):
		next = "unlock it (in KeePassXC, the database) and try again"
	case errors.Is(err, keyring.ErrAbsent):
		next = "run this in your desktop session, with its keyring started"
	case errors.Is(err, keyring.ErrSilent), errors.Is(err, keyring.ErrRefused):
		next = "try again, and if that fails, restart the keyring or log in afresh"
	case errors.Is(err, keyring.ErrClosed):
		next = "open the one that does"
	case errors.Is(err, keyring.ErrUnasked):
		next = "run this at a terminal, or turn off the confirmation in the keyring's settings"
	case errors.Is(err, keyring.ErrWaiting):
		next = "look for its window, which KeePassXC calls Access Request"
	case errors.Is(err, keyring.ErrDenied) && o.Keyring != nil:
		next = "to be asked once more, run: pwcompanion doctor"
	case errors.Is(err, keyring.ErrDenied), errors.Is(err, keyring.ErrUnanswered):
		next = "try again, and allow it"
	default:
		return err
	}
	return fail(ErrKeyUnavailable, "%s: %w; %s", doing, err, next)
}
