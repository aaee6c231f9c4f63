package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"
)

// A Provider is a program that can serve as the desktop's keyring.
type Provider string

// The providers. Each starts unlocked, and with its default settings.
const (
	GnomeKeyring Provider = "gnome-keyring"
	KeePassXC    Provider = "keepassxc" // asks before each read: see Dialogs
	KWallet      Provider = "kwallet"
)

var providerTools = map[Provider][]string{
	GnomeKeyring: {"gnome-keyring-daemon"},
	KeePassXC:    {"keepassxc", "keepassxc-cli", "xdotool"},
	KWallet:      {"kwalletd5", "xdotool"},
}

const desktopMarker = "PWCOMPANION_TEST_DESKTOP"

// OnDesktop is OnDesktopWith for gnome-keyring.
func OnDesktop(t *testing.T) bool {
	t.Helper()
	return OnDesktopWith(t, GnomeKeyring)
}

// OnDesktopWith reports whether the calling top-level test is running on a private
// session bus, beside a real keyring and notification server. If not, it runs
// the test again there and returns false, and the caller should return.
func OnDesktopWith(t *testing.T, p Provider) bool {
	t.Helper()
	if os.Getenv(desktopMarker) == t.Name() {
		return true
	}
	for _, tool := range append([]string{"dbus-run-session", "dbus-send", "dunst", "Xvfb"}, providerTools[p]...) {
		Tool(t, tool)
	}
	script := filepath.Join(Root(), ".ci", "with-desktop")
	cmd := exec.CommandContext(t.Context(), "bash", script, "--keyring", string(p), os.Args[0], "-test.run=^"+t.Name()+"$", "-test.v", "-test.timeout=8m")
	cmd.Env = append(os.Environ(), desktopMarker+"="+t.Name())
	cmd.WaitDelay = time.Minute // for a server that outlives the script, and holds its output open
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("on the desktop: %v\n%s", err, out)
	}
	t.Logf("on the desktop:\n%s", out)
	return false
}

// KillBus points this process at DeadBus, unless OnDesktop started it. Call it
// from TestMain.
func KillBus() {
	if os.Getenv(desktopMarker) == "" {
		_ = os.Setenv("DBUS_SESSION_BUS_ADDRESS", DeadBus)
	}
}
