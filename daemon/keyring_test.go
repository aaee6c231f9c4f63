//go:build linux

package daemon

import (
	"encoding/json"
	"io"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"

	"github.com/pwcompanion/pwcompanion/internal/faults/testkeyring"
	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

func withProvider(t *testing.T, p testenv.Provider) *testkeyring.Keyring {
	t.Helper()
	t.Parallel()
	testenv.Shared(t, "feeds")
	testenv.Tool(t, "dunstctl")
	return testkeyring.OnDesktopWith(t, p)
}

// atTerminal runs pwcompanion with a terminal for its standard error, which it
// returns. The user gives the answers in turn, and the command must succeed.
func (s *session) atTerminal(args []string, answers ...func()) string {
	s.Helper()
	screen, tty, err := pty.Open()
	must(s, err)
	defer screen.Close()
	cmd := s.command(testenv.Binary(s), args...)
	cmd.Stderr = tty
	must(s, cmd.Start())
	must(s, tty.Close())
	for _, answer := range answers {
		answer()
	}
	said, _ := io.ReadAll(screen) // it ends in an error when the program does
	if err := cmd.Wait(); err != nil {
		s.Fatalf("%q: %v\n%s", args, err, said)
	}
	return strings.Join(strings.Fields(string(said)), " ")
}

// expectPromptMark runs what the guide gives for a shell's prompt, in a terminal.
// With the key out of reach, that must print its mark and not wait for the user.
func (s *session) expectPromptMark() {
	s.Helper()
	guide, err := os.ReadFile(testenv.Root() + "/docs/guide.md")
	must(s, err)
	_, rest, found := strings.Cut(string(guide), "\npwcompanion status --check --offline")
	if !found {
		s.Fatal("the guide has no line for the prompt")
	}
	rest, _, _ = strings.Cut(rest, "\n")
	cmd := s.command("sh", "-c", `"$0" status --check --offline`+rest, testenv.Binary(s))
	began := time.Now()
	screen, err := pty.Start(cmd)
	must(s, err)
	defer screen.Close()
	printed, _ := io.ReadAll(screen)
	_ = cmd.Wait()
	if took := time.Since(began); took > 30*time.Second || string(printed) != "! " {
		s.Errorf("the prompt got %q after %v", printed, took)
	}
}

func wantDialogs(tb testing.TB, dialogs *testenv.Dialogs, n int) {
	tb.Helper()
	if raised := dialogs.Raised(); raised != n {
		tb.Fatalf("%d dialogs were raised, want %d", raised, n)
	}
}

// A confirmer is the user of KeePassXC, who allows whatever asks.
type confirmer struct{ dialogs *testenv.Dialogs }

func (c confirmer) add(s *session, args ...string) {
	s.Helper()
	args = append([]string{"add"}, args...)
	if _, err := os.Stat(s.paths.Store); err == nil {
		s.atTerminal(args, c.dialogs.Allow)
	} else if said := s.atTerminal(args); !strings.Contains(said, "ask you at every command") || !strings.Contains(said, "key move") {
		s.Errorf("the first run said: %s", said)
	}
}

func (c confirmer) admit(s *session) {
	s.Helper()
	s.awaitLog("waiting for you to allow it in the keyring's dialog", 1)
	c.dialogs.Allow()
	s.awaitLog("the store is in use again", 1)
}

func TestWithKeePassXC(t *testing.T) {
	ring := withProvider(t, testenv.KeePassXC)
	if ring == nil {
		return
	}
	if !t.Run("the main job", func(t *testing.T) {
		dialogs := testenv.WatchDialogs(t)
		mainJob(t, confirmer{dialogs})
		wantDialogs(t, dialogs, 4+2) // each command but the first, and each start of the daemon
	}) {
		return
	}
	t.Run("denied, and then allowed", deniedThenAllowed)
	t.Run("the keyring is the watched vault", func(t *testing.T) { keyringAsVault(t, ring.In(t)) })
}

func keyringAsVault(t *testing.T, ring *testkeyring.Keyring) {
	s, dialogs := newSession(t, noDesktop), testenv.WatchDialogs(t)
	vault := ring.Database(testkeyring.FirstDatabase)
	add := func(site string) {
		s.tool("scratch\n"+sharedPassword+"\n", "keepassxc-cli", "add", "-p", "-u", "me", "--url", "https://"+site, vault, site)
	}
	// The database already holds the keys of other stores.
	ring.LockDatabases()
	add("a.example")
	ring.OpenDatabase(testkeyring.FirstDatabase)
	var imported struct{ Added int }
	out := s.run("import", vault, "--watch", "--remember-password", "--password-file", s.write("once", "scratch"), "--json")
	must(t, json.Unmarshal(out, &imported))
	if imported.Added != 1 {
		t.Errorf("imported %s", out)
	}

	s.expectPromptMark()
	s.fail("without a terminal", "status", "--check")
	ring.LockDatabases()
	s.expectPromptMark()
	s.start()
	s.awaitLog("the keyring is locked", 1)
	add("new.example")
	wantDialogs(t, dialogs, 0)

	ring.OpenDatabase(testkeyring.FirstDatabase)
	dialogs.Allow() // the key
	dialogs.Allow() // the vault's password
	s.awaitLog("added=1", 1)
	s.awaitSlotIns("new.example")
	s.stop()
	wantDialogs(t, dialogs, 2)
}

func deniedThenAllowed(t *testing.T) {
	s, dialogs := newSession(t, noDesktop), testenv.WatchDialogs(t)
	s.run("add", "forum.example", "--password", "summer", "--since", "2020", "--value", "1")
	s.start()
	s.awaitLog("waiting for you to allow it", 1)
	s.wantSaid("lacks its key: cannot fetch the store's key: waiting for you to allow it", "service", "status")
	dialogs.Deny()
	s.awaitLog("you denied it", 1)
	s.wantSaid("pwcompanion doctor", "service", "status")
	wantDialogs(t, dialogs, 1)

	// doctor is allowed the key, and that does not pass for the daemon's having it.
	var out strings.Builder
	doctor := s.command(testenv.Binary(s), "doctor")
	doctor.Stdout = &out
	must(t, doctor.Start())
	dialogs.Allow()
	err := doctor.Wait()
	if said := strings.Join(strings.Fields(out.String()), " "); err == nil ||
		!strings.Contains(said, "ok store: whole") || !strings.Contains(said, "fail daemon's key: cannot fetch the store's key: waiting for you") {
		t.Errorf("doctor: %v\n%s", err, &out)
	}
	dialogs.Allow()
	s.awaitLog("the store is in use again", 1)

	// The prompt's line goes by the daemon's word, and raises no dialog.
	check := func() int {
		cmd := s.command(testenv.Binary(s), "status", "--check", "--offline")
		_ = cmd.Run()
		return cmd.ProcessState.ExitCode()
	}
	s.await("a quiet check", func() bool { return check() == 0 })
	s.wantHeard()
	s.await("a check that finds the leak", func() bool { return check() == 3 })
	s.stop()
	wantDialogs(t, dialogs, 3)
}

func TestWithKWallet(t *testing.T) {
	ring := withProvider(t, testenv.KWallet)
	if ring == nil {
		return
	}
	dialogs := testenv.WatchDialogs(t)
	t.Run("the main job", func(t *testing.T) { mainJob(t, unasked{}) })
	t.Run("opened at login", func(t *testing.T) {
		s, ring := newSession(t, noDesktop), ring.In(t)
		s.run("add", "a.example")
		ring.CloseWallet()
		s.expectPromptMark()
		s.start()
		s.awaitLog("the keyring is locked", 1)
		ring.OpenWallet()
		s.awaitSlotIns("a.example")
		s.stop()
	})
	wantDialogs(t, dialogs, 0)
}
