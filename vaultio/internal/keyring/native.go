//go:build !((dragonfly && cgo) || (freebsd && cgo) || linux || netbsd || openbsd)

package keyring

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"time"

	gokeyring "github.com/zalando/go-keyring"
)

// Get returns the secret that has a name.
func (k Keyring) Get(ctx context.Context, name string) (string, error) {
	var secret string
	get := func() error {
		return k.call(ctx, func() (err error) {
			secret, err = gokeyring.Get(Service, name)
			return err
		})
	}
	var err error
	if k.Session != nil && runtime.GOOS == "darwin" {
		err = k.Session.sparingly(get)
	} else {
		err = get()
	}
	if err != nil {
		return "", err // an abandoned call may yet write to secret
	}
	return secret, nil
}

// Set adds or replaces a secret. After an error it may yet have been stored.
func (k Keyring) Set(ctx context.Context, name, secret string) error {
	return k.call(ctx, func() error { return setChecked(name, secret) })
}

// Ready returns the error that would keep Set from adding a secret.
func (k Keyring) Ready(ctx context.Context) error {
	_, err := k.Get(ctx, "none")
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	return err
}

// Delete removes a secret, if it is there.
func (k Keyring) Delete(ctx context.Context, name string) error {
	err := k.call(ctx, func() error {
		if err := gokeyring.Delete(Service, name); err != nil {
			return err
		}
		if _, err := gokeyring.Get(Service, name); err != nil { // as in setChecked
			return err
		}
		return errors.New("it kept the item")
	})
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	return err
}

// Confirms reports whether each process must have its use of a secret confirmed.
func (Keyring) Confirms(context.Context, string) bool { return false }

// call allows for a dialog, as the keychain cannot be asked about one without cgo.
func (k Keyring) call(ctx context.Context, op func() error) error {
	return guarded(ctx, max(k.Timeout, k.DialogTimeout), func() {
		if runtime.GOOS == "darwin" {
			endSecurity()
		}
	}, op)
}

func refusal(err error) error { return fmt.Errorf("%w (%w)", ErrRefused, err) }

// A Session spaces out a daemon's reads of a keychain that fails, since each may
// raise a dialog. The zero value is ready for use.
type Session struct {
	mu      sync.Mutex
	failure error
	failed  time.Time
}

const respite = 5 * time.Minute

func (s *Session) sparingly(get func() error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.failure != nil && time.Since(s.failed) < respite {
		return s.failure
	}
	err := get()
	if s.failure = nil; errors.Is(err, ErrSilent) || errors.Is(err, ErrRefused) {
		s.failure, s.failed = err, time.Now()
	}
	return err
}

// AskAgain lets the next read through.
func (s *Session) AskAgain() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.failure = nil
}

// Close has nothing to release here.
func (*Session) Close() {}
