package vaultio

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/faults/testkeyring"
	"github.com/pwcompanion/pwcompanion/internal/testenv"
	"github.com/pwcompanion/pwcompanion/vaultio/internal/keyring"
)

func unattended(o Options) Options {
	o.Unattended = true
	return o
}

// wantRefusal checks that even Create leaves a store alone, and says why.
func wantRefusal(t *testing.T, o Options, kind error, words ...string) {
	t.Helper()
	before := files(t, o)
	_, err := Create(t.Context(), o)
	wantError(t, err, kind, words...)
	wantUntouched(t, o, before)
}

func TestKeyring(t *testing.T) {
	ring := testkeyring.OnDesktop(t)
	if ring == nil {
		return
	}
	set(t, &keyringTimeout, time.Minute) // the machine may be busy
	set(t, &quietTimeout, time.Minute)
	run := func(name string, test func(*testing.T, *testkeyring.Keyring)) {
		t.Run(name, func(t *testing.T) {
			ring.In(t).Empty()
			test(t, ring.In(t))
		})
	}
	run("present", testKeyringPresent)
	run("vault passwords", testVaultPasswords)
	run("key lost", testKeyringLosesTheKey)
	run("restore", testRestoreKeepsVaultPasswords)
	run("earlier keys", testMoveSparesEarlierKeys)
	run("locked", testKeyringLocked)
	run("locked during a move", testKeyringLocksDuringAMove)
	run("hanging", testKeyringHangs)
	run("crashes", testCrashesWithTheKeyring)
	run("absent", testKeyringAbsent) // last: it ends the keyring
}

func testKeyringPresent(t *testing.T, ring *testkeyring.Keyring) {
	a, b := withPassphrase(scratch(t), "unused"), scratch(t)
	_, wantA := filled(t, a, 1)
	_, wantB := filled(t, unattended(b), 2)
	wantRecords(t, open(t, a), wantA)
	wantRecords(t, open(t, b), wantB)
	wantKeys(t, b, ring.Count, InKeyring, 2)

	preferring := withPassphrase(scratch(t), "words")
	preferring.PreferPassphrase = true
	if place := create(t, preferring).KeyPlace(); place != InPassphrase {
		t.Errorf("the key is in %s", place)
	}
	check(t, os.Remove(b.Path))
	wantRefusal(t, b, ErrDamaged, "is missing", "restore "+shown(latestOf(b)))
}

func testVaultPasswords(t *testing.T, ring *testkeyring.Keyring) {
	const password = "not \xff text\x00\n"
	o := scratch(t)
	s, other := create(t, o), create(t, scratch(t))
	check(t, s.RememberVaultPassword(t.Context(), 1, password))
	check(t, s.MoveKey(t.Context(), InFile))
	s, _ = restore(t, o, backUp(t, s, "backup words"))
	if got, err := s.VaultPassword(t.Context(), 1); got != password || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
	_, err := other.VaultPassword(t.Context(), 1)
	wantError(t, err, ErrKeyLost)
	for range 2 {
		check(t, s.ForgetVaultPassword(t.Context(), 1))
	}
	_, err = s.VaultPassword(t.Context(), 1)
	wantError(t, err, ErrKeyLost, "import the vault again")
	if n := ring.Count(); n != 1 {
		t.Errorf("%d items, want only the other store's key", n)
	}
}

func testKeyringLosesTheKey(t *testing.T, ring *testkeyring.Keyring) {
	o := scratch(t)
	s, want := filled(t, o, 2)
	backup := backUp(t, s, "backup words")
	ring.Empty()
	wantRefusal(t, o, ErrKeyLost, "keyring no longer holds", "pwcompanion restore FILE")
	restore(t, o, backup)
	wantRecords(t, open(t, o), want)
	wantKeys(t, o, ring.Count, InKeyring, 1)
}

func testRestoreKeepsVaultPasswords(t *testing.T, ring *testkeyring.Keyring) {
	o := scratch(t)
	s := create(t, o)
	remember := func() (id ID) {
		check(t, s.Update(t.Context(), func(r *Records) error {
			id = r.NewID()
			r.Sources = append(r.Sources, &Source{ID: id, Name: fmt.Sprint(id), InKeyring: true})
			return nil
		}))
		check(t, s.RememberVaultPassword(t.Context(), id, "open sesame"))
		return id
	}
	older := remember()
	backup := backUp(t, s, "backup words")
	newer := remember()
	before := load(t, s)
	s, kept := restore(t, o, backup)
	if left := s.LeftVaultItems(); len(left) != 1 || left[0] != s.vaultItem(newer) || ring.Count() != 3 {
		t.Errorf("%q are left, of %d items; want the newer password, the older and one key", left, ring.Count())
	}
	check(t, s.MoveKey(t.Context(), InFile))
	s, _ = restore(t, o, kept)
	wantRecords(t, s, before)

	trial := scratch(t) // on the same keyring
	restore(t, trial, backUp(t, s, "backup words"))
	restore(t, trial, backup)
	for _, id := range []ID{older, newer} {
		_, err := s.VaultPassword(t.Context(), id)
		check(t, err)
	}
}

// The last release left a replaced store under a key of its own, which a copy of
// the folder may still use.
func testMoveSparesEarlierKeys(t *testing.T, ring *testkeyring.Keyring) {
	o, earlier := scratch(t), scratch(t)
	s, _ := filled(t, o, 1)
	_, want := filled(t, earlier, 2)
	kept := s.folder.snapshotPath("replaced-2026-01-01-000000.db")
	write(t, kept, read(t, earlier.Path))
	check(t, s.MoveKey(t.Context(), InFile))
	wantRecords(t, open(t, earlier), want)
	if n := ring.Count(); n != 1 {
		t.Errorf("%d items, want only the earlier key", n)
	}
	s, _ = restore(t, o, kept)
	wantRecords(t, s, want)
}

