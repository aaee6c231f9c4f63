//go:build unix

package daemon

import (
	"errors"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/evidence"
)

var (
	leakTitle    = "Change your password at "
	maybeTitle   = "Check your password at "
	slotInTitle  = " a password: "
	reviewTitle  = "Review your password at "
	reSplitTitle = " to lower your risk"
	staleTitle   = advice.KindStaleFeed.Title()
	failedTitle  = advice.KindSourceFailed.Title()

	breached = time.Date(2024, 5, 20, 0, 0, 0, 0, time.UTC)
)

func TestLeakIsNotifiedAgainOnlyWhenItGrows(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.configure(quiet, r.recorder())
	r.add("summer", "forum.example", "bank.example", "shop.example")
	r.start()
	r.feed.list("forum.example", breached)
	r.pass(day)
	r.expect("still opens bank.example and shop.example")

	r.start()
	r.jump(week)
	_, err := r.user.Done(t.Context(), companion.Deed{Password: ownPassword()}, companion.Ref{Site: "shop.example"})
	must(t, err)
	r.touch(r.paths.Store)
	r.expect()

	r.add("summer", "mail.example")
	r.expect("mail.example")
	if sent := r.sentOf(advice.KindLeaked); len(sent) != 2 || sent[0].Site != "forum.example" || !slices.Contains(sent[1].Accounts, "mail.example") {
		t.Errorf("the command got %+v", sent)
	}
}

func TestANoticeIsNotifiedOnceThoughItIsListedLater(t *testing.T) {
	t.Parallel()
	r := newRig(t, quiet)
	r.add("summer", "forum.example", "bank.example")
	r.start()
	told := breached.AddDate(0, 0, 10)
	_, err := r.user.AddBreach(t.Context(), companion.Ref{Site: "forum.example"}, companion.Period{From: told, Until: told.Add(day)}, evidence.Notice)
	must(t, err)
	r.touch(r.paths.Store)
	r.expect("by its notice to you. It still opens bank.example")

	r.feed.list("forum.example", breached)
	r.pass(day)
	r.expect()
}

func TestOldLeakThatBrieflyVanishesIsNotNews(t *testing.T) {
	t.Parallel()
	r := newRig(t, quiet)
	r.add("summer", "forum.example", "bank.example")
	r.feed.list("forum.example", breached)
	r.start()
	r.expect(leakTitle)
	r.jump(200 * day)
	r.feed.breaches = r.feed.breaches[:1]
	r.jump(day)
	if alerts := r.status().Alerts; len(alerts) > 0 {
		t.Fatalf("still open: %+v", alerts)
	}
	r.feed.list("forum.example", breached)
	r.jump(day)
	r.expect()
}

func TestDismissedAlertIsNotNotified(t *testing.T) {
	t.Parallel()
	r := newRig(t, quiet)
	r.add("", "new.example")
	_, err := r.user.Dismiss(t.Context(), r.status().Alerts[0].ID)
	must(t, err)
	r.start()
	r.expect()
}

func TestFailingCommandIsRetriedAlone(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.configure(quiet, r.recorder())
	r.write("broken", "")
	r.start()
	r.add("", "new.example")
	r.pass(time.Minute)
	r.expectLogged("cannot notify the command", 1)
	r.start()
	must(t, os.Remove(r.path("broken")))
	r.pass(time.Hour)
	r.expect(slotInTitle)
	if sent := r.sent(); len(sent) != 1 || sent[0][0].Site != "new.example" {
		t.Errorf("the command got %+v", sent)
	}
}

func TestAbsentDesktopIsRetriedAlone(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.configure(quiet, r.recorder())
	tries := 0
	r.desktop = func() error { tries++; return errors.New("no desktop") }
	r.start()
	r.add("", "a.example", "b.example")
	r.pass(day)
	if tries < 96 || tries > 110 {
		t.Errorf("tried %d times in a day, want about four an hour", tries)
	}
	r.desktop = nil
	r.pass(15 * time.Minute)
	r.expect("a.example", "b.example")
	if sent := r.sent(); len(sent) != 1 || len(sent[0]) != 2 {
		t.Errorf("the command got %+v", sent)
	}
}

func TestDeliveryThatCannotBeRecordedIsNotRepeated(t *testing.T) {
	t.Parallel()
	r := newRig(t, quiet)
	r.start()
	r.desktop = func() error { return os.Rename(r.paths.Store, r.path("away")) }
	r.add("", "new.example")
	r.expect(slotInTitle)
	r.desktop = nil
	must(t, os.Rename(r.path("away"), r.paths.Store))
	r.pass(time.Minute)
	r.start()
	r.expect()
}

