//go:build (dragonfly && cgo) || (freebsd && cgo) || linux || netbsd || openbsd

package keyring

import (
	"context"
	"fmt"
	"slices"

	"github.com/godbus/dbus/v5"
)

const (
	busName         = "org.freedesktop.secrets"
	servicePath     = "/org/freedesktop/secrets"
	loginCollection = servicePath + "/collection/login"
	defaultAlias    = servicePath + "/aliases/default"
)

// probe looks at the collection that go-keyring will use. It has a connection
// of its own, because go-keyring's would start a bus where there is none.
func probe(ctx context.Context) (lockState, error) {
	conn, err := dbus.SessionBusPrivateNoAutoStartup(dbus.WithContext(ctx))
	if err != nil {
		return unknown, fmt.Errorf("%w (there is no session bus)", ErrAbsent)
	}
	defer conn.Close()
	if conn.Auth(nil) != nil || conn.Hello() != nil {
		return unknown, fmt.Errorf("%w (the session bus turned this user away)", ErrAbsent)
	}
	var collections []dbus.ObjectPath
	if conn.Object(busName, servicePath).StoreProperty("org.freedesktop.Secret.Service.Collections", &collections) != nil {
		return unknown, fmt.Errorf("%w (no Secret Service is running)", ErrAbsent)
	}
	collection := dbus.ObjectPath(defaultAlias)
	if slices.Contains(collections, loginCollection) {
		collection = loginCollection
	}
	var isLocked bool
	if conn.Object(busName, collection).StoreProperty("org.freedesktop.Secret.Collection.Locked", &isLocked) != nil {
		return unknown, fmt.Errorf("%w (the Secret Service has no default keyring)", ErrAbsent)
	}
	if isLocked {
		return locked, nil
	}
	return unlocked, nil
}

// hangUp closes the process's shared connection, which ends an abandoned call
// and its dialog. The next call connects afresh.
func hangUp() {
	go func() { // the abandoned call may still be connecting
		if conn, err := dbus.SessionBus(); err == nil {
			_ = conn.Close()
		}
	}()
}
