package daemon

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pwcompanion/pwcompanion/config"
	"github.com/pwcompanion/pwcompanion/daemon/internal/notify"
	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/plain"
)

// burst is the most alerts that get a desktop notification each.
const burst = 3

// announce delivers the alerts that are news on each channel, and records that.
// What could not be delivered stays news.
func (d *daemon) announce(ctx context.Context, o *companion.Overview) (delivered bool, err error) {
	settings := d.companion.Config.Notify
	delivered = true
	send := func(alerts []advice.Alert, channel advice.Channel, name string, deliver func([]advice.Alert) error) {
		shown := alerts
		if settings.HideSites {
			shown = withoutSites(alerts)
		}
		failure := deliver(shown)
		if d.trouble("cannot notify the "+name, failure); failure != nil {
			delivered = false
			return
		}
		for _, a := range alerts {
			d.log.Info("notified", "kind", a.Kind, "channel", name)
		}
		// Being stopped now must not lead to a repeat.
		err = errors.Join(err, d.companion.MarkSent(context.WithoutCancel(ctx), alerts, channel))
	}

	if due := o.Due(o.Alerts, advice.Desktop, d.runs.Repartition); settings.Desktop && len(due) > 0 {
		size := 1
		if len(due) > burst {
			size = len(due)
		}
		for alerts := range slices.Chunk(due, size) {
			send(alerts, advice.Desktop, "desktop", func(alerts []advice.Alert) error { return d.desktop(ctx, message(alerts)) })
		}
	}
	if due := o.Due(o.Alerts, advice.Command, d.runs.Repartition); len(settings.Command) > 0 && len(due) > 0 {
		send(due, advice.Command, "command", func(alerts []advice.Alert) error { return runCommand(ctx, settings.Command, alerts) })
	}
	return delivered, err
}

func runCommand(ctx context.Context, argv []string, alerts []advice.Alert) error {
	line, err := json.Marshal(alerts)
	if err != nil {
		return err
	}
	return notify.Command(ctx, argv, line)
}

// message words one alert, or a summary of several.
func message(alerts []advice.Alert) notify.Message {
	first := alerts[0]
	m := notify.Message{Title: first.Kind.Title(), Body: first.Message, Urgent: first.Kind == advice.KindLeaked}
	if len(alerts) > 1 {
		var lines []string
		for _, a := range alerts[:min(len(alerts), burst)] {
			lines = append(lines, a.Brief)
		}
		m.Title = fmt.Sprintf("%s, and %s", m.Title, plain.Count(len(alerts)-1, "more alert"))
		m.Body = strings.Join(slices.Compact(lines), "\n") + "\nSee them all: pwcompanion status"
	}
	if first.Breach != "" || len(first.Parts) > 0 {
		m.Body += "\n" + advice.Credit
	}
	return m
}

// withoutSites strips alerts of all that a lock screen should not show.
func withoutSites(alerts []advice.Alert) []advice.Alert {
	stripped := make([]advice.Alert, len(alerts))
	for i, a := range alerts {
		const command = "pwcompanion status"
		brief := a.Kind.Title() + "."
		// An ID is a digest of its subject, which could be guessed.
		stripped[i] = advice.Alert{Kind: a.Kind, Brief: brief, Message: brief + " For details: " + command, Command: command, Accounts: []string{}}
	}
	return stripped
}

// NotifyTest sends a test notification by each way that the settings turn on.
// The command gets an empty list of alerts.
func NotifyTest(ctx context.Context, settings config.Notify) (desktop, command error) {
	if settings.Desktop {
		desktop = notify.Desktop(ctx, notify.Message{Title: "pwcompanion", Body: "This is a test. Notifications work."})
	}
	if len(settings.Command) > 0 {
		command = runCommand(ctx, settings.Command, []advice.Alert{})
	}
	return desktop, command
}
