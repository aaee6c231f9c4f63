//go:build (dragonfly && cgo) || (freebsd && cgo) || linux || netbsd || openbsd

package keyring

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/godbus/dbus/v5"
)

// open unlocks a collection. Only with a DialogTimeout is a password asked for.
func (k Keyring) open(ctx context.Context, b *bus, collection dbus.ObjectPath) error {
	locked, err := b.isLocked(ctx, collection, collectionAPI)
	switch {
	case err != nil || !locked:
		return err
	case k.DialogTimeout == 0 && !b.isOpenWallet(ctx, collection):
		return ErrLocked
	case k.Session != nil:
		return k.Session.ask(ctx, collection, k.Timeout)
	}
	err = unlockWithin(ctx, b, collection, cmp.Or(k.DialogTimeout, k.Timeout))
	if errors.Is(err, ErrDenied) || errors.Is(err, ErrUnanswered) {
		return ErrLocked
	}
	return err
}

// confirm unlocks an item of an open collection. A provider locks single items
// to have the user confirm their use.
func (k Keyring) confirm(ctx context.Context, b *bus, path dbus.ObjectPath) error {
	locked, err := b.isLocked(ctx, path, itemAPI)
	switch {
	case err != nil || !locked:
		return err
	case k.Session != nil:
		return k.Session.ask(ctx, path, 0)
	case k.DialogTimeout == 0:
		return ErrUnasked
	}
	return unlockWithin(ctx, b, path, k.DialogTimeout)
}

func unlockWithin(ctx context.Context, b *bus, path dbus.ObjectPath, limit time.Duration) error {
	answer, err := b.unlock(ctx, path)
	if err != nil {
		return err
	}
	return answer.await(ctx, limit)
}
