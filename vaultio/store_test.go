package vaultio

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

func TestOpenCreatesNothing(t *testing.T) {
	o := scratch(t)
	_, err := Open(t.Context(), o)
	wantError(t, err, ErrNoStore, "pwcompanion add SITE")
	if exists(filepath.Dir(o.Path)) {
		t.Error("the folder was made")
	}
}

func TestUpdateAddsChangesAndRemoves(t *testing.T) {
	o := scratch(t)
	s, _ := filled(t, o, 300) // enough for the parallel path
	var want *Records
	check(t, s.Update(t.Context(), func(r *Records) error {
		r.Accounts = append(r.Accounts[100:], &Account{ID: r.NewID(), Site: "bücher.example", User: "<a&b>\x00 "})
		r.Passwords[7].Declared = true
		want = r
		return nil
	}))
	wantRecords(t, open(t, o), want)
}

func TestUpdateWritesNothingWithoutAChange(t *testing.T) {
	o := scratch(t)
	s, _ := filled(t, o, 3)
	before := files(t, o)
	for name, c := range map[string]struct {
		change func(*Records) error
		says   string
	}{
		"nothing":    {func(*Records) error { return nil }, ""},
		"reordering": {func(r *Records) error { r.Accounts[0], r.Accounts[1] = r.Accounts[1], r.Accounts[0]; return nil }, ""},
		"an error":   {func(r *Records) error { r.Accounts = nil; return errors.New("refused") }, "refused"},
		"no ID":      {func(r *Records) error { r.Accounts[0].ID = 0; return nil }, "no ID of its own"},
		"one ID":     {func(r *Records) error { r.Accounts[0].ID = r.Accounts[1].ID; return nil }, "no ID of its own"},
		"nil":        {func(r *Records) error { r.Sources = []*Source{nil}; return nil }, "empty"},
		"NaN":        {func(r *Records) error { r.Passwords[0].Strength = math.NaN(); return nil }, "out of range"},
		"year 10000": {func(r *Records) error { r.Accounts[0].Removed = time.Unix(1<<38, 0); return nil }, "out of range"},
	} {
		t.Run(name, func(t *testing.T) {
			if err := s.Update(t.Context(), c.change); c.says == "" {
				check(t, err)
			} else {
				wantError(t, err, nil, c.says)
			}
			wantUntouched(t, o, before)
		})
	}
}

func TestChangeRunsOutsideTheLockAndIsRepeated(t *testing.T) {
	o := scratch(t)
	s, other := create(t, o), open(t, o)
	tries := 0
	check(t, s.Update(t.Context(), func(r *Records) error {
		if tries++; tries == 1 {
			add(t, other, 1)
		}
		return addAccounts(s, 1)(r)
	}))
	if n := len(load(t, s).Accounts); n != 2 || tries != 2 {
		t.Errorf("%d accounts after %d tries, want 2 after 2", n, tries)
	}
}

func TestRacingCreatorsWritersAndKeyMovesLoseNothing(t *testing.T) {
	o := scratch(t)
	writers := testenv.Count(12, 50)
	var g errgroup.Group
	for i := range writers {
		g.Go(func() error {
			s, err := Create(t.Context(), o)
			if err != nil {
				return err
			}
			if i%4 == 0 {
				if err := s.MoveKey(t.Context(), InFile); err != nil && !errors.Is(err, errOvertaken) {
					return err
				}
			}
			return s.Update(t.Context(), addAccounts(s, 1))
		})
	}
	check(t, g.Wait())
	if n, keys := len(load(t, open(t, o)).Accounts), keysInFile(t, o); n != writers || keys != 1 {
		t.Errorf("%d accounts and %d keys, want %d and 1", n, keys, writers)
	}
}

func TestWaitingForTheLockEndsWithTheContext(t *testing.T) {
	s := create(t, scratch(t))
	check(t, s.folder.locked(t.Context(), func() error {
		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
		defer cancel()
		_, err := s.Load(ctx)
		wantError(t, err, context.DeadlineExceeded)
		_, err = acquire(t.Context(), s.folder.lockPath(), time.Millisecond)
		wantError(t, err, errBusy, "store.lock")
		return nil
	}))
	add(t, s, 1) // those who gave up have not kept the lock
}

