//go:build unix

package daemon

import (
	"context"
	"strings"
	"testing"
	"time"
)

func (r *rig) expectRuns(refreshes int64, repartitions int) {
	r.Helper()
	if got := r.feed.requests.Load(); got != refreshes {
		r.Fatalf("on %s: %d refreshes, want %d", r.now().Format(time.DateTime), got, refreshes)
	}
	r.expectLogged("re-partitioning", repartitions)
}

func TestJobsRunOnSchedule(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.start()
	r.expectRuns(1, 1)
	r.pass(21*time.Hour - time.Second)
	r.expectRuns(1, 1)
	r.pass(time.Second)
	r.expectRuns(2, 1)
	r.pass(6 * day)
	r.expectRuns(8, 2)
}

func TestClockJumpsByAWeek(t *testing.T) {
	t.Parallel()
	r := newRig(t, quiet)
	r.add("summer", "forum.example", "bank.example")
	r.start()
	r.feed.list("forum.example", breached)
	r.jump(week)
	r.expectRuns(2, 2)
	r.expect(leakTitle)
	r.pass(time.Hour)
	r.expectRuns(2, 2)

	r.jump(-week)
	r.expectRuns(3, 3)
	r.pass(week)
	r.expectRuns(10, 4)
	r.expect()
}

func TestRetryOutlivesAClockThatIsSetBack(t *testing.T) {
	t.Parallel()
	r := newRig(t, quiet)
	r.start()
	r.desktop = func() error { return context.DeadlineExceeded }
	r.add("", "new.example")
	r.desktop = nil
	r.clock.Add(int64(-week))
	r.d.repartitioned, r.d.refreshBegan = r.now(), r.now() // so that no job is what wakes it
	r.settle()
	r.expect(slotInTitle)
}

func TestCatchUpAfterDowntime(t *testing.T) {
	t.Parallel()
	r := newRig(t, quiet)
	r.add("summer", "forum.example", "bank.example")
	r.start()
	r.stop()
	r.jump(time.Hour)
	r.start()
	r.expectRuns(1, 1)

	r.stop()
	r.feed.list("forum.example", breached)
	r.jump(3 * week)
	r.start()
	r.expectRuns(2, 2)
	r.expect(leakTitle) // and no stale-feed, although the copy was three weeks old
}

func TestUnfinishedRefreshIsRepeatedAfterARestart(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.boot()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	r.d.tick(ctx)
	r.feed.down.Store(true)
	r.start()
	r.expectRuns(1, 1)
	r.feed.down.Store(false)
	r.start()
	r.expectRuns(2, 1)
}

func TestHangingFeedHoldsUpNoAlert(t *testing.T) {
	t.Parallel()
	r := newRig(t, quiet)
	r.add("", "new.example")
	r.feed.mu.Lock()
	defer r.feed.mu.Unlock()
	r.boot()
	r.d.tick(t.Context())
	r.expect(slotInTitle)
}

func TestStaleFeedIsNotifiedOnceASpell(t *testing.T) {
	t.Parallel()
	r := newRig(t, quiet)
	r.add("summer", "forum.example")
	r.start()
	for range 2 {
		r.feed.down.Store(true)
		r.pass(2 * day)
		r.expect()
		r.pass(day)
		r.expect(staleTitle)
		r.start()
		r.jump(2 * week)
		r.feed.down.Store(false)
		r.pass(6 * time.Hour)
		r.expect()
		if alerts := r.status().Alerts; len(alerts) > 0 {
			t.Fatalf("still open: %+v", alerts)
		}
		r.pass(18 * time.Hour)
	}
}

func TestOtherFeedsRaiseNoAlert(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.write("config.toml", quiet+"\n[feeds]\nbreaches = '"+r.feed.url+"'\ndirectory = 'gone.json'\nshared_logins = ''\nchange_urls = ''")
	r.add("summer", "forum.example")
	r.start()
	r.pass(4 * day)
	r.expect()
	r.expectLogged("cannot refresh the feed directory", 1)
}

func TestSettingsEdits(t *testing.T) {
	t.Parallel()
	r := newRig(t, "schedule.refresh = '@every 1h'")
	r.start()
	for range 2 {
		r.configure("schedule.refresh = 'hourly'")
	}
	if len(r.shown) == 1 && !strings.Contains(r.shown[0], "line 2: schedule.refresh") {
		t.Errorf("notified %q", r.shown)
	}
	r.expect("keeps its old settings")
	r.expectLogged("keeping the old settings", 1)
	r.pass(2 * time.Hour)
	r.expectRuns(3, 1)

	r.configure("schedule.refresh = '@every 10m'")
	r.pass(time.Hour)
	r.expectRuns(9, 1)

	r.feed = newFeedServer(t)
	r.configure()
	r.expectRuns(1, 1)
	r.expect()
}
