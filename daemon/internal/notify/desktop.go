// Package notify delivers messages to the desktop and to a program of the
// user's choice. Their text comes from feeds and vaults, so it is never read as
// markup or code, and never appears in an error.
package notify

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"strings"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/plain"
)

const (
	desktopTimeout = 15 * time.Second

	// In characters. Windows refuses a toast of more than 5 KB.
	maxTitle = 120
	maxBody  = 800
)

// ErrNoDesktop means that there is no session bus or no notification server.
var ErrNoDesktop = errors.New("no desktop to notify")

// ErrNoBus is the ErrNoDesktop of a process that is in no desktop session.
var ErrNoBus = fmt.Errorf("%w: no session bus is running", ErrNoDesktop)

// Message is one notification, in plain text.
type Message struct {
	Title, Body string
	// Urgent asks a Linux desktop to show it until it is dismissed.
	Urgent bool
	// Buttons are shown where the server has them. A click on the notification itself
	// presses the first. About comes back with the press, and does not leave this process.
	Buttons []Button
	About   []string
}

// A Button is an action that a notification offers.
type Button struct{ Key, Label string }

// A Press is the user's choice of a button.
type Press struct {
	Button
	About []string
}

// A Desk shows notifications, and stays connected to hear of their buttons. It is not
// safe for concurrent use.
type Desk struct {
	bus     *bus // nil until it is needed
	presses chan Press
	missed  bool // the last notification found no server, so the bus cannot start one
}

// NewDesk returns a Desk, which the caller must close.
func NewDesk() *Desk { return &Desk{presses: make(chan Press, maxLive)} }

// Presses gives at most one press for each notification.
func (d *Desk) Presses() <-chan Press { return d.presses }

// Close hangs up. The buttons that are on the screen do nothing from then on.
func (d *Desk) Close() {
	if d.bus != nil {
		d.bus.close()
		d.bus = nil
	}
}

// Desktop shows one message that has no buttons.
func Desktop(ctx context.Context, m Message) error {
	d := NewDesk()
	defer d.Close()
	return d.Show(ctx, m)
}

// Show shows m, cut short if it is very long. It gives up after 15 seconds.
func (d *Desk) Show(ctx context.Context, m Message) error {
	ctx, cancel := context.WithTimeout(ctx, desktopTimeout)
	defer cancel()
	m = m.clean()
	switch runtime.GOOS {
	case "darwin":
		return macOS(m).run(ctx)
	case "windows":
		return windows(m, os.Getenv("SystemRoot")).run(ctx)
	}
	if err := d.connect(ctx); err != nil {
		return err
	}
	err := d.bus.show(ctx, m)
	d.missed = errors.Is(err, ErrNoDesktop)
	return err
}

// Probe returns ErrNoDesktop if a notification would find no server. It shows nothing and starts
// nothing. Outside freedesktop systems it cannot tell, and returns nil.
func (d *Desk) Probe(ctx context.Context) error {
	if runtime.GOOS == "darwin" || runtime.GOOS == "windows" {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, desktopTimeout)
	defer cancel()
	if err := d.connect(ctx); err != nil {
		return err
	}
	return d.bus.findServer(ctx, d.missed)
}

func (d *Desk) connect(ctx context.Context) (err error) {
	if d.bus == nil || !d.bus.conn.Connected() {
		d.Close()
		d.bus, err = dial(ctx, d.presses)
	}
	return err
}

// clean leaves valid UTF-8 whose only control characters are the body's line
// breaks.
func (m Message) clean() Message {
	lines := strings.Split(m.Body, "\n")
	for i, line := range lines {
		lines[i] = plain.Line(line)
	}
	m.Title = shorten(plain.Line(m.Title), maxTitle)
	m.Body = shorten(strings.Join(lines, "\n"), maxBody)
	return m
}

func shorten(s string, most int) string {
	if runes := []rune(s); len(runes) > most {
		return string(runes[:most-1]) + "…"
	}
	return s
}

// macOS passes the text as arguments to a fixed script.
func macOS(m Message) program {
	return program{argv: []string{
		"/usr/bin/osascript",
		"-e", "on run argv",
		"-e", "display notification (item 2 of argv) with title (item 1 of argv)",
		"-e", "end run",
		"--", m.Title, m.Body,
	}}
}

// toastScript shows a toast under PowerShell's application ID, since Windows
// drops those of an ID that it does not know. It has no double quotes, which
// PowerShell would lose from its command line.
const toastScript = `$ErrorActionPreference = 'Stop'; ` +
	`$manager = [Windows.UI.Notifications.ToastNotificationManager, Windows.UI.Notifications, ContentType = WindowsRuntime]; ` +
	`$xml = $manager::GetTemplateContent([Windows.UI.Notifications.ToastTemplateType]::ToastText02); ` +
	`$text = $xml.GetElementsByTagName('text'); ` +
	`[void]$text.Item(0).AppendChild($xml.CreateTextNode([string]$env:PWCOMPANION_TOAST_TITLE)); ` +
	`[void]$text.Item(1).AppendChild($xml.CreateTextNode([string]$env:PWCOMPANION_TOAST_BODY)); ` +
	`$toast = [Windows.UI.Notifications.ToastNotification]::new($xml); ` +
	`$manager::CreateToastNotifier('{1AC14E77-02E7-4E5D-B744-2EB1AE5198B7}\WindowsPowerShell\v1.0\powershell.exe').Show($toast)`

// windows passes the text in the environment, because PowerShell reads all of
// its command line as code.
func windows(m Message, systemRoot string) program {
	return program{
		argv: []string{
			systemRoot + `\System32\WindowsPowerShell\v1.0\powershell.exe`,
			"-NoProfile", "-NonInteractive", "-Command", toastScript,
		},
		env: []string{"PWCOMPANION_TOAST_TITLE=" + m.Title, "PWCOMPANION_TOAST_BODY=" + m.Body},
	}
}
