package vaultio

import (
	"errors"
	"strings"
	"testing"
	"time"

	gokeyring "github.com/zalando/go-keyring"

	"github.com/pwcompanion/pwcompanion/internal/faults/testkeyring"
	"github.com/pwcompanion/pwcompanion/internal/testenv"
	"github.com/pwcompanion/pwcompanion/vaultio/internal/keyring"
)

func withProvider(t *testing.T, p testenv.Provider) *testkeyring.Keyring {
	t.Helper()
	set(t, &keyringTimeout, time.Minute) // the machine may be busy
	set(t, &quietTimeout, time.Minute)
	return testkeyring.OnDesktopWith(t, p)
}

func asDaemon(t *testing.T, o Options) Options {
	o.Unattended, o.Keyring = true, new(KeyringSession)
	t.Cleanup(o.Keyring.Close)
	return o
}

// afterWaiting repeats a daemon's read until it no longer waits for the dialog.
func afterWaiting(read func() error) error {
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		if err := read(); !errors.Is(err, keyring.ErrWaiting) || time.Now().After(deadline) {
			return err
		}
	}
}

// answering runs a command while the user answers its dialogs in turn.
func answering(command func() error, answers ...func()) error {
	done := make(chan error, 1)
	go func() { done <- command() }()
	for _, answer := range answers {
		answer()
	}
	return <-done
}

func opening(t *testing.T, o Options) func() error {
	return func() error { _, err := Open(t.Context(), o); return err }
}

// wantDialogs counts the dialogs so far, after giving a stray one time to appear.
func wantDialogs(t *testing.T, dialogs *testenv.Dialogs, n int) {
	t.Helper()
	time.Sleep(300 * time.Millisecond)
	if raised := dialogs.Raised(); raised != n {
		t.Fatalf("%d dialogs were raised, want %d", raised, n)
	}
}

func TestKeyIsFoundAfterGnomeMakesLogin(t *testing.T) {
	ring := withProvider(t, testenv.GnomeKeyring)
	if ring == nil {
		return
	}
	ring.RemoveLogin()
	ring.AddDefault("earlier")
	o := unattended(scratch(t))
	s, want := filled(t, o, 2)
	check(t, s.RememberVaultPassword(t.Context(), 1, "old"))
	check(t, gokeyring.Set(keyring.Service, s.vaultItem(2), "cmVsZWFzZWQ=")) // as the last release did
	ring.AddDefault("login")
	if _, err := gokeyring.Get(keyring.Service, s.vaultItem(2)); !errors.Is(err, gokeyring.ErrNotFound) {
		t.Fatalf("go-keyring does not lose sight of the item: %v", err)
	}

	wantRecords(t, open(t, o), want)
	check(t, s.RememberVaultPassword(t.Context(), 1, "new"))
	ring.Lock() // login, which holds none of them
	for id, want := range map[ID]string{1: "new", 2: "released"} {
		if got, err := s.VaultPassword(t.Context(), id); got != want || err != nil {
			t.Errorf("got %q, %v, want %q", got, err, want)
		}
	}
	if s.KeyNeedsConfirming(t.Context()) {
		t.Error("gnome-keyring is said to ask")
	}
	check(t, s.MoveKey(t.Context(), InFile))
	if n := ring.Count(); n != 2 {
		t.Errorf("%d items, want the two passwords", n)
	}
}

func TestKeyIsFoundAfterPAMMakesLogin(t *testing.T) {
	ring := withProvider(t, testenv.GnomeKeyring)
	if ring == nil {
		return
	}
	ring.RemoveLogin()
	ring.AddDefault("earlier")
	o := unattended(scratch(t))
	_, want := filled(t, o, 2)
	ring.LogIn()

	s := open(t, o)
	check(t, s.RememberVaultPassword(t.Context(), 1, "open sesame"))
	if got, err := s.VaultPassword(t.Context(), 1); got != "open sesame" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
	check(t, s.ForgetVaultPassword(t.Context(), 1))
	check(t, s.MoveKey(t.Context(), InKeyring))
	wantRecords(t, open(t, o), want)
	wantKeys(t, o, ring.Count, InKeyring, 1)
}

func TestRestoreBesideALockedKeyring(t *testing.T) {
	ring := withProvider(t, testenv.GnomeKeyring)
	if ring == nil {
		return
	}
	ring.RemoveLogin()
	ring.AddDefault("first")
	o := scratch(t)
	s, want := filled(t, o, 2)
	backup := backUp(t, s, "backup words")
	recovers := func() {
		t.Helper()
		wantRefusal(t, o, keyring.ErrLocked, "unlock it", "pwcompanion restore FILE")
		s, _ = restore(t, o, backup)
		wantRecords(t, open(t, o), want)
	}
	ring.AddDefault("unrelated")
	ring.AddDefault("second")
	ring.LockNamed("unrelated")
	ring.Empty()
	recovers() // from a key that was deleted
	check(t, s.RememberVaultPassword(t.Context(), 1, "open sesame"))

	ring.LockNamed("second")
	ring.AddDefault("third")
	recovers() // from a key that is locked in
}

