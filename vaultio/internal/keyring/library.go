package keyring

import (
	"context"
	"errors"
	"fmt"
	"time"

	gokeyring "github.com/zalando/go-keyring"
)

// setChecked stores a secret and reads it back, since go-keyring reports success
// when the user declines.
func setChecked(name, secret string) error {
	if err := gokeyring.Set(Service, name, secret); err != nil {
		return err
	}
	got, err := gokeyring.Get(Service, name)
	if errors.Is(err, gokeyring.ErrNotFound) || err == nil && got != secret {
		return errors.New("it did not keep the item")
	}
	return err
}

var errGone = fmt.Errorf("%w (it went away during the call)", ErrAbsent)

// guarded runs a call of go-keyring, which cannot be cancelled. When the time is
// up or ctx ends, it calls abort to end what the call is waiting for.
func guarded(ctx context.Context, limit time.Duration, abort func(), call func() error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	done := make(chan error, 1)
	go func() {
		err := errGone
		defer func() {
			_ = recover() // go-keyring panics if the bus closes during a dialog
			done <- err
		}()
		err = translate(call())
	}()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		abort()
		return ctx.Err()
	case <-time.After(limit):
		abort()
		return ErrSilent
	}
}

func translate(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, gokeyring.ErrNotFound):
		return ErrNotFound
	case errors.Is(err, gokeyring.ErrUnsupportedPlatform):
		return ErrAbsent
	}
	return refusal(err)
}
