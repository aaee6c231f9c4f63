//go:build linux

package testkeyring

import (
	"os"
	"path/filepath"

	"github.com/godbus/dbus/v5"
)

// FirstDatabase is the name of the database that KeePassXC starts with.
const FirstDatabase = "keyring"

const keePassXC = "org.keepassxc.KeePassXC.MainWindow."

// Database returns the path of a KeePassXC database in the desktop's scratch home.
func (k *Keyring) Database(name string) string { return filepath.Join(os.Getenv("HOME"), name+".kdbx") }

// OpenDatabase unlocks a database, in KeePassXC's active tab.
func (k *Keyring) OpenDatabase(name string) {
	k.call("/keepassxc", keePassXC+"openDatabase", k.Database(name), password)
	k.await("the database to open", func() bool { return !k.SaysLocked(name) })
}

// LockDatabases locks all of KeePassXC's tabs.
func (k *Keyring) LockDatabases() {
	k.await("the database to lock", func() bool {
		k.call("/keepassxc", keePassXC+"lockAllDatabases") // which it ignores while it is busy
		return k.SaysLocked(FirstDatabase)
	})
}

// CloseDatabases closes all of KeePassXC's tabs.
func (k *Keyring) CloseDatabases() {
	k.await("the tabs to close", func() bool {
		k.call("/keepassxc", keePassXC+"closeAllDatabases")
		var open []dbus.ObjectPath
		k.check(k.conn.Object(secrets, servicePath).StoreProperty(service+"Collections", &open))
		return len(open) == 0
	})
}
