//go:build unix

package watch

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/fsnotify/fsnotify"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

const patience = 20 * time.Second

// A scene is a folder that a test changes with shell commands.
type scene struct {
	*testing.T
	dir string
	w   *Watcher
}

// newScene runs setup, then has w watch paths in the folder.
func newScene(t *testing.T, w *Watcher, setup string, paths ...string) scene {
	t.Helper()
	s := scene{t, t.TempDir(), w}
	t.Cleanup(func() {
		if err := errors.Join(w.Close(), w.Close()); err != nil {
			t.Error(err)
		}
	})
	s.sh(setup)
	s.set(paths...)
	return s
}

// path is not clean, to show that changes come back as they were given.
func (s scene) path(name string) string { return s.dir + "/./" + name }

func (s scene) set(names ...string) {
	var paths []string
	for _, name := range names {
		paths = append(paths, s.path(name))
	}
	s.w.Set(paths)
}

func (s scene) sh(script string) {
	s.Helper()
	cmd := exec.CommandContext(s.Context(), "sh", "-ec", script)
	cmd.Dir = s.dir
	if out, err := cmd.CombinedOutput(); err != nil {
		s.Fatalf("%s: %v\n%s", script, err, out)
	}
}

func (s scene) expect(name, after string) {
	s.Helper()
	select {
	case got := <-s.w.Changes():
		if got != s.path(name) {
			s.Fatalf("after %q: got %s, want %s", after, got, s.path(name))
		}
	case <-time.After(patience):
		s.Fatalf("after %q: no change", after)
	}
}

func (s scene) expectNothing(after string) {
	s.Helper()
	select {
	case got := <-s.w.Changes():
		s.Fatalf("after %q: got %s, want nothing", after, got)
	case <-time.After(2 * quietTime):
	}
}

// drain discards the second report of a step that a busy machine split in two.
func (s scene) drain() {
	for {
		select {
		case <-s.w.Changes():
		case <-time.After(quietTime + quietTime/2):
			return
		}
	}
}

// A story is a path, steps that each change it, and a last step that does not.
type story struct {
	name, setup, path string
	steps             []string
	unrelated         string
}

var stories = []story{
	{"atomic saves", "echo >v", "v",
		[]string{"echo 1 >t; mv t v", "echo 2 >t; mv t v", "echo 33 >v", "rm v", "echo >v"},
		"cat v; echo >sibling; mkdir v2; rm sibling"},
	{"chain of links", "mkdir a b c; echo >c/v; echo 1 >c/w; ln -s ../c/v b/l; ln -s \"$PWD/b/l\" a/l", "a/l",
		[]string{"echo 1 >c/t; mv c/t c/v", "ln -sf ../c/w b/l", "echo 22 >c/w"},
		"echo 2 >c/v"},
	{"linked folder", "mkdir -p x/a b; echo >x/a/v; echo 1 >b/v; ln -s x/a d", "d/v",
		[]string{"echo 1 >x/a/v", "ln -sfn b d", "echo 22 >b/v"},
		"echo 2 >x/a/v"},
	{"loop of links", "ln -s a b; ln -s b a", "a", []string{"rm b; echo >b"}, "cat a"},
	{"parents come and go", "", "a/b/v",
		[]string{"mkdir -p a/b; echo >a/b/v", "rm -r a", "mkdir -p a/b; echo >a/b/v", "mv a/b old; mkdir a/b; echo >a/b/v", "echo 1 >a/b/v"},
		"echo 1 >old/v"},
	{"pass store", "mkdir -p real/.git real/web; ln -s real s", "s",
		[]string{"echo >s/web/a.gpg", "mkdir -p s/x/y; echo >s/x/y/b.gpg", "mv s/x s/z", "echo 1 >s/z/y/b.gpg", "rm -r s/z"},
		"echo >s/.git/index; cat s/web/a.gpg; ls -R s/"},
}

// together runs f for each story at once, since they only wait.
func together(t *testing.T, f func(*testing.T, story)) {
	var group sync.WaitGroup
	for _, st := range stories {
		group.Go(func() { t.Run(st.name, func(t *testing.T) { f(t, st) }) })
	}
	group.Wait()
}

func TestEvents(t *testing.T) {
	t.Parallel()
	together(t, func(t *testing.T, st story) {
		s := newScene(t, New(), st.setup, st.path)
		for _, step := range st.steps {
			s.sh(step)
			s.expect(st.path, step)
			s.drain()
		}
		s.sh(st.unrelated)
		s.w.Poll()
		s.expectNothing(st.unrelated)
	})
}

func TestPollingAlone(t *testing.T) {
	t.Parallel()
	together(t, func(t *testing.T, st story) {
		s := newScene(t, start(nil), st.setup, st.path)
		for _, step := range st.steps {
			s.sh("sleep 0.02; " + step) // file times are coarse
			s.w.Poll()
			s.expect(st.path, step)
		}
		s.sh(st.unrelated)
		s.w.Poll()
		s.expectNothing(st.unrelated)
	})
}

