//go:build (dragonfly && cgo) || (freebsd && cgo) || linux || netbsd || openbsd

package keyring

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/godbus/dbus/v5"
)

// A Session keeps one connection, because KeePassXC remembers an answer for no
// longer than that lasts. It has one dialog open at most, and raises none after
// a denial. The zero value is ready for use.
type Session struct {
	mu      sync.Mutex
	bus     *bus   // nil until it is needed
	pending answer // nil unless a dialog is open
	denied  bool
}

// AskAgain forgets a denial, if there was one.
func (s *Session) AskAgain() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.collect(); s.denied {
		s.denied = false
		s.disconnect() // the provider remembers it too
	}
}

// Close ends the connection.
func (s *Session) Close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.disconnect()
}

func (s *Session) disconnect() {
	if s.bus != nil {
		s.bus.close()
	}
	s.bus, s.pending = nil, nil
}

// connected calls do with the session locked. It connects afresh only if the bus
// or the provider has gone, and the dialog with it.
func (s *Session) connected(ctx context.Context, timeout time.Duration, do func(*bus) error) (err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.collect()
	if s.bus != nil {
		owner, err := s.bus.owner(ctx, busName)
		if errors.Is(err, ErrAbsent) || err == nil && owner != s.bus.provider {
			s.disconnect()
		} else if err != nil {
			return err
		}
	}
	if s.bus == nil {
		if s.bus, err = dial(ctx, timeout); err != nil {
			return err
		}
	}
	return do(s.bus)
}

// collect takes in the answer to the dialog, if it has come.
func (s *Session) collect() {
	select {
	case err := <-s.pending:
		s.pending, s.denied = nil, errors.Is(err, ErrDenied)
	default:
	}
}

// ask has something unlocked, and returns ErrWaiting if that takes longer than
// patience. It is called from within connected.
func (s *Session) ask(ctx context.Context, path dbus.ObjectPath, patience time.Duration) (err error) {
	switch {
	case s.denied:
		return ErrDenied
	case s.pending != nil:
		return ErrWaiting
	}
	if s.pending, err = s.bus.unlock(ctx, path); err != nil {
		return err
	}
	select {
	case err := <-s.pending:
		s.pending, s.denied = nil, errors.Is(err, ErrDenied)
		return err
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(patience):
		return ErrWaiting
	}
}