func TestBurstIsOneSummary(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.configure(quiet, r.recorder())
	r.add("summer", "forum.example", "bank.example")
	r.add("", "a.example", "b.example", "c.example", "d.example")
	r.feed.list("forum.example", breached)
	r.user.Offline = false
	r.status() // fetches the feed
	r.start()
	if len(r.shown) == 1 && !strings.Contains(r.shown[0], "\nSource: haveibeenpwned.com (CC BY 4.0)") {
		t.Errorf("no credit in %q", r.shown)
	}
	if len(r.shown) == 1 && !strings.Contains(r.shown[0], "pwcompanion fix\n4 more alerts: pwcompanion status") {
		t.Errorf("no commands in %q", r.shown)
	}
	r.expect(leakTitle + "bank.example and forum.example: forum.example leaked")
	r.start()
	r.expect()
	if sent := r.sent(); len(sent) != 1 || len(sent[0]) != 5 {
		t.Errorf("the command got %+v", sent)
	}
}

func TestReSplit(t *testing.T) {
	t.Parallel()
	crowd := func(r *rig) {
		r.add("summer", "paypal.com", "chase.com", "google.com", "a.example", "b.example", "c.example", "d.example", "e.example")
	}
	const settings = "plan.max_changes = 1\nplan.own_passwords = 'yes'"

	t.Run("needs min_gain", func(t *testing.T) {
		r := newRig(t, settings, "plan.min_gain = 0.95")
		crowd(r)
		r.start()
		r.expect()
		r.configure(settings)
		r.expect(reSplitTitle)
	})
	t.Run("is not repeated while it is ignored", func(t *testing.T) {
		r := newRig(t, settings)
		crowd(r)
		r.start()
		r.expect(reSplitTitle)
		r.configure("plan.max_changes = 3\nplan.own_passwords = 'yes'") // more changes, but not all new
		for range 3 {
			r.jump(week)
		}
		r.expect()
	})
	t.Run("waits for the next re-partition", func(t *testing.T) {
		r := newRig(t, settings)
		crowd(r)
		r.start()
		r.expect(reSplitTitle)
		r.followPlan()
		r.start()
		r.pass(5*day + 21*time.Hour + 29*time.Minute)
		r.expect()
		r.pass(time.Minute)
		r.expect(reSplitTitle)
	})
}

// followPlan makes every change that is advised.
func (r *rig) followPlan() {
	r.Helper()
	o, err := r.user.Plan(r.Context(), companion.PlanOptions{})
	if must(r, err); len(o.Plan.Changes) > 0 {
		_, err = r.user.DoneAll(r.Context())
		must(r, err)
	}
	r.touch(r.paths.Store)
}

// everyKind raises an alert of each kind, about sites, users, labels and paths
// that all have "canary" in their names.
func everyKind(t *testing.T, settings ...string) *rig {
	r := newRig(t)
	vault := r.write("canary.csv", "url,username,password\ncanary1.example,canary,123456\ncanary2.example,canary,123456\n")
	r.configure(append(settings, r.recorder(), watching(vault), watching(r.path("canary.gone")))...)
	r.start()
	r.add("canary", "canary3.example", "canary4.example")
	r.add("", "canary5.example")
	r.feed.list("canary1.example", breached)
	r.feed.list("canary3.example", breached)
	r.pass(day)
	r.feed.down.Store(true)
	r.pass(4 * day)
	for _, kind := range []advice.Kind{
		advice.KindLeaked, advice.KindMaybeLeaked, advice.KindSlotIn, advice.KindWeak,
		advice.KindReSplit, advice.KindSourceFailed, advice.KindStaleFeed,
	} {
		if len(r.sentOf(kind)) == 0 {
			t.Errorf("no %s alert was sent", kind)
		}
	}
	return r
}

func TestLogHoldsNoNames(t *testing.T) {
	t.Parallel()
	r := everyKind(t)
	if !strings.Contains(strings.Join(r.shown, ""), "canary") || strings.Contains(r.log.String(), "canary") {
		t.Errorf("notified %q, and logged\n%s", r.shown, &r.log)
	}
}

func TestHideSites(t *testing.T) {
	t.Parallel()
	r := everyKind(t, "notify.hide_sites = true")
	sent, err := os.ReadFile(r.path("sent"))
	if all := strings.Join(r.shown, "\n") + string(sent); err != nil || !strings.Contains(all, advice.KindLeaked.Title()) || strings.Contains(all, "canary") {
		t.Errorf("%v; notified\n%s", err, all)
	}
}
