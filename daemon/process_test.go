//go:build unix

package daemon

import (
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

// A session is a home in which the real binary runs, on the real clock.
type session struct {
	home
	env    []string
	daemon *exec.Cmd
}

func newSession(tb testing.TB, settings ...string) *session {
	s := &session{home: newHome(tb)}
	s.env = append(os.Environ(), "HOME="+s.dir, "XDG_CONFIG_HOME=", "XDG_CACHE_HOME=",
		"PWCOMPANION_HOME="+s.dir, "PWCOMPANION_OFFLINE=", "PWCOMPANION_PASSPHRASE_FILE=")
	s.configure(settings...)
	return s
}

func (s *session) configure(settings ...string) {
	s.writeSettings(append([]string{s.recorder()}, settings...)...)
}

func (s *session) command(program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(s.Context(), program, args...)
	cmd.Env, cmd.Dir = s.env, s.dir
	return cmd
}

// tool runs a program that must succeed, and returns its standard output.
func (s *session) tool(input, program string, args ...string) []byte {
	s.Helper()
	var stderr strings.Builder
	cmd := s.command(program, args...)
	cmd.Stdin, cmd.Stderr = strings.NewReader(input), &stderr
	out, err := cmd.Output()
	if err != nil {
		s.Fatalf("%v: %v\n%s", cmd, err, &stderr)
	}
	return out
}

func (s *session) run(args ...string) []byte {
	s.Helper()
	return s.tool("", testenv.Binary(s), args...)
}

type status struct {
	Accounts int
	Alerts   []advice.Alert
	Daemon   struct{ Running bool }
}

func (s *session) status() (st status) {
	s.Helper()
	must(s, json.Unmarshal(s.run("status", "--json"), &st))
	return st
}

// start starts the daemon, with a new log.
func (s *session) start(args ...string) {
	s.Helper()
	s.startFrom(testenv.Binary(s), args...)
}

func (s *session) startFrom(program string, args ...string) {
	s.Helper()
	log, err := os.Create(s.path("log"))
	must(s, err)
	defer log.Close()
	cmd := s.command(program, append([]string{"daemon"}, args...)...)
	cmd.Stderr = log
	must(s, cmd.Start())
	s.daemon = cmd
	s.Cleanup(func() { _ = cmd.Wait() }) // the test's context has killed it by then
	s.awaitLog("msg=started", 1)
}

func (s *session) stop() {
	s.Helper()
	must(s, s.daemon.Process.Signal(syscall.SIGTERM))
	s.awaitLog("msg=stopped", 1)
	must(s, s.daemon.Wait())
}

func (s *session) log() string {
	text, _ := os.ReadFile(s.path("log"))
	return string(text)
}

func (s *session) await(what string, ok func() bool) {
	s.Helper()
	for deadline := time.Now().Add(time.Minute); !ok(); time.Sleep(25 * time.Millisecond) {
		if time.Now().After(deadline) {
			s.Fatalf("gave up waiting for %s; the command got %+v\n%s", what, s.sent(), s.log())
		}
	}
}

func (s *session) awaitLog(text string, times int) {
	s.Helper()
	s.await(text, func() bool { return strings.Count(s.log(), text) >= times })
}

// awaitSlotIns waits for slot-in alerts, and checks that they are all there have
// been.
func (s *session) awaitSlotIns(sites ...string) {
	s.Helper()
	s.await("slot-in", func() bool { return len(s.sentOf(advice.KindSlotIn)) >= len(sites) })
	for i, a := range s.sentOf(advice.KindSlotIn) {
		if i >= len(sites) || a.Site != sites[i] {
			s.Fatalf("the command got %+v, want slot-ins for %q", s.sent(), sites)
		}
	}
}

// fail runs pwcompanion, which must exit with status 1 and say text.
func (s *session) fail(text string, args ...string) {
	s.Helper()
	out, err := s.command(testenv.Binary(s), args...).CombinedOutput()
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || exit.ExitCode() != 1 || !strings.Contains(string(out), text) {
		s.Errorf("%q: %v, want %q in\n%s", args, err, text, out)
	}
}

const noDesktop = "notify.desktop = false"

func TestOneInstance(t *testing.T) {
	t.Parallel()
	s := newSession(t, noDesktop)
	s.start()
	s.fail("already running", "daemon")
	if !s.status().Daemon.Running {
		t.Error("status does not see the daemon")
	}
	must(t, s.daemon.Process.Kill())
	_ = s.daemon.Wait()
	if s.status().Daemon.Running {
		t.Error("status sees a daemon that was killed")
	}
	s.start()
	s.stop()
}

func TestStopsCleanlyWhileAllHangs(t *testing.T) {
	t.Parallel()
	s := newSession(t)
	s.run("add", "new.example", "--offline")
	s.writeSettings(noDesktop, `notify.command = ["sh", "-c", "touch hanging; sleep 600"]`)
	s.feed.mu.Lock()
	defer s.feed.mu.Unlock()
	s.start()
	s.await("the feed and the command to hang", func() bool {
		_, err := os.Stat(s.path("hanging"))
		return err == nil && s.feed.requests.Load() > 0
	})
	s.stop()
	if log := s.log(); strings.Contains(log, "WARN") || strings.Contains(log, "notified") {
		t.Errorf("logged\n%s", log)
	}
}

func TestRefusesToStartOnBadFiles(t *testing.T) {
	t.Parallel()
	s := newSession(t, "plan.passwords = 0")
	s.fail("line 3: plan.passwords", "daemon")
	s.configure()
	s.write("store.db", "damaged")
	s.fail("damaged", "daemon")
}

func TestWaitsForAStoreAndFollowsTheSettings(t *testing.T) {
	t.Parallel()
	s := newSession(t, noDesktop)
	s.start()
	s.awaitLog("feed refreshed", 1)
	if _, err := os.Stat(s.paths.Store); err == nil {
		t.Error("the daemon made a store")
	}
	s.writeSettings("[notify")
	s.awaitLog("keeping the old settings", 1)
	s.configure(noDesktop, "plan.passwords = 3")
	s.awaitLog("settings reloaded", 1)
	s.run("add", "new.example")
	s.awaitSlotIns("new.example")
	s.stop()
}

func TestFollowsABreachFeedThatIsAFile(t *testing.T) {
	t.Parallel()
	s := newSession(t, noDesktop)
	publish := func() string {
		catalogue, err := json.Marshal(s.feed.breaches)
		must(t, err)
		return s.write("breaches.json", string(catalogue))
	}
	s.run("add", "forum.example", "--password", "summer", "--since", "2020")
	s.start()
	s.feed.url = publish()
	s.configure(noDesktop)
	s.awaitLog("feed refreshed", 1)
	time.Sleep(time.Second) // or the events of that refresh would be what wakes it
	s.feed.list("forum.example", breached)
	publish()
	s.awaitLog("kind=leaked", 1)
	s.stop()
}

func TestSurvivesKeyMoveAndRestore(t *testing.T) {
	t.Parallel()
	s := newSession(t, noDesktop)
	s.run("add", "a.example")
	s.env = append(s.env, "PWCOMPANION_PASSPHRASE_FILE="+s.write("passphrase", "correct horse"))
	s.start()
	s.awaitLog("kind=slot-in", 1)
	old, err := os.ReadFile(s.paths.Store)
	must(t, err)
	s.run("add", "lost.example")
	s.awaitLog("kind=slot-in", 2)

	s.run("restore", s.write("old.db", string(old)))
	s.run("add", "b.example")
	s.awaitSlotIns("a.example", "lost.example", "b.example")
	s.run("key", "move", "passphrase")
	s.run("add", "c.example")
	s.awaitSlotIns("a.example", "lost.example", "b.example", "c.example")
	s.stop()
}
