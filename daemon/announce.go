package daemon

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"

	"github.com/pwcompanion/pwcompanion/config"
	"github.com/pwcompanion/pwcompanion/daemon/internal/notify"
	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/companion"
)

// burst is the most alerts that get a desktop notification each.
const burst = 3

// announce delivers the news and then the reminders on each channel, and reports whether
// all arrived. What did not stays due.
func (d *daemon) announce(ctx context.Context, o *companion.Overview) (delivered bool) {
	settings := d.companion.Config.Notify
	delivered = true
	if news, reminders := d.due(o, advice.Desktop); settings.Desktop {
		for _, alerts := range slices.Concat(batches(news, settings), batches(reminders, settings)) {
			delivered = delivered && d.send(ctx, alerts, advice.Desktop)
		}
	}
	if due := slices.Concat(d.due(o, advice.Command)); len(settings.Command) > 0 && len(due) > 0 {
		delivered = d.send(ctx, due, advice.Command) && delivered
	}
	return delivered
}

// batches shares alerts out among desktop notifications.
func batches(alerts []advice.Alert, settings config.Notify) [][]advice.Alert {
	size := 1
	if len(alerts) > burst || settings.HideSites { // without sites, they would look alike
		size = max(len(alerts), 1)
	}
	return slices.Collect(slices.Chunk(alerts, size))
}

// due returns the alerts to deliver on a channel. Those that a refresh under way
// may change or close can wait for it.
func (d *daemon) due(o *companion.Overview, channel advice.Channel) (news, reminders []advice.Alert) {
	o.CountAsSent(d.unrecorded[channel], channel)
	alerts := slices.DeleteFunc(slices.Clone(o.Alerts), func(a advice.Alert) bool {
		return d.catchingUp() && (a.Kind == advice.KindStaleFeed || a.Kind == advice.KindReSplit)
	})
	return o.Due(alerts, channel, d.repartitioned), o.Reminders(alerts, channel)
}

// send makes one delivery, and reports whether it arrived.
func (d *daemon) send(ctx context.Context, alerts []advice.Alert, channel advice.Channel) bool {
	settings := d.companion.Config.Notify
	defer d.busyWith("notify." + channel.String())()
	var err error
	if channel == advice.Desktop {
		err = d.desktop(ctx, message(alerts, settings.HideSites))
	} else {
		err = runCommand(ctx, settings.Command, forCommand(alerts, settings.HideSites))
	}
	if err != nil && ctx.Err() != nil {
		return false
	}
	if !d.delivered(channel, err) {
		return false
	}
	if channel == advice.Desktop && d.blind {
		d.health.Unconfirmed = d.now().UTC()
	}
	d.unrecorded[channel] = append(d.unrecorded[channel], alerts...)
	_ = d.recordDeliveries(ctx) // at once, in case of a crash; assess tries again and reports
	for _, a := range alerts {
		d.log.Info("notified", "kind", a.Kind, "channel", channel.String())
	}
	return true
}

// recordDeliveries marks in the store what has been delivered. Until that works,
// as on a full disk, the daemon's memory keeps those alerts from repeating.
func (d *daemon) recordDeliveries(ctx context.Context) (err error) {
	for channel, alerts := range d.unrecorded {
		// Being stopped now must not lead to a repeat.
		failure := d.companion.MarkSent(context.WithoutCancel(ctx), alerts, channel)
		if err = cmp.Or(err, failure); failure == nil {
			delete(d.unrecorded, channel)
		}
	}
	return err
}

func runCommand(ctx context.Context, argv []string, alerts []advice.Alert) error {
	line, err := json.Marshal(alerts)
	if err != nil {
		return err
	}
	return notify.Command(ctx, argv, line)
}
