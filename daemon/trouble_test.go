//go:build unix

package daemon

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pwcompanion/pwcompanion/config"
	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/health"
)

func TestLastingOutageIsNotifiedOnce(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.configure(quiet, r.recorder())
	r.start()
	r.add("summer", "forum.example", "bank.example")
	whole, err := os.ReadFile(r.paths.Store)
	must(t, err)

	r.touch(r.write("store.db", "damaged"))
	r.pass(keyPatience - time.Second)
	r.expect()
	r.feed.list("forum.example", breached)
	r.pass(2 * day)
	r.expect("cannot use its store")
	r.expectLogged("cannot use the store", 1)
	if told := r.sentOf(advice.KindDaemon); len(told) != 1 || r.d.fatal != nil {
		t.Errorf("the command got %+v, and the daemon ends with %v", told, r.d.fatal)
	}

	r.touch(r.write("store.db", string(whole)))
	r.expect(leakTitle)
	r.expectLogged("in use again", 1)
}

func TestAnImportThatTheStoreHasYetToTakeStaysAFault(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.configure(quiet, watching(r.write("vault.csv", twoLogins)))
	r.start()
	r.d.sources[r.path("vault.csv")].cause = syscall.ENOSPC
	r.touch(r.paths.Cache)
	if report := health.Read(r.paths); report.Store.Fault != syscall.ENOSPC.Error() {
		t.Errorf("the report is %+v", report)
	}
}

func TestAHungDaemonIsAbandoned(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start, never := time.Now(), make(chan error)
		defer close(never)
		err := supervise(longestTick, func(alive func()) error {
			for range 100 {
				time.Sleep(longestSleep)
				alive()
			}
			return <-never
		})
		if !errors.Is(err, errHung) || time.Since(start) != 100*longestSleep+longestTick {
			t.Errorf("%v after %v", err, time.Since(start))
		}
	})
}

func TestADeliveryThatCannotBeConfirmedIsPublishedAsThat(t *testing.T) {
	t.Parallel()
	for _, blind := range []bool{false, true} {
		r := newRig(t, quiet)
		r.start()
		r.d.blind = blind
		r.add("", "new.example")
		if report := health.Read(r.paths); report.Desktop.Worked.IsZero() || report.Unconfirmed.IsZero() == blind {
			t.Errorf("blind %v: the report is %+v", blind, report)
		}
	}
}

func TestAFaultThatEndsTheDaemonIsToldAgainOnlyAfterAGoodRun(t *testing.T) {
	t.Parallel()
	r := newRig(t, quiet)
	hangAfter := func(span time.Duration) {
		r.start()
		r.pass(span)
		r.d.exit(t.Context(), errHung)
	}
	hangAfter(longestTick)
	r.expect("has hung")
	hangAfter(longestTick)
	r.expect()
	hangAfter(week)
	r.expect("has hung")
}

func TestAStoreThatHasGoneIsAnOutage(t *testing.T) {
	t.Parallel()
	r := newRig(t, quiet)
	r.start()
	if report := health.Read(r.paths); report.Key.IsTried() {
		t.Errorf("with no store, the report is %+v", report)
	}
	r.add("summer", "forum.example")
	r.configure(quiet, watching(r.write("vault.csv", twoLogins))) // from which a new store must not be made
	r.shown = nil
	for _, name := range []string{"snapshots", "store.db", "store.lock", "store.key"} {
		must(t, os.RemoveAll(r.path(name)))
	}
	r.touch(r.paths.Store)
	r.pass(keyPatience)
	r.expect("cannot use its store")
	r.start() // which must not take it for a store that is yet to be made
	r.pass(keyPatience)
	r.expect("cannot use its store")
	if fix := health.Read(r.paths).Store.Fix; !strings.Contains(fix, "pwcompanion restore") {
		t.Errorf("the fix is %q", fix)
	}
}

func TestADataFolderThatStaysAwayIsMadeAnew(t *testing.T) {
	t.Parallel()
	paths := config.PathsIn(filepath.Join(t.TempDir(), "data"))
	held, err := claim(t.Context(), paths)
	must(t, err)
	defer held.release()
	must(t, os.RemoveAll(filepath.Dir(paths.Store)))
	for _, want := range []bool{false, true} {
		if anew, err := held.renew(t.Context()); err != nil || anew != want || Running(paths) != want {
			t.Fatalf("renewed: %v, %v; want %v", anew, err, want)
		}
		held.seen = held.seen.Add(-2 * longestSleep)
	}
}
