//go:build unix

package faults

import (
	"fmt"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

// The writers race to create the store too. The daemon writes as well: it marks
// each alert that it has notified.
func TestConcurrentWritersBesideADaemon(t *testing.T) {
	h := newHome(t)
	d := h.daemon()
	writers, each := testenv.Count(12, 50), testenv.Count(1, 3)
	var want sites
	var g errgroup.Group
	for w := range writers {
		var adds []*process
		for i := range each {
			site := fmt.Sprintf("writer-%d-%d.com", w, i)
			want, adds = want.and(site), append(adds, h.command("add", site))
		}
		g.Go(func() error {
			for _, p := range adds {
				if p.Run() != nil {
					return fmt.Errorf("%v", p)
				}
			}
			return nil
		})
	}
	check(t, g.Wait())
	for _, site := range want {
		d.await(d.alerts, site)
	}
	d.stop()
	h.want(want)
	t.Logf("%d writers added %d accounts, and the daemon notified each", writers, len(want))
}

func TestDaemonOutlivesAKeyMoveAndARestore(t *testing.T) {
	h := newHome(t)
	h.run("add", "first.com")
	d := h.daemon()
	d.await(d.alerts, "first.com")

	h.run("key", "move", "file")
	h.run("add", "moved.com")
	d.await(d.alerts, "moved.com")

	restore, restored := restoreCommand(t)
	h.run(restore...)
	h.run("add", "restored.com")
	d.await(d.alerts, "restored.com")
	d.stop()
	h.want(restored.and("restored.com"))
}