// The daemon keeps one Store for months, and tells changes by their generation.
func TestLongLivedStoreFollowsOtherProcesses(t *testing.T) {
	o, daemon, _ := filledIn(t, InFile, 2)
	foreign, _ := filled(t, scratch(t), 5)
	seen := map[uint64]bool{0: true}
	after := func(step string, place KeyPlace) {
		t.Helper()
		g := generation(t, daemon)
		if seen[g] || daemon.KeyPlace() != place {
			t.Fatalf("after %s: generation %d (seen before: %v), key in %s", step, g, seen[g], daemon.KeyPlace())
		}
		seen[g] = true
		add(t, daemon, 1)
		seen[generation(t, daemon)] = true
		fresh := open(t, o)
		wantRecords(t, daemon, load(t, fresh))
		if daemon.Fingerprint("password", nil) != fresh.Fingerprint("password", nil) {
			t.Fatalf("after %s: the fingerprint key is stale", step)
		}
	}
	after("creation", InFile)
	add(t, open(t, o), 1)
	after("a commit", InFile)
	check(t, open(t, o).MoveKey(t.Context(), InPassphrase))
	after("a key move", InPassphrase)
	restore(t, o, latestOf(o))
	after("restoring a snapshot", InPassphrase)
	restore(t, o, backUp(t, foreign, "backup words"))
	after("restoring another store's backup", InPassphrase)
}

func TestLongLivedStoreWaitsForAPassphrase(t *testing.T) {
	o := scratch(t)
	daemon, want := filled(t, o, 2)
	other := open(t, withPassphrase(o, "words"))
	check(t, other.MoveKey(t.Context(), InPassphrase))
	wantError(t, daemon.Update(t.Context(), addAccounts(daemon, 1)), ErrKeyUnavailable, "PWCOMPANION_PASSPHRASE_FILE")
	check(t, other.MoveKey(t.Context(), InFile))
	wantRecords(t, daemon, want)
}

func TestFingerprintsFromBeforeARestoreAreRefused(t *testing.T) {
	o := scratch(t)
	s := create(t, o)
	stale := s.Fingerprint("password", []byte("hunter2"))
	foreign, want := filled(t, scratch(t), 1)
	restore(t, o, backUp(t, foreign, "backup words"))
	err := s.Update(t.Context(), func(r *Records) error {
		r.Passwords = append(r.Passwords, &Password{ID: r.NewID(), Fingerprint: stale})
		return nil
	})
	wantError(t, err, errOvertaken)
	wantRecords(t, s, want)
}

func TestFingerprintsDifferBySecretKindAndStore(t *testing.T) {
	a, b := create(t, scratch(t)), create(t, scratch(t))
	all := map[Fingerprint]bool{
		a.Fingerprint("stem", []byte("s1")): true,
		a.Fingerprint("stem", []byte("s2")): true,
		a.Fingerprint("stems", []byte("1")): true,
		b.Fingerprint("stem", []byte("s1")): true,
	}
	if len(all) != 4 || !all[a.Fingerprint("stem", []byte("s1"))] {
		t.Errorf("got %v", all)
	}
}

func TestVanishedStoreIsNotRecreated(t *testing.T) {
	for name, c := range map[string]struct {
		place KeyPlace
		gone  []string
		says  string
	}{
		"snapshots remain": {InPassphrase, []string{"store.db"}, "latest.db"},
		"the key remains":  {InFile, []string{"store.db", "snapshots"}, "pwcompanion restore FILE"},
	} {
		t.Run(name, func(t *testing.T) {
			o, s, _ := filledIn(t, c.place, 2)
			for _, name := range c.gone {
				check(t, os.RemoveAll(folder{o}.beside(name)))
			}
			before := files(t, o)
			_, err := Create(t.Context(), o)
			wantError(t, err, ErrDamaged, "is missing", c.says)
			wantError(t, s.Update(t.Context(), addAccounts(s, 1)), ErrDamaged, "is missing")
			wantUntouched(t, o, before)
		})
	}
	t.Run("nothing remains", func(t *testing.T) {
		o, s, _ := filledIn(t, InFile, 2)
		check(t, os.RemoveAll(filepath.Dir(o.Path)))
		wantError(t, s.Update(t.Context(), addAccounts(s, 1)), ErrNoStore)
		if exists(filepath.Dir(o.Path)) {
			t.Error("the folder is back")
		}
	})
}

func TestFileStopsGrowingUnderSteadyChange(t *testing.T) {
	o := scratch(t)
	s, _ := filled(t, o, 40)
	churn := func(commits int) int {
		for range commits {
			check(t, s.Update(t.Context(), func(r *Records) error {
				r.Accounts, r.Passwords = r.Accounts[1:], r.Passwords[1:]
				return addAccounts(s, 1)(r)
			}))
		}
		return len(read(t, o.Path))
	}
	if early, late := churn(10), churn(testenv.Count(60, 1000)); late > 2*early {
		t.Errorf("the file grew from %d to %d bytes", early, late)
	}
}
