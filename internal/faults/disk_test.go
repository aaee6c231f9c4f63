//go:build unix

package faults

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

// A shortage makes a home short of room, the less so the higher the level. It
// returns the home for commands to run in, and a function that gives room back.
type shortage func(h home, level int) (short home, relieve func())

// survive runs each writing command with more and more room, until it works.
// Till then it must fail with the cause and leave the old data.
func survive(t *testing.T, h home, cause string, squeeze shortage) {
	csv, imported := export(t, "import", 60)
	restore, restored := restoreCommand(t)
	var now sites
	for _, step := range []struct {
		args  []string
		after sites
	}{
		{[]string{"add", "first.com"}, sites{"first.com"}},
		{[]string{"import", csv}, imported.and("first.com")},
		{[]string{"add", "second.com"}, imported.and("first.com", "second.com")},
		{[]string{"key", "move", "file"}, imported.and("first.com", "second.com")},
		{restore, restored},
	} {
		failures := 0
		for level := 0; ; level += testenv.Count(8+2*level, 1+level/8) {
			short, relieve := squeeze(h, level)
			p := short.command(step.args...)
			failed := p.Run() != nil
			if !failed {
				now = step.after
			} else if failures++; p.ProcessState.ExitCode() != 1 || !strings.Contains(p.err.String(), cause) ||
				!strings.Contains(p.err.String(), "check the free space") || level > 1000 {
				t.Fatal(p)
			}
			short.want(now) // reading needs no room
			if relieve(); !failed {
				break
			}
		}
		if t.Logf("%s failed cleanly %d times", step.args[0], failures); failures == 0 {
			t.Errorf("%q never ran short", step.args)
		}
	}
	h.run("add", "last.com")
	h.run("restore", h.path("snapshots/latest.db"))
	h.want(now.and("last.com"))
}

func TestFileSizeLimit(t *testing.T) {
	survive(t, newHome(t), "file too large", func(h home, level int) (home, func()) {
		return h.under(fmt.Sprint("ulimit -f ", 8*level)), func() {}
	})
}

func TestNamedCommandMendsTheStore(t *testing.T) {
	for name, spoil := range map[string]func(path string) error{
		"missing":   os.Remove,
		"empty":     func(path string) error { return os.Truncate(path, 0) },
		"cut short": func(path string) error { return os.Truncate(path, 9000) },
	} {
		t.Run(name, func(t *testing.T) {
			h := homeAt(t, t.TempDir()+"/Ann's $home")
			h.run("add", "kept.com")
			check(t, spoil(h.path("store.db")))
			p := h.command("add", "refused.com")
			err := p.Run()
			_, command, named := strings.Cut(p.err.String(), " with: ")
			if err == nil || !named {
				t.Fatal(p)
			}
			if p = h.program("sh", "-c", command); p.Run() != nil {
				t.Fatal(p)
			}
			h.want(sites{"kept.com"})
		})
	}
}
