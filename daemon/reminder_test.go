//go:build unix

package daemon

import (
	"errors"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/daemon/internal/notify"
	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/companion"
)

const leakReminder = "Reminder: change your password at "

// leak has a breach of forum.example, which opens another site, notified just now.
func (r *rig) leak(other string) {
	r.Helper()
	r.add("summer", "forum.example", other)
	r.feed.list("forum.example", breached)
	r.start()
	r.expect(leakTitle)
}

// press presses a button of the notification for the first alert.
func (r *rig) press(button notify.Button) {
	r.Helper()
	r.d.pressed(r.Context(), notify.Press{Button: button, About: r.status().Alerts[0].IDs()})
	r.settle()
}

func (r *rig) giveOwnPassword(site string) {
	r.Helper()
	_, err := r.user.Done(r.Context(), companion.Deed{Password: ownPassword()}, companion.Ref{Site: site})
	must(r, err)
	r.touch(r.paths.Store)
}

// idle has no schedule wake the daemon, so that a reminder must.
const idle = "schedule = {refresh = '@every 20000h', repartition = '@every 20000h'}"

func TestValuableLeakIsMentionedOnceMore(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.configure(quiet, idle, r.recorder())
	r.leak("paypal.com")
	r.jump(week - time.Second)
	r.expect()
	r.pass(time.Second)
	r.expect(leakReminder + "paypal.com")
	for range 8 {
		r.start()
		r.jump(30 * day)
	}
	r.expect()
	if sent := r.sentOf(advice.KindLeaked); len(sent) != 2 || sent[1].Message != "Reminder: "+sent[0].Message {
		t.Errorf("the command got %+v", sent)
	}
}

func TestWhichLeaksAreMentionedAgain(t *testing.T) {
	t.Parallel()
	for name, test := range map[string]struct {
		other string
		then  func(*rig)
		want  []string
	}{
		"lesser account":   {"shop.example", func(*rig) {}, nil},
		"valuable is safe": {"paypal.com", func(r *rig) { r.giveOwnPassword("paypal.com") }, nil},
		"lesser is safe":   {"paypal.com", func(r *rig) { r.giveOwnPassword("forum.example") }, []string{leakReminder}},
		"dismissed": {"paypal.com", func(r *rig) {
			_, err := r.user.Dismiss(r.Context(), r.status().Alerts[0].ID)
			must(r, err)
		}, nil},
		"marks renewed during downtime": {"paypal.com", func(r *rig) {
			r.stop()
			r.jump(100*day - week)
		}, []string{leakReminder}},
		"no desktop at first": {"paypal.com", func(r *rig) {
			r.desktop = func() error { return errors.New("no desktop") }
			r.jump(week)
			r.desktop = nil
		}, []string{leakReminder}},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, quiet)
			r.leak(test.other)
			test.then(r)
			r.jump(week)
			r.start()
			r.expect(test.want...)
		})
	}
}

func TestPutOff(t *testing.T) {
	t.Parallel()
	t.Run("stands in for the reminder, and can be repeated", func(t *testing.T) {
		r := newRig(t, quiet, idle)
		r.leak("paypal.com")
		for range 2 {
			r.jump(3 * day)
			r.press(putOffButton)
			r.start()
			r.jump(week - time.Second)
			r.expect()
			r.pass(time.Second)
			r.expect(leakReminder)
		}
		r.jump(3 * week)
		r.expect()
	})
	t.Run("ends with the alert", func(t *testing.T) {
		r := newRig(t, quiet)
		r.leak("shop.example")
		r.press(putOffButton)
		r.giveOwnPassword("shop.example")
		r.giveOwnPassword("forum.example")
		r.jump(week)
		r.expect()
	})
	t.Run("by a clock that was a year fast", func(t *testing.T) {
		r := newRig(t, quiet, idle)
		r.leak("shop.example")
		r.jump(365 * day)
		r.press(putOffButton)
		r.jump(-time.Hour)
		r.expect()
		r.jump(-365 * day)
		r.expect(leakReminder)
	})
	t.Run("says if it fails", func(t *testing.T) {
		r := newRig(t, quiet)
		r.leak("shop.example")
		ids := r.status().Alerts[0].IDs()
		must(t, os.WriteFile(r.paths.Store, []byte("damaged"), 0o600))
		r.d.pressed(t.Context(), notify.Press{Button: putOffButton, About: ids})
		r.expect("No reminder could be set")
	})
}

func TestReminderHidesSites(t *testing.T) {
	t.Parallel()
	r := newRig(t, quiet, "notify.hide_sites = true")
	r.add("summer", "forum.example", "paypal.com")
	r.feed.list("forum.example", breached)
	r.start()
	r.jump(week)
	if all := strings.Join(r.shown, "\n"); strings.Contains(all, "paypal") || strings.Contains(all, "forum") || strings.Contains(all, "summer") {
		t.Errorf("notified\n%s", all)
	}
	r.expect("Change a leaked password", "Reminder: change a leaked password")
}

func TestALeakIsNewsAgainWhenItsSkipRunsOut(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.configure(quiet, idle, r.recorder())
	r.leak("games.example")
	for _, site := range []string{"forum.example", "games.example"} {
		_, err := r.user.Skip(r.Context(), companion.Ref{Site: site}, r.d.now().Add(30*day))
		must(t, err)
	}
	r.touch(r.paths.Store)
	r.jump(30*day - time.Second)
	r.expect()
	r.desktop = func() error { return errors.New("nobody is logged in") }
	r.pass(time.Second)
	if r.desktop = nil; len(r.sentOf(advice.KindLeaked)) != 2 {
		t.Errorf("the command got %+v", r.sent())
	}
	r.pass(time.Hour)
	r.expect(leakTitle)
	r.start()
	r.jump(30 * day)
	r.expect()
}

func TestAReportThatNobodyMayHaveReadIsNotDone(t *testing.T) {
	t.Setenv("PATH", t.TempDir()) // so there is no browser
	t.Setenv("XDG_RUNTIME_DIR", "")
	r := newRig(t)
	r.configure(quiet, idle)
	r.leak("games.example")
	r.press(openButton)
	if _, err := r.user.DoneAll(r.Context()); err == nil {
		t.Error("done --all took the changes as made")
	}
	_, err := r.user.Done(r.Context(), companion.Deed{}, companion.Ref{Site: "games.example"})
	must(t, err)
}
