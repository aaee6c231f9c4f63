package vaultio

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path"
	"reflect"
	"slices"
	"strings"
	"testing"
)

type crash struct{ step string }

// crashAt stops op at its nth step, and returns the name of that step, or "" if
// op has fewer. A panic does for a kill, since the code defers only unlocking.
func crashAt(t *testing.T, n int, op func() error) (step string) {
	t.Helper()
	reached = func(step string) {
		if n--; n == 0 {
			panic(crash{step})
		}
	}
	defer func() {
		reached = func(string) {}
		switch r := recover().(type) {
		case nil:
		case crash:
			step = r.step
		default:
			panic(r)
		}
	}()
	check(t, op())
	return ""
}

// A trial is an operation on a fresh store, and what must hold however it ends.
type trial struct {
	o      Options
	op     func() error
	verify func(finished bool)
}

// crashEverywhere runs a trial for each step of its operation, and lets the
// recovery that follows crash at each of its own steps too.
func crashEverywhere(t *testing.T, wantSteps []string, prepare func(*testing.T) trial) {
	var steps []string
	for n, finished := 1, false; !finished; n++ {
		ok := t.Run(fmt.Sprint(n), func(t *testing.T) {
			tr := prepare(t)
			step := crashAt(t, n, tr.op)
			t.Logf("crashed at %q", step)
			steps, finished = append(steps, step), step == ""
			reopen := func() error {
				if _, err := Open(t.Context(), tr.o); !errors.Is(err, ErrNoStore) {
					return err
				}
				return nil
			}
			for again := 1; crashAt(t, again, reopen) != ""; {
				again++
			}
			tr.verify(finished)
			wantNoLitter(t, tr.o)
			add(t, open(t, tr.o), 1)
		})
		if !ok || len(steps) < n {
			return
		}
	}
	for _, step := range wantSteps {
		if !slices.Contains(steps, step) {
			t.Errorf("never reached %q, only %q", step, steps)
		}
	}
}

func wantNoLitter(t *testing.T, o Options) {
	t.Helper()
	for name := range files(t, o) {
		isSnapshot := path.Dir(name) == "snapshots" && strings.HasSuffix(name, ".db")
		if !isSnapshot && !slices.Contains([]string{"store.db", "store.key", "store.lock", "turn.lock"}, name) {
			t.Errorf("%s is left over", name)
		}
	}
}

// A keyCounter returns how many keys are in the keyring.
type keyCounter func() int

func noKeyring() int { return 0 }

// wantKeys checks that there are n keys in a place, and none elsewhere.
func wantKeys(t *testing.T, o Options, inKeyring keyCounter, place KeyPlace, n int) {
	t.Helper()
	want := map[KeyPlace]int{place: n}
	if file, ring := keysInFile(t, o), inKeyring(); file != want[InFile] || ring != want[InKeyring] {
		t.Errorf("%d keys in the file and %d in the keyring, want %v", file, ring, want)
	}
}

var replacementSteps = []string{"store staged", "staging made", "snapshots staged", "store replaced", "snapshot settled"}

func creation(place KeyPlace, inKeyring keyCounter) func(*testing.T) trial {
	return func(t *testing.T) trial {
		o := scratch(t)
		if place == InPassphrase {
			o = withPassphrase(o, "store words")
		}
		op := func() error { _, err := Create(t.Context(), o); return err }
		return trial{o, op, func(finished bool) {
			if finished && !exists(o.Path) {
				t.Error("there is no store")
			}
			wantRecords(t, create(t, o), new(Records))
			wantKeys(t, o, inKeyring, place, 1)
		}}
	}
}

func keyMove(from, to KeyPlace, inKeyring keyCounter) func(*testing.T) trial {
	return func(t *testing.T) trial {
		onDay(t, 1)
		o, s, want := filledIn(t, from, 3)
		daily := s.folder.snapshotPath(todayName())
		wantDaily, old := recordsIn(t, o, daily), s.key.Load().envelope
		return trial{o, func() error { return s.MoveKey(t.Context(), to) }, func(finished bool) {
			s := open(t, o)
			wantRecords(t, s, want)
			key := s.key.Load().envelope
			if finished && (key.same(old) || key.Place != to) {
				t.Errorf("the key did not move to %s", to)
			}
			wantKeys(t, o, inKeyring, key.Place, 1)
			for path, want := range map[string]*Records{daily: wantDaily, latestOf(o): want} {
				im, err := readImage(path)
				check(t, err)
				if !im.envelope.same(key) || !reflect.DeepEqual(recordsIn(t, o, path), want) {
					t.Errorf("%s is not whole and under the store's key", path)
				}
			}
		}}
	}
}

