//go:build unix

package daemon

import (
	"fmt"
	"io/fs"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

// usage is what a daemon holds at one moment.
type usage struct{ heap, goroutines, store, files, folder, marks int64 }

func (r *rig) usage() usage {
	r.log.Reset()
	runtime.GC()
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	records, err := r.user.Records(r.Context())
	must(r, err)
	u := usage{heap: int64(memory.HeapAlloc), goroutines: int64(runtime.NumGoroutine()), marks: int64(len(records.State.Marks))}
	must(r, filepath.Walk(r.dir, func(path string, info fs.FileInfo, err error) error {
		if err == nil && !info.IsDir() {
			u.files, u.folder = u.files+1, u.folder+info.Size()
			if path == r.paths.Store {
				u.store = info.Size()
			}
		}
		return err
	}))
	return u
}

// The feed, the desktop and the vault each fail for days at a time, the laptop
// sleeps, and the clock is set back. The long run goes on for three years, and
// ticks every minute.
func TestAYearKeepsEverythingBounded(t *testing.T) {
	years, tick := testenv.Count(1, 3), time.Duration(testenv.Count(24*60, 1))*time.Minute
	r := newRig(t)
	vault := header
	for i := range 20 {
		vault += fmt.Sprintf("site%d.example,me,%s-%d\n", i, sharedPassword, i%4)
	}
	r.configure(watching(r.write("vault.csv", vault)))
	r.start()

	random := rand.New(rand.NewPCG(1, 2))
	var early usage
	broken, counts := false, make(map[string]int)
	for end, days := r.now().AddDate(years, 0, 0), 0; r.now().Before(end); days++ {
		switch random.IntN(30) {
		case 0, 1, 2:
			r.feed.down.Store(!r.feed.down.Load())
		case 3:
			r.jump(week)
		case 4:
			r.jump(-3 * day)
		case 5, 6:
			if broken = !broken; broken {
				r.save("")
			} else {
				r.save(vault)
			}
		case 7:
			r.desktop = func() error { return fmt.Errorf("no desktop on day %d", days) }
		case 8, 9:
			r.desktop = nil
		}
		if days == 30 {
			r.feed.list("site0.example", r.now().Add(-2*day))
		}
		for range day / tick {
			r.jump(tick)
		}
		for _, text := range r.shown {
			for _, title := range []string{staleTitle, failedTitle, leakTitle, maybeTitle} {
				if strings.HasPrefix(text, title) {
					counts[title]++
				}
			}
		}
		if r.shown = nil; days == 60 {
			early = r.usage()
		}
	}

	late := r.usage()
	t.Logf("after 60 days %+v\nat the end %+v\nnotified %v", early, late, counts)
	// An idle connection to the feed has three goroutines. Snapshots fill up by the real clock.
	if late.heap > early.heap+512<<10 || late.goroutines > early.goroutines+3 || late.marks > early.marks+25 ||
		late.store > 2*early.store || late.folder > 2*early.folder || late.files > early.files+3 {
		t.Error("something grows")
	}
	if counts[staleTitle] < 2 || counts[failedTitle] < 2 || counts[leakTitle]+counts[maybeTitle] != 1 {
		t.Error("want several spells of each failure, and the one breach once")
	}
}
