package daemon

import (
	"context"
	"net/url"
	"time"

	"github.com/pwcompanion/pwcompanion/daemon/internal/notify"
	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/browser"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/report"
)

var (
	openButton   = notify.Button{Key: "open", Label: "Open the report"}
	putOffButton = notify.Button{Key: "later", Label: "Remind me in a week"}
)

// pageLife is how long a browser has to read the report.
const pageLife = 5 * time.Minute

// pressed does what a button says, to the alerts as they now stand. A button that
// fails says so, or the user would wait for nothing.
func (d *daemon) pressed(ctx context.Context, p notify.Press) {
	var err error
	var title, failure string
	switch p.Button {
	case openButton:
		title, failure, err = "Run pwcompanion report to see the report", "It could not be opened", d.openReport(ctx, p.About)
	case putOffButton:
		title, failure, err = "Run pwcompanion status to see the alert", "No reminder could be set", d.companion.PutOff(ctx, p.About)
	}
	switch {
	case err == nil:
		d.log.Info("button pressed", "button", p.Key)
	case ctx.Err() == nil:
		d.log.Warn("button failed", "button", p.Key, "error", err)
		d.complain(ctx, title, failure, err)
	}
	d.reassess = true
}

// openReport shows the report in the browser, at the first of some alerts that is still open.
func (d *daemon) openReport(ctx context.Context, ids []string) error {
	// Nothing tells whether the page is read, so done --all must take none of its steps as made.
	unread := func(*companion.Overview) advice.Fold { return advice.Fold{Whole: true} }
	o, err := d.companion.Plan(ctx, companion.PlanOptions{Fold: unread})
	if err != nil {
		return err
	}
	html, err := report.RenderAt(o, ids)
	if err != nil {
		return err
	}
	d.pageWritten = d.now()
	path, err := d.pages.Write(ctx, html)
	if err == nil {
		err = browser.Open(ctx, (&url.URL{Scheme: "file", Path: path}).String())
	}
	return err
}

// clearPages removes the reports. If that fails, it is tried again after pageLife.
func (d *daemon) clearPages() {
	err := d.pages.Clear()
	d.trouble("cannot remove the report", err)
	if d.pageWritten = d.now(); err == nil {
		d.pageWritten = time.Time{}
	}
}