func TestKWallet(t *testing.T) {
	ring := withProvider(t, testenv.KWallet)
	if ring == nil {
		return
	}
	dialogs := testenv.WatchDialogs(t)
	o := unattended(scratch(t))
	s, want := filled(t, o, 2)
	if s.KeyPlace() != InKeyring || s.KeyNeedsConfirming(t.Context()) {
		t.Fatalf("the key is in %s, or needs confirming", s.KeyPlace())
	}
	for _, o := range []Options{o, asDaemon(t, o)} {
		ring.CloseWallet()
		wantRefusal(t, o, ErrKeyUnavailable, "the keyring is locked; unlock it")
		ring.OpenWallet()
		if !ring.SaysLocked(testkeyring.Wallet) {
			t.Fatal("KWallet does not call its open wallet locked")
		}
		wantRecords(t, open(t, o), want)
	}
	for _, password := range []string{"old", "new"} {
		check(t, s.RememberVaultPassword(t.Context(), 1, password))
		if got, err := s.VaultPassword(t.Context(), 1); got != password || err != nil {
			t.Errorf("got %q, %v, want %q", got, err, password)
		}
	}
	check(t, s.ForgetVaultPassword(t.Context(), 1))
	check(t, s.MoveKey(t.Context(), InFile))
	wantKeys(t, o, ring.Count, InFile, 1)
	wantDialogs(t, dialogs, 0)
}

func TestKeePassXC(t *testing.T) {
	ring := withProvider(t, testenv.KeePassXC)
	if ring == nil {
		return
	}
	write(t, ring.Database("second"), read(t, ring.Database(testkeyring.FirstDatabase)))
	run := func(name string, test func(*testing.T, *testkeyring.Keyring, *testenv.Dialogs)) {
		if t.Failed() {
			return // its dialogs would be in the way
		}
		t.Run(name, func(t *testing.T) {
			ring.In(t).OpenDatabase(testkeyring.FirstDatabase)
			test(t, ring.In(t), testenv.WatchDialogs(t))
		})
	}
	run("commands", testKeePassXCCommands)
	run("daemon", testKeePassXCDaemon)
	run("tabs", testKeePassXCTabs)
	run("out of sight", testKeePassXCOutOfSight)
	run("ends during the dialog", testKeePassXCEnds) // last
}

func testKeePassXCCommands(t *testing.T, ring *testkeyring.Keyring, dialogs *testenv.Dialogs) {
	o := scratch(t)
	s := create(t, o)
	if !s.KeyNeedsConfirming(t.Context()) {
		t.Error("KeePassXC is not said to ask")
	}
	wantRefusal(t, unattended(o), ErrKeyUnavailable, "without a terminal; run this at a terminal")
	check(t, s.RememberVaultPassword(t.Context(), 1, "old"))
	wantError(t, under(s, unattended(o)).ForgetVaultPassword(t.Context(), 1), ErrKeyUnavailable, "delete the entry there")
	wantDialogs(t, dialogs, 0)

	wantError(t, answering(opening(t, o), dialogs.Deny), ErrKeyUnavailable, "you denied it", "try again")
	ring.LockDatabases()
	check(t, answering(opening(t, o), dialogs.Unlock, dialogs.Allow))
	check(t, answering(func() error { return s.RememberVaultPassword(t.Context(), 1, "new") }, dialogs.Allow))
	var got string
	check(t, answering(func() (err error) { got, err = s.VaultPassword(t.Context(), 1); return err }, dialogs.Allow))
	if got != "new" {
		t.Errorf("got %q", got)
	}
	check(t, s.ForgetVaultPassword(t.Context(), 1))
	wantError(t, under(s, unattended(o)).MoveKey(t.Context(), InFile), keyring.ErrKept, "command at a terminal")
	open(t, o)
	wantKeys(t, o, ring.Count, InFile, 1)
	wantDialogs(t, dialogs, 5)
}

// under returns s, still unlocked, under other options.
func under(s *Store, o Options) *Store {
	other := &Store{folder: newFolder(o)}
	other.key.Store(s.key.Load())
	other.fingerprints.use(s.fingerprints.key)
	return other
}

