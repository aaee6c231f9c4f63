//go:build (dragonfly && cgo) || (freebsd && cgo) || linux || netbsd || openbsd

package keyring

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/godbus/dbus/v5"
)

const (
	busName         = "org.freedesktop.secrets"
	servicePath     = "/org/freedesktop/secrets"
	loginCollection = servicePath + "/collection/login"
	defaultAlias    = servicePath + "/aliases/default"
)

// probe looks at the collection and item that go-keyring will use. It has a
// connection of its own, because go-keyring's would start a bus where there is
// none.
func probe(ctx context.Context, name string) (lockState, error) {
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
	// A service may also lock single items, to have the user confirm each use.
	var open, shut []dbus.ObjectPath
	search := map[string]string{"service": Service, "username": name}
	err = conn.Object(busName, servicePath).Call("org.freedesktop.Secret.Service.SearchItems", 0, search).Store(&open, &shut)
	if err == nil && len(open) == 0 && len(shut) > 0 {
		return locked, nil
	}
	return unlocked, ctx.Err()
}

// hangUp closes the process's shared connection, which ends an abandoned call
// and its dialog. The next call connects afresh.
func hangUp() {
	// SessionBus blocks while the abandoned call is still connecting.
	_, _ = within(context.Background(), time.Second, func(context.Context) (*dbus.Conn, error) {
		conn, err := dbus.SessionBus()
		if err == nil {
			err = conn.Close()
		}
		return conn, err
	})
}