func restoration(place KeyPlace, inKeyring keyCounter, backup string, restored *Records) func(*testing.T) trial {
	return func(t *testing.T) trial {
		o, _, before := filledIn(t, place, 3)
		op := func() error { _, _, err := Restore(t.Context(), o, backup, saying("backup words")); return err }
		return trial{o, op, func(finished bool) {
			s := open(t, o)
			kept := slices.DeleteFunc(snapshotsOf(t, o), func(p string) bool { return !strings.Contains(p, "replaced-") })
			if len(kept) == 0 && !finished {
				wantRecords(t, s, before)
				wantKeys(t, o, inKeyring, place, 1)
				return
			}
			wantRecords(t, s, restored)
			wantKeys(t, o, inKeyring, place, 1)
			if len(kept) != 1 || !reflect.DeepEqual(recordsIn(t, o, kept[0]), before) {
				t.Errorf("the replaced store is not whole in %q", kept)
			}
		}}
	}
}

func TestCrashDuringCreation(t *testing.T) {
	t.Run("file", func(t *testing.T) {
		crashEverywhere(t, append(replacementSteps, "keys pending", "key stored"), creation(InFile, noKeyring))
	})
	t.Run("passphrase", func(t *testing.T) { crashEverywhere(t, replacementSteps, creation(InPassphrase, noKeyring)) })
}

func TestCrashDuringKeyMove(t *testing.T) {
	steps := slices.Concat(replacementSteps, []string{"keys pending", "key stored", "snapshot boxed", "key removed"})
	for _, from := range []KeyPlace{InFile, InPassphrase} {
		for _, to := range []KeyPlace{InFile, InPassphrase} {
			t.Run(fmt.Sprint(from, " to ", to), func(t *testing.T) { crashEverywhere(t, steps, keyMove(from, to, noKeyring)) })
		}
	}
}

func TestCrashDuringRestore(t *testing.T) {
	other, restored := filled(t, scratch(t), 7)
	backup := backUp(t, other, "backup words")
	for _, place := range []KeyPlace{InFile, InPassphrase} {
		t.Run(string(place), func(t *testing.T) {
			crashEverywhere(t, append(replacementSteps, "store kept"), restoration(place, noKeyring, backup, restored))
		})
	}
}

// The snapshot that is being restored is also one that the restore overwrites.
func TestCrashWhileRestoringTheLatestSnapshot(t *testing.T) {
	for n, step := 1, "first"; step != ""; n++ {
		o, _, want := filledIn(t, InFile, 3)
		write(t, o.Path, nil)
		step = crashAt(t, n, func() error { _, _, err := Restore(t.Context(), o, latestOf(o), nil); return err })
		if _, err := openAndLoad(t, o); err != nil {
			wantError(t, err, ErrDamaged, "restore "+shown(latestOf(o)))
			restore(t, o, latestOf(o))
		}
		wantRecords(t, open(t, o), want)
	}
}

func TestCrashWhileLeavingFormat1(t *testing.T) {
	for name, firstWrite := range firstWrites {
		t.Run(name, func(t *testing.T) {
			crashEverywhere(t, []string{"former format kept"}, func(t *testing.T) trial {
				o := fixtureCopy(t, 1)
				check(t, errors.Join(os.Remove(folder{o}.beside("backup.age")), os.Remove(folder{o}.beside("passphrase.db"))))
				s, before := open(t, o), read(t, o.Path)
				return trial{o, func() error { return firstWrite(t, s) }, func(finished bool) {
					if !finished && bytes.Equal(read(t, o.Path), before) {
						wantRecords(t, open(t, o), format1Records())
						check(t, firstWrite(t, open(t, o)))
					}
					wantFormat(t, o.Path, currentFormat)
					r := load(t, open(t, o))
					r.Undo = nil
					if !reflect.DeepEqual(r, format1Records()) {
						t.Error("the records changed")
					}
					wantKept(t, o, map[string][]byte{"format1.db": before})
				}}
			})
		})
	}
}

func TestCrashDuringACommit(t *testing.T) {
	crashEverywhere(t, []string{"committed"}, func(t *testing.T) trial {
		o, s, _ := filledIn(t, InFile, 3)
		return trial{o, func() error { return s.Update(t.Context(), addAccounts(s, 2)) }, func(bool) {
			if n := len(load(t, open(t, o)).Accounts); n != 6 {
				t.Errorf("%d accounts, want 6", n)
			}
		}}
	})
}