func TestWriteThatKeepsSizeAndTime(t *testing.T) {
	t.Parallel()
	s := newScene(t, New(), "echo 1 >v; touch -r v then", "v")
	s.sh("echo 2 >v; touch -r then v")
	s.expect("v", "a write")
}

func TestPollMendsLostWatches(t *testing.T) {
	t.Parallel()
	s := newScene(t, New(), "mkdir -p a/b; echo >a/b/v", "a/b/v")
	s.sh("mv a old; mkdir -p a/b; echo >a/b/v") // raises no event in a/b
	s.w.Poll()
	s.expect("a/b/v", "a moved grandparent")
	s.sh("echo 1 >a/b/v")
	s.expect("a/b/v", "a write in the new folder")
}

func TestConstantWritesAreReported(t *testing.T) {
	t.Parallel()
	s := newScene(t, New(), "", "v")
	for i, deadline := 0, time.Now().Add(patience); time.Now().Before(deadline); i++ {
		if err := os.WriteFile(s.path("v"), []byte(strconv.Itoa(i)), 0o600); err != nil {
			t.Fatal(err)
		}
		select {
		case <-s.w.Changes():
			return
		case <-time.After(quietTime / 20):
		}
	}
	t.Fatal("no change was reported while the writes went on")
}

func TestUnreadChangesMergeAndSetReplaces(t *testing.T) {
	t.Parallel()
	s := newScene(t, New(), "mkdir d", "a", "a", "d/b")
	for range 3 {
		s.sh("echo >>a; echo >>d/b")
		time.Sleep(2 * quietTime)
	}
	s.set("a", "c")
	s.expect("a", "three unread writes")
	s.sh("echo >>d/b")
	s.expectNothing("a write to a path that left the set")
	if got := s.w.events.WatchList(); len(got) != 1 {
		t.Errorf("still watching %v", got)
	}
}

func TestOverflowReportsEverything(t *testing.T) {
	t.Parallel()
	s := newScene(t, New(), "echo >v", "v")
	s.w.events.Errors <- fsnotify.ErrEventOverflow
	s.expect("v", "an overflow")
}

func TestKeePassXCSaves(t *testing.T) {
	t.Parallel()
	testenv.Tool(t, "keepassxc-cli")
	const cli = `HOME=$PWD XDG_CONFIG_HOME= XDG_CACHE_HOME= DBUS_SESSION_BUS_ADDRESS=` + testenv.DeadBus + ` keepassxc-cli `
	s := newScene(t, New(), "echo key >k; "+cli+"db-create -t 100 --set-key-file k real.kdbx; ln -s real.kdbx v", "v")
	for _, entry := range []string{"one", "two"} {
		s.sh(cli + "add --no-password -k k v " + entry)
		s.expect("v", "saving "+entry)
		s.drain()
	}
}

func TestUseAfterClose(t *testing.T) {
	s := newScene(t, New(), "", "v")
	if err := s.w.Close(); err != nil {
		t.Fatal(err)
	}
	s.set("v")
	s.sh("echo >v")
	s.w.Poll()
	s.expectNothing("Close")
}

func TestDigest(t *testing.T) {
	s := newScene(t, start(nil), "echo 1 >v; mkdir -p s/.git; echo >s/a; ln -s s l")
	for _, tt := range []struct {
		path, step string
		differs    bool
	}{
		{"v", "cp v t; mv t v", false},
		{"v", "echo 2 >v", true},
		{"l", "echo >s/.git/index", false},
		{"l", "mv s/a s/b", true},
		{"l", "touch -t 200001010000 s/b", true},
	} {
		before, err1 := Digest(s.path(tt.path))
		s.sh(tt.step)
		after, err2 := Digest(s.path(tt.path))
		if err := errors.Join(err1, err2); err != nil || (before != after) != tt.differs {
			t.Errorf("%s: %s, then %s, %v", tt.step, before, after, err)
		}
	}
	s.sh("mkfifo pipe; : >huge")
	if err := os.Truncate(s.path("huge"), maxFileSize+1); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{"pipe": "not a file", "huge": "limit", "missing": "no such file"} {
		if _, err := Digest(s.path(name)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
	}
}

func BenchmarkPollPassStore(b *testing.B) {
	dir := b.TempDir()
	for i := range 2000 {
		folder := filepath.Join(dir, strconv.Itoa(i%50))
		if err := errors.Join(os.MkdirAll(folder, 0o700), os.WriteFile(filepath.Join(folder, strconv.Itoa(i)), nil, 0o600)); err != nil {
			b.Fatal(err)
		}
	}
	for b.Loop() {
		survey(dir)
	}
}
