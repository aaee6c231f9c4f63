//go:build (dragonfly && cgo) || (freebsd && cgo) || linux || netbsd || openbsd

package keyring

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/godbus/dbus/v5"
)

const (
	busName     = "org.freedesktop.secrets"
	servicePath = dbus.ObjectPath("/org/freedesktop/secrets")
	noObject    = dbus.ObjectPath("/")

	serviceAPI    = "org.freedesktop.Secret.Service"
	collectionAPI = "org.freedesktop.Secret.Collection"
	itemAPI       = "org.freedesktop.Secret.Item"
	promptAPI     = "org.freedesktop.Secret.Prompt"

	daemonName = "org.freedesktop.DBus"
)

// A bus is a private connection to one run of the Secret Service's provider.
type bus struct {
	conn     *dbus.Conn
	provider string        // its unique name
	timeout  time.Duration // of each call

	subscribed bool
}

// dial connects to the provider. Unlike go-keyring, it never starts a bus.
func dial(ctx context.Context, timeout time.Duration) (*bus, error) {
	conn, err := dbus.SessionBusPrivateNoAutoStartup()
	if err != nil {
		return nil, fmt.Errorf("%w (there is no session bus)", ErrAbsent)
	}
	b := &bus{conn: conn, provider: busName, timeout: timeout}
	limited, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	stop := context.AfterFunc(limited, b.close)
	err = b.greet(limited)
	if !stop() || limited.Err() != nil {
		if err = ctx.Err(); err == nil {
			err = ErrSilent
		}
	}
	if err != nil {
		b.close()
		return nil, err
	}
	return b, nil
}

func (b *bus) greet(ctx context.Context) error {
	if b.conn.Auth(nil) != nil || b.conn.Hello() != nil {
		return fmt.Errorf("%w (the session bus turned this user away)", ErrAbsent)
	}
	// The first call has the bus start the provider, if it can.
	_, err := b.collections(ctx)
	if err == nil {
		b.provider, err = b.owner(ctx, busName)
	}
	if err != nil {
		return fmt.Errorf("%w (no Secret Service is running)", ErrAbsent)
	}
	return nil
}

func (b *bus) close() { _ = b.conn.Close() }

// call calls the provider. Its Err is one of this package's.
func (b *bus) call(ctx context.Context, path dbus.ObjectPath, method string, args ...any) *dbus.Call {
	return b.send(ctx, b.conn.Object(b.provider, path), method, args...)
}

func (b *bus) send(ctx context.Context, to dbus.BusObject, method string, args ...any) *dbus.Call {
	limited, cancel := context.WithTimeout(ctx, b.timeout)
	defer cancel()
	call := to.CallWithContext(limited, method, 0, args...)
	reply, replied := errors.AsType[dbus.Error](call.Err)
	switch {
	case call.Err == nil:
		return call
	case ctx.Err() != nil:
		return &dbus.Call{Err: ctx.Err()}
	case limited.Err() != nil:
		return &dbus.Call{Err: ErrSilent}
	case !replied, reply.Name == daemonName+".Error.ServiceUnknown", reply.Name == daemonName+".Error.NoReply",
		reply.Name == daemonName+".Error.NameHasNoOwner":
		return &dbus.Call{Err: errGone}
	}
	return &dbus.Call{Err: refusal(reply)}
}

// refusal keeps only the name of an error from the bus, as its text may name a
// collection.
func refusal(err error) error {
	if reply, ok := errors.AsType[dbus.Error](err); ok {
		return fmt.Errorf("%w (%s)", ErrRefused, reply.Name)
	}
	return ErrRefused
}

// results stores the results of a call.
func results(call *dbus.Call, into ...any) error {
	if call.Err == nil && call.Store(into...) != nil {
		return fmt.Errorf("%w (its answer is malformed)", ErrRefused)
	}
	return call.Err
}

func property[T any](ctx context.Context, b *bus, path dbus.ObjectPath, api, name string) (value T, err error) {
	err = results(b.call(ctx, path, daemonName+".Properties.Get", api, name), &value)
	return value, err
}

func (b *bus) collections(ctx context.Context) ([]dbus.ObjectPath, error) {
	return property[[]dbus.ObjectPath](ctx, b, servicePath, serviceAPI, "Collections")
}

func (b *bus) owner(ctx context.Context, name string) (owner string, err error) {
	err = results(b.send(ctx, b.conn.BusObject(), daemonName+".GetNameOwner", name), &owner)
	return owner, err
}
