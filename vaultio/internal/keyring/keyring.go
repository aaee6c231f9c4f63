// Package keyring keeps secrets in the OS keyring. It adds to go-keyring what
// that lacks: time limits, control over dialogs, a search of every collection,
// and errors that say what stands in the way.
//
// No error names a collection, a path or an item.
package keyring

import (
	"errors"
	"time"
)

// Service is the name under which every item is filed.
const Service = "pwcompanion"

// Every error of a Keyring wraps one of these, or is the context's.
var (
	ErrNotFound = errors.New("the keyring has no such item")
	ErrClosed   = errors.New("no database that is open in KeePassXC has it")
	ErrAbsent   = errors.New("no keyring can be reached")
	ErrLocked   = errors.New("the keyring is locked")
	ErrSilent   = errors.New("the keyring does not answer")
	ErrRefused  = errors.New("the keyring refused")

	// These come from a keyring that has the user confirm each use.
	ErrUnasked    = errors.New("the keyring wants this confirmed in a dialog, and none is raised without a terminal")
	ErrKept       = errors.New("the keyring may raise a dialog to delete an item, and none is raised without a terminal")
	ErrWaiting    = errors.New("waiting for you to allow it in the keyring's dialog")
	ErrUnanswered = errors.New("the keyring's dialog was not answered")
	ErrDenied     = errors.New("you denied it in the keyring's dialog")
)

// A Keyring is a way of using the OS keyring. It raises no dialog unless a field
// allows one, or it is on macOS, where that cannot be prevented.
type Keyring struct {
	// Timeout is how long the keyring has to answer by itself.
	Timeout time.Duration
	// DialogTimeout is how long the user has to answer a dialog.
	DialogTimeout time.Duration
	// Attended lets Delete go through the keyring's prompt, even with no
	// DialogTimeout. KeePassXC always has one, though it seldom shows a dialog.
	Attended bool
	// Session, if set, lets Get ask for a confirmation without waiting for it.
	Session *Session
}
