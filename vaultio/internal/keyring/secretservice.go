//go:build (dragonfly && cgo) || (freebsd && cgo) || linux || netbsd || openbsd

package keyring

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/godbus/dbus/v5"
	ss "github.com/zalando/go-keyring/secret_service"
)

// Get returns the secret that has a name, from whichever collection has it.
func (k Keyring) Get(ctx context.Context, name string) (string, error) {
	var secret ss.Secret
	err := k.connected(ctx, func(b *bus) error {
		found, err := k.find(ctx, b, name)
		if err != nil {
			return err
		}
		return k.use(ctx, b, found[0], func(session dbus.ObjectPath) error {
			return results(b.call(ctx, found[0].path, itemAPI+".GetSecret", session), &secret)
		})
	})
	return string(secret.Value), err
}

// Set adds a secret, or replaces it where it lies. After an error it may yet have
// been stored.
func (k Keyring) Set(ctx context.Context, name, secret string) error {
	k.Session = nil
	return k.connected(ctx, func(b *bus) error {
		s, err := k.uncover(ctx, b, name)
		switch {
		case err != nil:
			return err
		case len(s.found) > 0:
			return k.use(ctx, b, s.found[0], func(session dbus.ObjectPath) error {
				return b.call(ctx, s.found[0].path, itemAPI+".SetSecret", ss.NewSecret(session, secret)).Err
			})
		case len(s.hidden) > 0 && b.isKeePassXC(ctx):
			// The target changes with the active tab, so an older secret could win.
			return ErrLocked
		}
		return k.add(ctx, b, name, secret)
	})
}

// Add is Set for a name that has never been used, so it unlocks only its target.
func (k Keyring) Add(ctx context.Context, name, secret string) error {
	k.Session = nil
	return k.connected(ctx, func(b *bus) error { return k.add(ctx, b, name, secret) })
}

// Ready returns the error that would keep Set from adding a secret.
func (k Keyring) Ready(ctx context.Context) error {
	k.Session = nil
	return k.connected(ctx, func(b *bus) error {
		_, err := k.openTarget(ctx, b)
		return err
	})
}

// Delete removes a secret, if it is there. It fails, as Get would, if the secret
// may be out of sight.
func (k Keyring) Delete(ctx context.Context, name string) error {
	k.Session = nil
	return k.connected(ctx, func(b *bus) error {
		found, err := k.find(ctx, b, name)
		if errors.Is(err, ErrNotFound) {
			return nil
		}
		for _, it := range found {
			if err == nil {
				err = k.remove(ctx, b, it)
			}
		}
		if err != nil {
			return err
		}
		// Not every provider says so when the user declines.
		left, err := b.search(ctx, name)
		if len(left.found) > 0 {
			return fmt.Errorf("%w (it kept the item)", ErrRefused)
		}
		return err
	})
}

// Confirms reports whether each process must have its use of a secret confirmed.
// It raises no dialog.
func (k Keyring) Confirms(ctx context.Context, name string) bool {
	k.Session, k.DialogTimeout = nil, 0
	err := k.connected(ctx, func(b *bus) error {
		found, err := k.find(ctx, b, name)
		if err != nil {
			return err
		}
		return k.use(ctx, b, found[0], func(dbus.ObjectPath) error { return nil })
	})
	return errors.Is(err, ErrUnasked)
}

func (k Keyring) connected(ctx context.Context, do func(*bus) error) error {
	if k.Session != nil {
		return k.Session.connected(ctx, k.Timeout, do)
	}
	b, err := dial(ctx, k.Timeout)
	if err != nil {
		return err
	}
	defer b.close()
	return do(b)
}

func (k Keyring) openTarget(ctx context.Context, b *bus) (dbus.ObjectPath, error) {
	collection, err := b.target(ctx)
	if err != nil {
		return "", err
	}
	return collection, k.open(ctx, b, collection)
}

// add leaves a new item to go-keyring, once that would meet no dialog, unless it
// would choose a login keyring that is not the target.
func (k Keyring) add(ctx context.Context, b *bus, name, secret string) error {
	target, err := k.openTarget(ctx, b)
	if err != nil {
		return err
	}
	collections, err := b.collections(ctx)
	if err != nil {
		return err
	}
	if target != login && slices.Contains(collections, login) {
		return b.create(ctx, target, name, secret)
	}
	return guarded(ctx, max(k.Timeout, k.DialogTimeout), hangUp, func() error { return setChecked(name, secret) })
}

// create makes an item like go-keyring's in an open collection.
func (b *bus) create(ctx context.Context, collection dbus.ObjectPath, name, secret string) error {
	properties := map[string]dbus.Variant{
		itemAPI + ".Label":      dbus.MakeVariant(fmt.Sprintf("Password for '%s' on '%s'", name, Service)),
		itemAPI + ".Attributes": dbus.MakeVariant(attributes(name)),
	}
	return b.inSession(ctx, func(session dbus.ObjectPath) error {
		var made, prompt dbus.ObjectPath
		call := b.call(ctx, collection, collectionAPI+".CreateItem", properties, ss.NewSecret(session, secret), true)
		if err := results(call, &made, &prompt); err != nil || made != noObject {
			return err
		}
		return fmt.Errorf("%w (it did not keep the item)", ErrRefused)
	})
}

// hangUp closes go-keyring's connection, which ends an abandoned call. The next
// call connects afresh.
func hangUp() {
	closed := make(chan struct{})
	go func() {
		defer close(closed)
		if conn, err := dbus.SessionBus(); err == nil {
			_ = conn.Close()
		}
	}()
	select {
	case <-closed:
	case <-time.After(time.Second): // the abandoned call is still connecting
	}
}

func (k Keyring) remove(ctx context.Context, b *bus, it item) error {
	if err := k.open(ctx, b, it.collection); err != nil {
		return err
	}
	var prompt dbus.ObjectPath
	if err := results(b.call(ctx, it.path, itemAPI+".Delete"), &prompt); err != nil || prompt == noObject {
		return err
	}
	if !k.Attended {
		return ErrKept
	}
	answer, err := b.raise(ctx, prompt)
	if err != nil {
		return err
	}
	return answer.await(ctx, cmp.Or(k.DialogTimeout, k.Timeout))
}

// use unlocks an item, and calls do with a session in which to pass its secret.
func (k Keyring) use(ctx context.Context, b *bus, it item, do func(session dbus.ObjectPath) error) error {
	if err := k.open(ctx, b, it.collection); err != nil {
		return err
	}
	if err := k.confirm(ctx, b, it.path); err != nil {
		return err
	}
	return b.inSession(ctx, do)
}

func (b *bus) inSession(ctx context.Context, do func(session dbus.ObjectPath) error) error {
	var session dbus.ObjectPath
	err := results(b.call(ctx, servicePath, serviceAPI+".OpenSession", "plain", dbus.MakeVariant("")), new(dbus.Variant), &session)
	if err != nil {
		return err
	}
	defer b.call(ctx, session, "org.freedesktop.Secret.Session.Close")
	return do(session)
}
