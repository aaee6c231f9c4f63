//go:build linux

package daemon

import (
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/faults/testkeyring"
	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

// One desktop serves all of these, in turn.
func TestOnARealDesktop(t *testing.T) {
	t.Parallel()
	testenv.Shared(t, "feeds")
	testenv.Tool(t, "dunstctl")
	testenv.Tool(t, "keepassxc-cli")
	ring := testkeyring.OnDesktop(t)
	if ring == nil {
		return
	}
	t.Run("the main job", func(t *testing.T) { mainJob(t, unasked{}) })
	t.Run("locked keyring", func(t *testing.T) { lockedKeyring(t, ring.In(t)) })
	t.Run("vault password in the keyring", func(t *testing.T) {
		s := newSession(t, noDesktop)
		v := newKeePass(s)
		s.start()
		s.run("import", v.path, "--watch", "--remember-password", "--password-file", s.write("once", vaultPassword))
		must(t, os.Remove(s.path("once")))
		s.expectFollowed(v.add)
		s.stop()
	})
}

// notifications returns "title: body" of all that dunst has shown.
func (s *session) notifications() (shown []string) {
	s.Helper()
	s.tool("", "dunstctl", "close-all")
	var history struct {
		Data [][]struct{ Summary, Body struct{ Data string } }
	}
	must(s, json.Unmarshal(s.tool("", "dunstctl", "history"), &history))
	for _, n := range slices.Concat(history.Data...) {
		shown = append(shown, n.Summary.Data+": "+n.Body.Data)
	}
	return shown
}

// awaitNotification returns the first that holds all of the texts.
func (s *session) awaitNotification(texts ...string) (found string) {
	s.Helper()
	s.await(strings.Join(texts, ", "), func() bool {
		return slices.ContainsFunc(s.notifications(), func(shown string) bool {
			found = shown
			return !slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(shown, text) })
		})
	})
	return found
}

func (s *session) serveRealBreaches() {
	s.Helper()
	catalogue, err := os.ReadFile(testenv.Shared(s, "feeds", "hibp-breaches-2026-02-26.json"))
	must(s, err)
	must(s, json.Unmarshal(catalogue, &s.feed.breaches))
}

// A user does what a keyring demands of one.
type user interface {
	// add runs pwcompanion add.
	add(s *session, args ...string)
	// admit follows the daemon's first reach for its key.
	admit(s *session)
}

// unasked is the user of a keyring that demands nothing.
type unasked struct{}

func (unasked) add(s *session, args ...string) { s.run(append([]string{"add"}, args...)...) }
func (unasked) admit(*session)                 {}

func mainJob(t *testing.T, u user) {
	s := newSession(t, "schedule.refresh = '@every 1s'")
	s.serveRealBreaches()
	s.start()
	s.awaitLog("entries=955", 1)
	for i, site := range []string{"paypal.com", "chase.com", "knitting.example"} {
		u.add(s, site, "--user", "canary", "--password", "summer", "--since", "2024-03")
		if i == 0 {
			u.admit(s)
		}
	}
	if _, err := os.Stat(s.paths.KeyFile); err == nil {
		t.Error("the key went into a file, and not the keyring")
	}
	s.awaitNotification(reSplitTitle, "pwcompanion fix")
	u.add(s, "github.com")
	s.awaitNotification(slotInTitle, "github.com")

	s.feed.list("knitting.example", time.Now().AddDate(0, 0, -3))
	t.Log(s.awaitNotification(leakTitle, "knitting.example leaked", "summer", "paypal.com", "chase.com", "haveibeenpwned.com"))
	s.awaitLog("kind=leaked channel=command", 1)
	s.stop()
	for _, name := range []string{"paypal", "chase", "knitting", "github", "summer", "canary"} {
		if strings.Contains(s.log(), name) {
			t.Errorf("%s is in the log:\n%s", name, s.log())
		}
	}

	// A new alert shows that the restarted daemon has looked at the old ones.
	before, lines := s.notifications(), len(s.sent())
	s.start()
	u.admit(s)
	s.awaitLog("entries=956", 2)
	u.add(s, "last.example")
	s.awaitNotification(slotInTitle, "last.example")
	s.awaitLog("channel=command", 1)
	s.stop()
	if after, sent := s.notifications(), s.sent()[lines:]; len(after) != len(before)+1 || len(sent) != 1 || len(sent[0]) != 1 {
		t.Errorf("before the restart: %q\nafter: %q\nthe command got %+v", before, after, sent)
	}
	if leaks := s.sentOf(advice.KindLeaked); len(leaks) != 1 || len(leaks[0].Accounts) != 3 {
		t.Errorf("the command got %+v", leaks)
	}
}

func lockedKeyring(t *testing.T, ring *testkeyring.Keyring) {
	s := newSession(t, noDesktop)
	s.run("add", "a.example")
	ring.Lock()
	s.start()
	s.awaitLog("waiting for the store's key", 1)
	ring.Unlock()
	s.awaitSlotIns("a.example")

	s.run("key", "move", "file")
	s.run("add", "b.example")
	s.awaitSlotIns("a.example", "b.example")
	s.stop()
}