func testKeyringLocked(t *testing.T, ring *testkeyring.Keyring) {
	o := scratch(t)
	daemon, want := filled(t, unattended(o), 2)
	ring.Lock()
	wantRefusal(t, o, ErrKeyUnavailable, "the keyring is locked; unlock it")
	wantRefusal(t, unattended(o), ErrKeyUnavailable, "the keyring is locked; unlock it")
	wantRecords(t, daemon, want) // it has its key already
	if _, _, err := Restore(t.Context(), o, backUp(t, daemon, "words"), saying("words")); !errors.Is(err, keyring.ErrLocked) ||
		strings.Contains(err.Error(), "restore") {
		t.Errorf("a restore with nowhere for a key gave %v", err)
	}

	first := scratch(t)
	_, err := Create(t.Context(), unattended(first))
	wantError(t, err, keyring.ErrLocked)
	if exists(first.Path) || exists(first.KeyFile) {
		t.Error("an unattended caller settled for a key file")
	}
	ring.Unlock()
	wantRecords(t, open(t, unattended(o)), want)
}

func testKeyringLocksDuringAMove(t *testing.T, ring *testkeyring.Keyring) {
	o := scratch(t)
	s, want := filled(t, o, 2)
	ring.Lock()
	wantError(t, s.MoveKey(t.Context(), InFile), keyring.ErrLocked, "the old one could not be removed")
	wantRecords(t, open(t, o), want)
	ring.Unlock()
	open(t, o)
	wantKeys(t, o, ring.Count, InFile, 1)
}

func testKeyringHangs(t *testing.T, ring *testkeyring.Keyring) {
	o := scratch(t)
	_, want := filled(t, o, 2)
	thaw := ring.Freeze()
	set(t, &keyringTimeout, 100*time.Millisecond)
	wantRefusal(t, o, ErrKeyUnavailable, "does not answer")
	thaw()
	set(t, &keyringTimeout, time.Minute)
	wantRecords(t, open(t, o), want)
}

func testCrashesWithTheKeyring(t *testing.T, ring *testkeyring.Keyring) {
	other, restored := filled(t, scratch(t), 7)
	trials := map[string]func(*testing.T) trial{
		"creation": creation(InKeyring, ring.Count),
		"restore":  restoration(InKeyring, ring.Count, backUp(t, other, "backup words"), restored),
	}
	moves := [][2]KeyPlace{
		{InFile, InKeyring}, {InKeyring, InPassphrase},
		{InKeyring, InFile}, {InPassphrase, InKeyring}, {InKeyring, InKeyring},
	}
	for _, m := range moves[:testenv.Count(2, len(moves))] {
		trials[fmt.Sprint(m[0], " to ", m[1])] = keyMove(m[0], m[1], ring.Count)
	}
	for name, prepare := range trials {
		t.Run(name, func(t *testing.T) {
			step := "keys pending"
			if name == "restore" { // which makes no key
				step = "store kept"
			}
			crashEverywhere(t, append(replacementSteps, step), func(t *testing.T) trial {
				ring.In(t).Empty()
				return prepare(t)
			})
		})
	}
}

func testKeyringAbsent(t *testing.T, ring *testkeyring.Keyring) {
	o := scratch(t)
	s, want := filled(t, o, 2)
	backup := backUp(t, s, "backup words")
	ring.Stop()
	wantRefusal(t, withPassphrase(o, "unused"), ErrKeyUnavailable, "no Secret Service", "desktop session")
	if place := create(t, unattended(scratch(t))).KeyPlace(); place != InFile {
		t.Errorf("a new store's key is in %s", place)
	}
	restore(t, withPassphrase(o, "words"), backup)
	wantRecords(t, open(t, withPassphrase(o, "words")), want)
}

func TestKeyringDialog(t *testing.T) {
	ring := testkeyring.OnDesktop(t)
	if ring == nil {
		return
	}
	set(t, &keyringTimeout, time.Minute)
	o := scratch(t)
	_, want := filled(t, o, 2)
	ring.Lock()
	raised := ring.Ignore()

	wantRefusal(t, unattended(o), keyring.ErrLocked)
	if len(raised) > 0 {
		t.Fatal("an unattended caller raised a dialog")
	}

	set(t, &dialogTimeout, 200*time.Millisecond)
	wantRefusal(t, o, ErrKeyUnavailable, "the keyring is locked; unlock it")
	ring.Unlock()
	wantRecords(t, open(t, o), want) // the abandoned call is not in the way
}

func TestBusDiesDuringTheDialog(t *testing.T) {
	ring := testkeyring.OnDesktop(t)
	if ring == nil {
		return
	}
	set(t, &keyringTimeout, time.Minute)
	o := scratch(t)
	filled(t, o, 2)
	ring.Lock()
	raised := ring.Ignore()
	opened := make(chan error)
	go func() { _, err := Open(t.Context(), o); opened <- err }()
	select {
	case err := <-opened:
		t.Fatalf("no dialog was raised: %v", err)
	case <-raised:
	}
	ring.StopBus()
	wantError(t, <-opened, ErrKeyUnavailable)
	wantRefusal(t, o, ErrKeyUnavailable, "no session bus")
}
