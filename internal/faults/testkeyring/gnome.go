//go:build linux

package testkeyring

import (
	"encoding/binary"
	"io"
	"net"
	"os"
	"path/filepath"

	"github.com/godbus/dbus/v5"
	ss "github.com/zalando/go-keyring/secret_service"
)

const gnome = "org.gnome.keyring.InternalUnsupportedGuiltRiddenInterface."

// Lock locks gnome-keyring's login keyring. Unless Ignore has been called, no unlock dialog can be
// shown, which gnome-keyring reports as one that was dismissed.
func (k *Keyring) Lock() { k.LockNamed("login") }

// LockNamed is Lock for any of gnome-keyring's keyrings.
func (k *Keyring) LockNamed(name string) {
	k.call(servicePath, service+"Lock", []dbus.ObjectPath{collection(name)})
}

// LogIn unlocks gnome-keyring as PAM does, which makes a login keyring if there is none.
func (k *Keyring) LogIn() {
	const unlock, header = 1, 12
	control := filepath.Join(os.Getenv("XDG_RUNTIME_DIR"), "keyring", "control") // set by .ci/with-desktop
	conn, err := new(net.Dialer).DialContext(k.t.Context(), "unix", control)
	k.check(err)
	defer conn.Close()
	request := []byte{0}
	for _, n := range []uint32{header + uint32(len(password)), unlock, uint32(len(password))} {
		request = binary.BigEndian.AppendUint32(request, n)
	}
	_, err = conn.Write(append(request, password...))
	k.check(err)
	var reply [8]byte
	_, err = io.ReadFull(conn, reply[:])
	k.check(err)
	if result := binary.BigEndian.Uint32(reply[4:]); result != 0 {
		k.t.Fatalf("gnome-keyring answered the login with %d", result)
	}
}

// Unlock does what the user would in gnome-keyring's dialog.
func (k *Keyring) Unlock() {
	k.call(servicePath, gnome+"UnlockWithMasterPassword", collection("login"), k.masterPassword())
}

func (k *Keyring) masterPassword() ss.Secret {
	var session dbus.ObjectPath
	k.check(k.call(servicePath, service+"OpenSession", "plain", dbus.MakeVariant("")).Store(new(dbus.Variant), &session))
	return ss.NewSecret(session, password)
}

// AddDefault makes a keyring in gnome-keyring, which becomes the default.
func (k *Keyring) AddDefault(name string) {
	label := map[string]dbus.Variant{"org.freedesktop.Secret.Collection.Label": dbus.MakeVariant(name)}
	k.call(servicePath, gnome+"CreateWithMasterPassword", label, k.masterPassword())
	k.call(servicePath, service+"SetAlias", "default", collection(name))
}

// RemoveLogin deletes gnome-keyring's login keyring.
func (k *Keyring) RemoveLogin() {
	var prompt dbus.ObjectPath
	k.check(k.call(collection("login"), "org.freedesktop.Secret.Collection.Delete").Store(&prompt))
	if prompt != "/" {
		k.call(prompt, "org.freedesktop.Secret.Prompt.Prompt", "")
	}
	k.await("the login keyring to go", func() bool { return k.SaysLocked("login") })
}

// Ignore stands in for a user who never answers. The channel gets a value for
// each dialog that is raised.
func (k *Keyring) Ignore() <-chan struct{} {
	raised := make(chan struct{}, 16)
	k.check(k.conn.ExportMethodTable(map[string]any{
		"BeginPrompting": func(dbus.ObjectPath) *dbus.Error { raised <- struct{}{}; return nil },
		"StopPrompting":  func(dbus.ObjectPath) *dbus.Error { return nil },
	}, "/org/gnome/keyring/Prompter", "org.gnome.keyring.internal.Prompter"))
	_, err := k.conn.RequestName("org.gnome.keyring.SystemPrompter", 0)
	k.check(err)
	return raised
}
