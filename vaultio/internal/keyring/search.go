//go:build (dragonfly && cgo) || (freebsd && cgo) || linux || netbsd || openbsd

package keyring

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/godbus/dbus/v5"
)

// An item is where a secret lies.
type item struct{ path, collection dbus.ObjectPath }

// search looks for a name in every collection, and raises no dialog. It also
// returns the locked collections that hide what they hold.
//
// The service's own SearchItems would have KeePassXC ask for a database's password.
func (b *bus) search(ctx context.Context, name string) (found []item, hidden []dbus.ObjectPath, err error) {
	collections, err := b.collections(ctx)
	if err != nil {
		return nil, nil, err
	}
	// Of any duplicates, the newest is where go-keyring writes.
	if first, err := b.target(ctx); err == nil {
		others := slices.DeleteFunc(collections, func(c dbus.ObjectPath) bool { return c == first })
		collections = append([]dbus.ObjectPath{first}, others...)
	}
	attributes := map[string]string{"service": Service, "username": name}
	for _, collection := range collections {
		var paths []dbus.ObjectPath
		searchErr := results(b.call(ctx, collection, collectionAPI+".SearchItems", attributes), &paths)
		for _, path := range paths {
			found = append(found, item{path, collection})
		}
		if len(paths) > 0 {
			continue
		}
		locked, err := b.isLocked(ctx, collection, collectionAPI)
		switch {
		case err != nil:
			return nil, nil, err
		case locked && (searchErr != nil || b.seemsEmpty(ctx, collection)):
			hidden = append(hidden, collection)
		case searchErr != nil:
			return nil, nil, searchErr
		}
	}
	return found, hidden, nil
}

func (b *bus) isLocked(ctx context.Context, path dbus.ObjectPath, api string) (bool, error) {
	return property[bool](ctx, b, path, api, "Locked")
}

func (b *bus) seemsEmpty(ctx context.Context, collection dbus.ObjectPath) bool {
	items, _ := property[[]dbus.ObjectPath](ctx, b, collection, collectionAPI, "Items")
	return len(items) == 0
}

// target returns the collection in which go-keyring puts a new item.
func (b *bus) target(ctx context.Context) (dbus.ObjectPath, error) {
	const login = servicePath + "/collection/login"
	collections, err := b.collections(ctx)
	if err != nil || slices.Contains(collections, login) {
		return login, err
	}
	var path dbus.ObjectPath
	err = results(b.call(ctx, servicePath, serviceAPI+".ReadAlias", "default"), &path)
	if errors.Is(err, ErrRefused) || err == nil && path == noObject {
		err = fmt.Errorf("%w (the Secret Service has no default keyring)", ErrAbsent)
	}
	return path, err
}

// find returns the items that have a name, or ErrNotFound. If there are none in
// sight, it opens one hidden collection after another.
func (k Keyring) find(ctx context.Context, b *bus, name string) ([]item, error) {
	found, hidden, err := b.search(ctx, name)
	missing := ErrNotFound
	for _, collection := range hidden {
		if err != nil || len(found) > 0 {
			break
		}
		if err = k.open(ctx, b, collection); err == nil {
			found, _, err = b.search(ctx, name)
		} else if errors.Is(err, ErrLocked) {
			missing, err = err, nil
		}
	}
	if err == nil && len(found) == 0 {
		err = missing
	}
	return found, err
}
