package doctor

import (
	"context"
	"fmt"

	"github.com/pwcompanion/pwcompanion/daemon"
	"github.com/pwcompanion/pwcompanion/internal/health"
	"github.com/pwcompanion/pwcompanion/internal/plain"
)

// byProxy marks what was tried in place of a daemon.
const byProxy = " (tried from here, as no daemon runs)"

// trials tries the sources and the channels as a daemon would. usable says that the store can be read.
func (d *doctor) trials(ctx context.Context, usable bool) {
	if usable {
		d.sources(ctx)
	}
	settings := d.Config.Notify
	desktop, command := daemon.NotifyTest(ctx, settings)
	switch {
	case desktop != nil:
		d.found("desktop", Warn, desktop.Error(), "run it in a desktop session, or set command"+health.UnderNotify(d.Paths))
	case settings.Desktop:
		d.desktopSent("a test notification was sent" + byProxy)
	}
	switch {
	case command != nil:
		d.found("command", Fail, command.Error(), health.MendCommand(d.Paths))
	case len(settings.Command) > 0:
		d.found("command", OK, "it ran, with an empty list of alerts"+byProxy, "")
	}
}

func (d *doctor) sources(ctx context.Context) {
	sources, err := d.Watched(ctx)
	if err != nil {
		d.found("sources", Fail, err.Error(), "pwcompanion doctor")
	}
	unattended := *d.Companion
	unattended.Ask, unattended.Unattended = nil, true
	for _, src := range sources {
		switch logins, unread, err := unattended.Probe(ctx, src); {
		case err != nil:
			d.found("source", Fail, fmt.Sprintf("%s: %v", src.Name(), err), d.sourceFix(src))
		case logins == 0:
			d.found("source", Fail, src.Name()+" has no logins", d.sourceFix(src))
		case unread > 0:
			d.partlyRead(src.Name(), src, unread)
		default:
			d.found("source", OK, src.Name()+": "+plain.Count(logins, "login")+byProxy, "")
		}
	}
}
