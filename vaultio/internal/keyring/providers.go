//go:build (dragonfly && cgo) || (freebsd && cgo) || linux || netbsd || openbsd

package keyring

import (
	"context"

	"github.com/godbus/dbus/v5"
)

// isKeePassXC reports whether the provider is KeePassXC, whose collections come
// and go with its tabs.
func (b *bus) isKeePassXC(ctx context.Context) bool {
	owner, err := b.owner(ctx, "org.keepassxc.KeePassXC.MainWindow")
	return err == nil && owner == b.provider
}

// isOpenWallet reports whether a collection is a KWallet that is open. KWallet
// calls such a one locked until a client unlocks it, which needs no password.
func (b *bus) isOpenWallet(ctx context.Context, collection dbus.ObjectPath) bool {
	name, err := property[string](ctx, b, collection, collectionAPI, "Label")
	if err != nil {
		return false
	}
	for _, path := range []dbus.ObjectPath{"/modules/kwalletd5", "/modules/kwalletd6", "/ksecretd"} {
		var open bool
		if results(b.call(ctx, path, "org.kde.KWallet.isOpen", name), &open) == nil {
			return open
		}
	}
	return false
}
