package daemon

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"reflect"
	"slices"

	"github.com/pwcompanion/pwcompanion/config"
	"github.com/pwcompanion/pwcompanion/daemon/internal/notify"
	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/health"
)

var testMessage = notify.Message{Title: "pwcompanion", Body: "This is a test. Notifications work."}

// publish writes the daemon's health, if that has changed. What fails is tried again at the next tick.
func (d *daemon) publish() {
	if reflect.DeepEqual(d.health, d.published) {
		return
	}
	err := d.health.Publish(d.companion.Paths)
	if d.trouble("cannot publish its health", err); err == nil {
		d.published = d.health
		d.published.Sources = slices.Clone(d.health.Sources)
	}
}

func (d *daemon) checking() bool { return d.health.ChecksBegun > d.health.ChecksEnded }

// beginCheck has every part tried again, as doctor has asked. The channels are tried at once.
func (d *daemon) beginCheck(ctx context.Context) {
	d.health.ChecksBegun++
	d.publish()
	d.companion.Keyring.AskAgain()
	d.reloadSettings(ctx)
	settings := d.companion.Config.Notify
	if settings.Desktop {
		d.delivered(advice.Desktop, d.desktop(ctx, testMessage))
	}
	if len(settings.Command) > 0 {
		d.delivered(advice.Command, runCommand(ctx, settings.Command, []advice.Alert{}))
	}
	if d.health.Refresh.Fault != "" {
		d.refreshRetry.at = d.now()
	}
	for _, f := range d.sources {
		f.touched, f.anew = true, true
	}
	d.reassess = true
}

// endCheck answers a check, unless part of it is still under way.
func (d *daemon) endCheck() {
	if d.refreshing == nil {
		d.health.ChecksEnded = d.health.ChecksBegun
	}
}

// busyWith publishes what the daemon is about to wait for, and returns a function to call after that.
func (d *daemon) busyWith(what string) (done func()) {
	d.health.Busy = what
	d.publish()
	return func() {
		d.health.Busy = ""
		d.publish()
	}
}

// delivered takes in the outcome of a delivery, and reports whether it arrived.
func (d *daemon) delivered(channel advice.Channel, err error) bool {
	if channel == advice.Desktop {
		d.probing = errors.Is(err, notify.ErrNoDesktop) // which a probe can see the end of
		d.health.Desktop.Note(d.now(), err, d.desktopFix(err))
	} else {
		d.health.Command.Note(d.now(), err, health.MendCommand(d.companion.Paths))
	}
	d.trouble("cannot notify the "+channel.String(), err)
	return err == nil
}

func (d *daemon) desktopFix(err error) string {
	fix := "start your notification server"
	if errors.Is(err, notify.ErrNoBus) {
		fix = "start it again from your desktop session, with " + health.Restart
	}
	return fix + "; or set desktop = false and a command" + health.UnderNotify(d.companion.Paths)
}

// probeDesktop looks for the desktop, if that is the only channel and nothing has been sent to it,
// since the first leak would be what showed that there is none. It also sees a missing one come back.
func (d *daemon) probeDesktop(ctx context.Context) {
	settings := d.companion.Config.Notify
	if d.probe == nil || !d.probing {
		return
	}
	if settings.Desktop && (len(settings.Command) == 0 || d.health.Desktop.Fault != "") {
		if err := d.probe(ctx); err != nil {
			d.health.Desktop.Note(d.now(), err, d.desktopFix(err))
			return
		}
	}
	d.health.Desktop = health.Part{}
}

// findProgram notes whether the daemon could be started again.
func (d *daemon) findProgram() {
	if d.program == "" {
		return
	}
	if _, err := os.Stat(d.program); errors.Is(err, fs.ErrNotExist) {
		d.health.Program.Note(d.now(), errors.New("its program has been moved or removed, so it will not start again"), health.Restart)
	} else {
		d.health.Program = health.Part{}
	}
}

// forgetChannels drops what is known of the channels whose settings have changed.
func (d *daemon) forgetChannels(was, now config.Notify) {
	if was.Desktop != now.Desktop {
		d.health.Desktop, d.probing = health.Part{}, true
	}
	if !slices.Equal(was.Command, now.Command) {
		d.health.Command = health.Part{}
	}
}

// NotifyTest sends a test notification from this process, by each way that the settings
// turn on. The command gets an empty list of alerts.
func NotifyTest(ctx context.Context, settings config.Notify) (desktop, command error) {
	if settings.Desktop {
		desktop = notify.Desktop(ctx, testMessage)
	}
	if len(settings.Command) > 0 {
		command = runCommand(ctx, settings.Command, []advice.Alert{})
	}
	return desktop, command
}
