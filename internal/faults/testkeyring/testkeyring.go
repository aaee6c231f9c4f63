//go:build linux

// Package testkeyring puts the keyring of testenv.OnDesktopWith into the states in
// which real keyrings fail.
package testkeyring

import (
	"os"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/godbus/dbus/v5"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

const (
	secrets     = "org.freedesktop.secrets"
	servicePath = dbus.ObjectPath("/org/freedesktop/secrets")
	service     = "org.freedesktop.Secret.Service."
	password    = "scratch" // set by .ci/with-desktop
)

// A Keyring is a connection to the keyring on a test's private bus.
type Keyring struct {
	t    *testing.T
	conn *dbus.Conn
}

// OnDesktop is OnDesktopWith for gnome-keyring.
func OnDesktop(t *testing.T) *Keyring {
	t.Helper()
	return OnDesktopWith(t, testenv.GnomeKeyring)
}

// OnDesktopWith is testenv.OnDesktopWith, but returns nil for false. There is no
// other way to a Keyring, so none can reach the user's own.
func OnDesktopWith(t *testing.T, p testenv.Provider) *Keyring {
	t.Helper()
	if !testenv.OnDesktopWith(t, p) {
		return nil
	}
	conn, err := dbus.Connect(os.Getenv("DBUS_SESSION_BUS_ADDRESS"))
	k := &Keyring{t, conn}
	k.check(err)
	t.Cleanup(func() { _ = conn.Close() })
	return k
}

// In returns the keyring for a subtest.
func (k *Keyring) In(t *testing.T) *Keyring { return &Keyring{t, k.conn} }

func (k *Keyring) check(err error) {
	k.t.Helper()
	if err != nil {
		k.t.Fatal(err)
	}
}

func (k *Keyring) call(path dbus.ObjectPath, method string, args ...any) *dbus.Call {
	k.t.Helper()
	call := k.conn.Object(secrets, path).Call(method, 0, args...)
	k.check(call.Err)
	return call
}

func (k *Keyring) await(what string, ok func() bool) {
	k.t.Helper()
	for deadline := time.Now().Add(time.Minute); !ok(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			k.t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// SaysLocked reports whether the provider calls a collection locked, or lacks it.
func (k *Keyring) SaysLocked(name string) bool {
	locked := true
	_ = k.conn.Object(secrets, collection(name)).StoreProperty("org.freedesktop.Secret.Collection.Locked", &locked)
	return locked
}

func collection(name string) dbus.ObjectPath {
	return servicePath + "/collection/" + dbus.ObjectPath(name)
}

func (k *Keyring) paths() []dbus.ObjectPath {
	var open, shut []dbus.ObjectPath
	k.check(k.call(servicePath, service+"SearchItems", map[string]string{"service": "pwcompanion"}).Store(&open, &shut))
	return slices.Concat(open, shut)
}

// Count returns how many items pwcompanion has in the keyring.
func (k *Keyring) Count() int { return len(k.paths()) }

// Empty deletes pwcompanion's items.
func (k *Keyring) Empty() {
	for _, path := range k.paths() {
		k.call(path, "org.freedesktop.Secret.Item.Delete")
	}
}

// Freeze makes the keyring hang.
func (k *Keyring) Freeze() (thaw func()) {
	pid := k.pid(secrets)
	k.check(syscall.Kill(pid, syscall.SIGSTOP))
	thaw = func() { _ = syscall.Kill(pid, syscall.SIGCONT) }
	k.t.Cleanup(thaw)
	return thaw
}

// Stop ends the keyring, and returns once the bus has seen it go.
func (k *Keyring) Stop() {
	k.check(syscall.Kill(k.pid(secrets), syscall.SIGKILL))
	for present := true; present; {
		k.check(k.conn.BusObject().Call("org.freedesktop.DBus.NameHasOwner", 0, secrets).Store(&present))
	}
}

// StopBus ends the private bus, and returns once it takes no more connections.
func (k *Keyring) StopBus() {
	k.check(syscall.Kill(k.pid("org.freedesktop.DBus"), syscall.SIGKILL))
	for {
		conn, err := dbus.SessionBusPrivateNoAutoStartup()
		if err != nil {
			return
		}
		_ = conn.Close()
	}
}

func (k *Keyring) pid(name string) int {
	var pid uint32
	k.check(k.conn.BusObject().Call("org.freedesktop.DBus.GetConnectionUnixProcessID", 0, name).Store(&pid))
	if pid <= 1 {
		k.t.Fatalf("the bus knows no process for %s", name)
	}
	return int(pid)
}
