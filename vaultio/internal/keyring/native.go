//go:build !((dragonfly && cgo) || (freebsd && cgo) || linux || netbsd || openbsd)

package keyring

import (
	"context"
	"errors"
	"fmt"
	"runtime"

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
		err = k.Session.failures.sparingly(name, get)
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

// Add is Set for a name that has never been used.
func (k Keyring) Add(ctx context.Context, name, secret string) error { return k.Set(ctx, name, secret) }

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

// A Session spaces out a daemon's reads of a keychain that fails. The zero value is
// ready for use.
type Session struct{ failures failures }

// AskAgain lets the next read of each item through.
func (s *Session) AskAgain() { s.failures.clear() }

// Close has nothing to release here.
func (*Session) Close() {}