func testKeePassXCDaemon(t *testing.T, ring *testkeyring.Keyring, dialogs *testenv.Dialogs) {
	o := scratch(t)
	check(t, create(t, o).RememberVaultPassword(t.Context(), 1, "open sesame"))
	o = asDaemon(t, o)
	for range 3 {
		wantRefusal(t, o, ErrKeyUnavailable, "waiting for you to allow it")
		dialogs.Await()
		o.Keyring.AskAgain() // nothing was denied
	}
	wantDialogs(t, dialogs, 1)
	dialogs.Deny()
	for range 3 {
		wantError(t, afterWaiting(opening(t, o)), ErrKeyUnavailable, "you denied it", "pwcompanion doctor")
	}
	wantDialogs(t, dialogs, 1)

	o.Keyring.AskAgain()
	wantRefusal(t, o, keyring.ErrWaiting)
	dialogs.Allow()
	check(t, afterWaiting(opening(t, o)))
	s := open(t, o)
	password := func() error { _, err := s.VaultPassword(t.Context(), 1); return err }
	for range 3 {
		wantError(t, password(), ErrKeyUnavailable, "the vault's password: waiting for you")
	}
	dialogs.Allow()
	check(t, afterWaiting(password))

	ring.LockDatabases()
	wantError(t, password(), ErrKeyUnavailable, "the keyring is locked")
	ring.OpenDatabase(testkeyring.FirstDatabase)
	check(t, password())
	wantDialogs(t, dialogs, 3)
}

func testKeePassXCTabs(t *testing.T, ring *testkeyring.Keyring, dialogs *testenv.Dialogs) {
	o := scratch(t)
	s, want := filled(t, o, 2)
	backup := backUp(t, s, "backup words")
	daemon := asDaemon(t, o)
	ring.OpenDatabase("second")
	wantRefusal(t, daemon, keyring.ErrWaiting)
	dialogs.Allow()
	check(t, afterWaiting(opening(t, daemon)))

	ring.LockDatabases()
	wantRefusal(t, daemon, ErrKeyUnavailable, "the keyring is locked")
	ring.OpenDatabase("second")
	wantRefusal(t, daemon, ErrKeyUnavailable, "the keyring is locked")
	ring.CloseDatabases()
	wantRefusal(t, daemon, ErrKeyUnavailable, "no database that is open")
	ring.OpenDatabase("second")
	wantRefusal(t, daemon, ErrKeyUnavailable, "open the one that does", "pwcompanion restore FILE")
	if _, err := Open(t.Context(), daemon); errors.Is(err, ErrKeyLost) || strings.Contains(err.Error(), "second") {
		t.Errorf("got %v", err)
	}
	ring.OpenDatabase(testkeyring.FirstDatabase)
	wantRecords(t, open(t, daemon), want)

	// If that database is gone for good, a backup is the way back.
	ring.CloseDatabases()
	ring.OpenDatabase("second")
	s, _ = restore(t, o, backup)
	wantRecords(t, s, want)
	wantDialogs(t, dialogs, 1)
}

func testKeePassXCOutOfSight(t *testing.T, ring *testkeyring.Keyring, dialogs *testenv.Dialogs) {
	o := scratch(t)
	s := create(t, o)
	check(t, s.RememberVaultPassword(t.Context(), 1, "old"))
	items := ring.Count()
	ring.LockDatabases()
	ring.OpenDatabase("second")
	wantError(t, under(s, unattended(o)).RememberVaultPassword(t.Context(), 1, "new"), keyring.ErrLocked)
	create(t, unattended(scratch(t))) // a new key has no older copy

	ring.CloseDatabases()
	wantError(t, s.ForgetVaultPassword(t.Context(), 1), keyring.ErrClosed, s.vaultItem(1))
	check(t, s.MoveKey(t.Context(), InFile))
	if len(s.folder.pending()) != 1 {
		t.Fatal("the old key is no longer pending")
	}
	ring.OpenDatabase("second")
	ring.OpenDatabase(testkeyring.FirstDatabase)
	open(t, o)
	if n := ring.Count(); n != items || exists(s.folder.pendingPath()) {
		t.Errorf("%d items, want %d: one key added, and the old one removed", n, items)
	}
	wantDialogs(t, dialogs, 0)
}

func testKeePassXCEnds(t *testing.T, ring *testkeyring.Keyring, dialogs *testenv.Dialogs) {
	o := scratch(t)
	create(t, o)
	daemon := asDaemon(t, o)
	wantRefusal(t, daemon, keyring.ErrWaiting)
	err := answering(opening(t, o), func() {
		for deadline := time.Now().Add(time.Minute); dialogs.Open() < 2 && time.Now().Before(deadline); {
			time.Sleep(50 * time.Millisecond)
		}
		ring.Stop()
	})
	wantError(t, err, keyring.ErrAbsent, "went away")
	wantRefusal(t, daemon, keyring.ErrAbsent, "no Secret Service")
}
