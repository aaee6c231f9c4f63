//go:build (dragonfly && cgo) || (freebsd && cgo) || linux || netbsd || openbsd

package keyring

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/godbus/dbus/v5"
)

// An answer yields once: nil if the user agreed, and otherwise ErrDenied or errGone.
type answer <-chan error

// unlock asks for a collection or an item to be unlocked.
func (b *bus) unlock(ctx context.Context, path dbus.ObjectPath) (answer, error) {
	var unlocked []dbus.ObjectPath
	var prompt dbus.ObjectPath
	if err := results(b.call(ctx, servicePath, serviceAPI+".Unlock", []dbus.ObjectPath{path}), &unlocked, &prompt); err != nil {
		return nil, err
	}
	return b.raise(ctx, prompt)
}

// raise shows a prompt, if it is not noObject, and does not wait for the user.
func (b *bus) raise(ctx context.Context, prompt dbus.ObjectPath) (answer, error) {
	answered := make(chan error, 1)
	if prompt == noObject {
		answered <- nil
		return answered, nil
	}
	if err := b.subscribe(ctx); err != nil {
		return nil, err
	}
	signals := make(chan *dbus.Signal, 16)
	b.conn.Signal(signals)
	// A provider that is slow to reply will still show its dialog.
	if err := b.call(ctx, prompt, promptAPI+".Prompt", "").Err; err != nil && !errors.Is(err, ErrSilent) {
		b.conn.RemoveSignal(signals)
		return nil, err
	}
	go func() {
		defer b.conn.RemoveSignal(signals)
		answered <- b.outcome(prompt, signals)
	}()
	return answered, nil
}

// subscribe asks, once, for the signals that end a prompt.
func (b *bus) subscribe(ctx context.Context) error {
	if b.subscribed {
		return nil
	}
	for _, rule := range []string{
		fmt.Sprintf("type='signal',sender='%s',interface='%s'", b.provider, promptAPI),
		fmt.Sprintf("type='signal',sender='%s',member='NameOwnerChanged',arg0='%s'", daemonName, b.provider),
	} {
		if err := b.send(ctx, b.conn.BusObject(), daemonName+".AddMatch", rule).Err; err != nil {
			return err
		}
	}
	b.subscribed = true
	return nil
}

// outcome waits until a prompt is completed, or the provider or the bus has gone.
func (b *bus) outcome(prompt dbus.ObjectPath, signals <-chan *dbus.Signal) error {
	for s := range signals {
		switch {
		case s.Sender == daemonName && s.Name == daemonName+".NameOwnerChanged":
			return errGone
		case s.Sender != b.provider || s.Path != prompt || s.Name != promptAPI+".Completed" || len(s.Body) == 0:
		case s.Body[0] == any(false): // not dismissed
			return nil
		default:
			return ErrDenied
		}
	}
	return errGone
}

// await returns ErrUnanswered when the time is up.
func (a answer) await(ctx context.Context, limit time.Duration) error {
	select {
	case err := <-a:
		return err
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(limit):
		return ErrUnanswered
	}
}
