//go:build (dragonfly && cgo) || (freebsd && cgo) || linux || netbsd || openbsd

package keyring

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/godbus/dbus/v5"
)

// An item is where a secret lies.
type item struct{ path, collection dbus.ObjectPath }

const login = servicePath + "/collection/login"

// A sighting is the outcome of a search.
type sighting struct {
	found   []item
	hidden  []dbus.ObjectPath // locked collections that hide what they hold
	refusal error             // of a collection that could not be searched
}

func attributes(name string) map[string]string {
	return map[string]string{"service": Service, "username": name}
}

// search looks for a name in every collection, and raises no dialog.
//
// The service's own SearchItems would have KeePassXC ask for a database's password.
func (b *bus) search(ctx context.Context, name string) (s sighting, err error) {
	collections, err := b.collections(ctx)
	if err != nil {
		return s, err
	}
	// Of any duplicates, the newest is where new items go.
	if first, err := b.target(ctx); err == nil {
		others := slices.DeleteFunc(collections, func(c dbus.ObjectPath) bool { return c == first })
		collections = append([]dbus.ObjectPath{first}, others...)
	}
	for _, collection := range collections {
		var paths []dbus.ObjectPath
		searchErr := results(b.call(ctx, collection, collectionAPI+".SearchItems", attributes(name)), &paths)
		for _, path := range paths {
			s.found = append(s.found, item{path, collection})
		}
		if len(paths) > 0 {
			continue
		}
		locked, err := b.isLocked(ctx, collection, collectionAPI)
		switch err = cmp.Or(err, searchErr); {
		case locked && (err != nil || b.seemsEmpty(ctx, collection)):
			s.hidden = append(s.hidden, collection)
		case errors.Is(err, ErrRefused):
			s.refusal = err
		case err != nil:
			return sighting{}, err
		}
	}
	return s, nil
}

// refuses reports whether a collection does not answer for itself. gnome-keyring
// lists a login keyring that PAM made, but serves it only after a restart.
func (b *bus) refuses(ctx context.Context, collection dbus.ObjectPath) bool {
	_, err := b.isLocked(ctx, collection, collectionAPI)
	return errors.Is(err, ErrRefused)
}

func (b *bus) isLocked(ctx context.Context, path dbus.ObjectPath, api string) (bool, error) {
	return property[bool](ctx, b, path, api, "Locked")
}

func (b *bus) seemsEmpty(ctx context.Context, collection dbus.ObjectPath) bool {
	items, _ := property[[]dbus.ObjectPath](ctx, b, collection, collectionAPI, "Items")
	return len(items) == 0
}

// target returns the collection for a new item. It is go-keyring's choice, unless
// that is a login keyring that refuses.
func (b *bus) target(ctx context.Context) (dbus.ObjectPath, error) {
	collections, err := b.collections(ctx)
	if err != nil || slices.Contains(collections, login) && !b.refuses(ctx, login) {
		return login, err
	}
	var path dbus.ObjectPath
	err = results(b.call(ctx, servicePath, serviceAPI+".ReadAlias", "default"), &path)
	if errors.Is(err, ErrRefused) || err == nil && path == noObject {
		err = fmt.Errorf("%w (the Secret Service has no default keyring)", ErrAbsent)
	}
	return path, err
}

// uncover is search, but if there is nothing in sight, it opens one hidden
// collection after another. Those that stay locked are still hidden.
func (k Keyring) uncover(ctx context.Context, b *bus, name string) (sighting, error) {
	s, err := b.search(ctx, name)
	var locked []dbus.ObjectPath
	for _, collection := range s.hidden {
		if err != nil || len(s.found) > 0 {
			break
		}
		if err = k.open(ctx, b, collection); err == nil {
			s, err = b.search(ctx, name)
		} else if errors.Is(err, ErrLocked) {
			locked, err = append(locked, collection), nil
		}
	}
	s.hidden = locked
	return s, err
}

// find returns the items that have a name. If there are none, the error is
// ErrNotFound only if there is nowhere else that one could be.
func (k Keyring) find(ctx context.Context, b *bus, name string) ([]item, error) {
	s, err := k.uncover(ctx, b, name)
	switch {
	case err != nil || len(s.found) > 0:
		return s.found, err
	case len(s.hidden) > 0:
		return nil, ErrLocked
	case s.refusal != nil:
		return nil, s.refusal
	case b.isKeePassXC(ctx):
		return nil, ErrClosed
	}
	return nil, ErrNotFound
}
