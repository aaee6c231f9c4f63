// Package keyring keeps secrets in the OS keyring. It adds to go-keyring what
// that lacks: time limits, recovery from its panics, and errors that tell a
// locked keyring from an absent one.
package keyring

import (
	"context"
	"errors"
	"fmt"
	"time"

	gokeyring "github.com/zalando/go-keyring"
)

// Service is the name under which every item is filed.
const Service = "pwcompanion"

// Every error of a Keyring wraps one of these, or is the context's.
var (
	ErrNotFound = errors.New("the keyring has no such item")
	ErrAbsent   = errors.New("no keyring can be reached")
	ErrLocked   = errors.New("the keyring is locked")
	ErrSilent   = errors.New("the keyring does not answer")
	ErrRefused  = errors.New("the keyring refused")
)

// A Keyring is a way of using the OS keyring.
type Keyring struct {
	// Timeout is how long the keyring has to answer by itself.
	Timeout time.Duration
	// DialogTimeout is how long the user has to unlock it. If it is zero, a
	// locked keyring is ErrLocked, and no dialog is raised.
	DialogTimeout time.Duration
}

// Get returns the secret that has a name.
func (k Keyring) Get(ctx context.Context, name string) (string, error) {
	return k.call(ctx, name, func() (string, error) { return gokeyring.Get(Service, name) })
}

// Set adds or replaces a secret. After an error it may yet have been stored.
func (k Keyring) Set(ctx context.Context, name, secret string) error {
	_, err := k.call(ctx, name, func() (string, error) {
		if err := gokeyring.Set(Service, name, secret); err != nil {
			return "", err
		}
		// go-keyring reports success when the user declines.
		got, err := gokeyring.Get(Service, name)
		if errors.Is(err, gokeyring.ErrNotFound) || err == nil && got != secret {
			return "", errors.New("it did not keep the item")
		}
		return "", err
	})
	return err
}

// Delete removes a secret, if it is there.
func (k Keyring) Delete(ctx context.Context, name string) error {
	_, err := k.call(ctx, name, func() (string, error) {
		if err := gokeyring.Delete(Service, name); err != nil {
			return "", err
		}
		if _, err := gokeyring.Get(Service, name); err != nil { // as in Set
			return "", err
		}
		return "", errors.New("it kept the item")
	})
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	return err
}

func (k Keyring) call(ctx context.Context, name string, op func() (string, error)) (string, error) {
	state, err := within(ctx, k.Timeout, func(ctx context.Context) (lockState, error) { return probe(ctx, name) })
	if err != nil {
		return "", err
	}
	limit := k.Timeout
	switch state {
	case locked:
		if k.DialogTimeout == 0 {
			return "", ErrLocked
		}
		limit = k.DialogTimeout
	case unknown:
		limit = max(limit, k.DialogTimeout)
	}
	secret, err := within(ctx, limit, func(context.Context) (string, error) { return op() })
	if errors.Is(err, ErrSilent) || err != nil && ctx.Err() != nil {
		hangUp()
	}
	switch {
	case err == nil:
		return secret, nil
	case ctx.Err() != nil:
		return "", ctx.Err()
	case errors.Is(err, gokeyring.ErrNotFound):
		return "", ErrNotFound
	case errors.Is(err, gokeyring.ErrUnsupportedPlatform):
		return "", ErrAbsent
	case errors.Is(err, ErrAbsent):
		return "", err
	case state == locked: // the dialog was dismissed, ignored or impossible
		return "", ErrLocked
	case errors.Is(err, ErrSilent):
		return "", err
	}
	return "", fmt.Errorf("%w (%w)", ErrRefused, err)
}

// A lockState is what can be learnt of the keyring without raising a dialog.
type lockState int

const (
	unknown lockState = iota
	unlocked
	locked
)

// within runs f, and abandons it when the time is up.
func within[T any](ctx context.Context, limit time.Duration, f func(context.Context) (T, error)) (T, error) {
	type result struct {
		value T
		err   error
	}
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	done := make(chan result, 1)
	go func() {
		r := result{err: fmt.Errorf("%w (it went away during the call)", ErrAbsent)}
		defer func() {
			_ = recover() // go-keyring panics if the bus closes during a dialog
			done <- r
		}()
		r.value, r.err = f(limited)
	}()
	select {
	case r := <-done:
		if r.err == nil || limited.Err() == nil {
			return r.value, r.err
		}
	case <-limited.Done():
	}
	var zero T
	if err := ctx.Err(); err != nil {
		return zero, err
	}
	return zero, ErrSilent
}
