package testenv

import (
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"
)

// Dialogs is the user's eye and hand for the dialogs of KeePassXC and KWallet.
type Dialogs struct {
	tb   testing.TB
	seen map[string]bool // by window
}

// WatchDialogs may be called only on the desktop of OnDesktopWith.
func WatchDialogs(tb testing.TB) *Dialogs {
	tb.Helper()
	if os.Getenv(desktopMarker) == "" {
		tb.Fatal("dialogs can be watched only on a private desktop")
	}
	return &Dialogs{tb, make(map[string]bool)}
}

// xdotool's failures are ignored: a window may close at any moment.
func xdotool(args ...string) string {
	out, _ := exec.Command("xdotool", args...).Output()
	return string(out)
}

func (d *Dialogs) windows() []string {
	open := strings.Fields(xdotool("search", "--onlyvisible", "--name", "Access Request|Unlock Database|Delete entry|KDE Wallet"))
	for _, window := range open {
		d.seen[window] = true
	}
	return open
}

// Open returns how many dialogs are waiting for an answer.
func (d *Dialogs) Open() int { return len(d.windows()) }

// Raised returns how many dialogs have been answered, or are still open.
func (d *Dialogs) Raised() int {
	d.windows()
	return len(d.seen)
}

// Await waits until a dialog is open.
func (d *Dialogs) Await() {
	d.tb.Helper()
	d.first()
}

func (d *Dialogs) first() string {
	d.tb.Helper()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
		if open := d.windows(); len(open) > 0 {
			return open[0]
		}
	}
	d.tb.Fatalf("no dialog was raised; the windows are:\n%s", xdotool("search", "--onlyvisible", "--name", ".", "getwindowname", "%@"))
	return ""
}

// Allow waits for KeePassXC's Access Request, and presses Allow Selected.
func (d *Dialogs) Allow() {
	d.tb.Helper()
	d.press(11)
}

// Deny waits for KeePassXC's Access Request, and presses Deny All & Future.
func (d *Dialogs) Deny() {
	d.tb.Helper()
	d.press(70)
}

// Unlock waits for KeePassXC to ask for its database's password, and types it.
func (d *Dialogs) Unlock() {
	d.tb.Helper()
	window := d.first()
	var typed time.Time
	d.untilClosed(window, func() {
		if time.Since(typed) > 15*time.Second { // or the keys came too early
			xdotool("windowfocus", window, "sleep", "0.3", "key", "ctrl+a", "type", "scratch\r") // as in .ci/with-desktop
			typed = time.Now()
		}
	})
}

// press clicks on the row of buttons, so many percent across. It first moves the
// dialog aside, so that no click can hit the next one.
func (d *Dialogs) press(percent int) {
	d.tb.Helper()
	const top = 700
	window := d.first()
	d.untilClosed(window, func() {
		var width, height int
		_, size, _ := strings.Cut(xdotool("getwindowgeometry", window), "Geometry: ")
		if _, err := fmt.Sscanf(size, "%dx%d", &width, &height); err == nil {
			xdotool("windowmove", window, "0", fmt.Sprint(top), "windowraise", window,
				"mousemove", fmt.Sprint(width*percent/100), fmt.Sprint(top+height-25), "click", "1")
		}
	})
}

func (d *Dialogs) untilClosed(window string, try func()) {
	d.tb.Helper()
	for deadline := time.Now().Add(time.Minute); slices.Contains(d.windows(), window); time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			d.tb.Fatalf("the dialog %q stays open", xdotool("getwindowname", window))
		}
		try()
	}
}
