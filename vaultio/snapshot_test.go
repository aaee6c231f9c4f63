package vaultio

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func wantSnapshots(t *testing.T, s *Store, want ...string) {
	t.Helper()
	got, err := s.folder.snapshotNames()
	check(t, err)
	if !slices.Equal(got, want) {
		t.Fatalf("got %q, want %q", got, want)
	}
}

func TestSnapshotsAreTheLatestAndFourMornings(t *testing.T) {
	o := scratch(t)
	s := create(t, o)
	for day := 1; day <= 6; day++ {
		onDay(t, day)
		add(t, s, 1)
		add(t, s, 1)
	}
	wantSnapshots(t, s, "2030-01-03.db", "2030-01-04.db", "2030-01-05.db", "2030-01-06.db", "latest.db")
	for name, want := range map[string]int{"2030-01-03.db": 4, "2030-01-06.db": 10, "latest.db": 12} {
		if n := len(recordsIn(t, o, s.folder.snapshotPath(name)).Accounts); n != want {
			t.Errorf("%s has %d accounts, want %d", name, n, want)
		}
	}
}

func TestClockThatWasAheadDoesNotCrowdOutSnapshots(t *testing.T) {
	s := create(t, scratch(t))
	add(t, s, 1)
	for _, day := range []int{21, 22, 23, 24, 1, 2, 3} {
		onDay(t, day)
		add(t, s, 1)
	}
	wantSnapshots(t, s, "2030-01-01.db", "2030-01-02.db", "2030-01-03.db", "2030-01-24.db", "latest.db")
}

func TestErrorNamesTheNewestSoundSnapshot(t *testing.T) {
	for _, place := range []KeyPlace{InFile, InPassphrase} {
		onDay(t, 1)
		o, s, _ := filledIn(t, place, 2)
		onDay(t, 2)
		add(t, s, 1)
		check(t, s.MoveKey(t.Context(), place))
		write(t, o.Path, nil)
		for _, name := range []string{"latest.db", "2030-01-02.db", "2030-01-01.db"} {
			path := s.folder.snapshotPath(name)
			_, err := Open(t.Context(), o)
			wantError(t, err, ErrDamaged, "pwcompanion restore "+shown(path))
			check(t, os.Truncate(path, 3*page))
		}
		_, err := Open(t.Context(), o)
		wantError(t, err, ErrDamaged, "pwcompanion restore FILE")
	}
}

func TestCommitStandsWhenSnapshotsCannotBeWritten(t *testing.T) {
	o := scratch(t)
	s := create(t, o)
	dir := filepath.Dir(latestOf(o))
	check(t, os.RemoveAll(dir))
	write(t, dir, []byte("in the way"))
	add(t, s, 1)
	check(t, os.Remove(dir))
	add(t, s, 1)
	if n := len(recordsIn(t, o, latestOf(o)).Accounts); n != 2 {
		t.Errorf("the latest snapshot has %d accounts, want 2", n)
	}
}
