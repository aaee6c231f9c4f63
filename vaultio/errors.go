package vaultio

import (
	"errors"
	"fmt"

	"github.com/pwcompanion/pwcompanion/vaultio/internal/boltfile"
)

// Test for these with errors.Is. The errors that wrap them are written for the
// user: the cause, then the next step.
var (
	// ErrNoStore means that no store has been created.
	ErrNoStore = errors.New("there is no store yet")
	// ErrKeyUnavailable means that the keyring is locked, absent, hanging or
	// waiting for the user's consent, or that no passphrase is to be had. It may pass.
	ErrKeyUnavailable = errors.New("the key is unavailable")
	// ErrKeyLost means that the key is not in the place where it was put.
	ErrKeyLost = errors.New("the key is lost")
	// ErrWrongPassphrase means that a passphrase does not open a store or backup.
	ErrWrongPassphrase = errors.New("wrong passphrase")
	// ErrDamaged means that a store, snapshot or backup is not as it was
	// written, or that the store's file has vanished.
	ErrDamaged = errors.New("the store is damaged")
	// ErrNewerFormat means that a later release wrote the file.
	ErrNewerFormat = errors.New("the store has a newer format")
)

var errOvertaken = errors.New("another pwcompanion command restored the store or moved its key meanwhile; run this one again")

// A failure is an error of one of the kinds above, in words of its own.
type failure struct {
	kind, text error
}

func fail(kind error, format string, args ...any) error {
	return &failure{kind, fmt.Errorf(format, args...)}
}

func (f *failure) Error() string   { return f.text.Error() }
func (f *failure) Unwrap() []error { return []error{f.kind, f.text} }

// A damage says what is wrong with a file, as a clause. Whoever knows which
// file it is adds its name and the next step.
type damage string

func (d damage) Error() string { return string(d) }
func (d damage) Unwrap() error { return ErrDamaged }

func newerFormat(detail string) error {
	return fail(ErrNewerFormat, "a newer pwcompanion wrote this data (%s), so it was left untouched; upgrade pwcompanion", detail)
}

// notSaved hides any damage in err, which would be that of a new file and not
// of the store.
func notSaved(err error) error {
	if errors.Is(err, ErrDamaged) {
		err = errors.New(err.Error())
	}
	if boltfile.Held(err) {
		return heldOpen("write", err)
	}
	return fmt.Errorf("cannot write the store: %w; check the free space and permissions there, and try again", err)
}

// heldOpen explains an error for which boltfile.Held holds.
func heldOpen(verb string, err error) error {
	return fmt.Errorf("cannot %s the store, as another program has it open (%w); close that program, "+
		"which may be a backup tool, a sync client or a virus scanner, or let it finish, and try again", verb, err)
}
