package vaultio

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

// What the product uses. TestMain lowers both.
var realPassphraseCost, realWorkFactor = passphraseCost, workFactor

func TestMain(m *testing.M) {
	testenv.KillBus()
	passphraseCost = argon2Cost{Passes: 1, MemoryKiB: 8, Lanes: 1}
	workFactor = 4
	os.Exit(m.Run())
}

// set changes a variable for the length of a test.
func set[T any](tb testing.TB, variable *T, value T) {
	old := *variable
	*variable = value
	tb.Cleanup(func() { *variable = old })
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// wantError checks an error's kind and words.
func wantError(tb testing.TB, err, kind error, words ...string) {
	tb.Helper()
	if err == nil || kind != nil && !errors.Is(err, kind) {
		tb.Fatalf("got the error %v, want %v %q", err, kind, words)
	}
	for _, w := range words {
		if !strings.Contains(err.Error(), w) {
			tb.Fatalf("the error %q lacks %q", err, w)
		}
	}
}

func optionsIn(dir string) Options {
	return Options{Path: filepath.Join(dir, "store.db"), KeyFile: filepath.Join(dir, "store.key")}
}

func scratch(tb testing.TB) Options { return optionsIn(filepath.Join(tb.TempDir(), "home")) }

func withPassphrase(o Options, passphrase string) Options {
	o.Passphrase = func(bool) ([]byte, error) { return []byte(passphrase), nil }
	return o
}

// changing answers with one passphrase, and chooses another.
func changing(o Options, old, chosen string) Options {
	o.Passphrase = func(choosing bool) ([]byte, error) {
		if choosing {
			return []byte(chosen), nil
		}
		return []byte(old), nil
	}
	return o
}

// filledIn is filled, with the key in a given place. The options can open it
// wherever the key then goes.
func filledIn(tb testing.TB, place KeyPlace, n int) (Options, *Store, *Records) {
	tb.Helper()
	o := withPassphrase(scratch(tb), "store words")
	f := newFolder(o)
	_, err := f.withKey(place, func(key newKey) (*Store, error) { return f.createWith(tb.Context(), key) })
	check(tb, err)
	s, r := filled(tb, o, n)
	return o, s, r
}

func saying(passphrase string) func() ([]byte, error) {
	return func() ([]byte, error) { return []byte(passphrase), nil }
}

func create(tb testing.TB, o Options) *Store {
	tb.Helper()
	s, err := Create(tb.Context(), o)
	check(tb, err)
	return s
}

func open(tb testing.TB, o Options) *Store {
	tb.Helper()
	s, err := Open(tb.Context(), o)
	check(tb, err)
	return s
}

func load(tb testing.TB, s *Store) *Records {
	tb.Helper()
	r, err := s.Load(tb.Context())
	check(tb, err)
	return r
}

// openAndLoad is what every command does first.
func openAndLoad(tb testing.TB, o Options) (*Records, error) {
	s, err := Open(tb.Context(), o)
	if err != nil {
		return nil, err
	}
	return s.Load(tb.Context())
}

func generation(tb testing.TB, s *Store) uint64 {
	tb.Helper()
	g, err := s.Generation(tb.Context())
	check(tb, err)
	return g
}

// addAccounts returns a change that adds accounts as an import would, each with
// a password of its own.
func addAccounts(s *Store, n int) func(*Records) error {
	return func(r *Records) error {
		for range n {
			id := r.NewID()
			site := fmt.Sprintf("canary-site-%d.example", id)
			p := &Password{ID: r.NewID(), Label: fmt.Sprint("canary-label-", id), Strength: 9.25, Fingerprint: s.Fingerprint("password", []byte(site))}
			p.Stems = []Fingerprint{s.Fingerprint("stem", []byte(site))}
			r.Passwords = append(r.Passwords, p)
			r.Accounts = append(r.Accounts, &Account{
				ID: id, Site: site, Hosts: []string{"www." + site}, User: "canary-user@example.com",
				History: []Holding{{Password: p.ID, Latest: time.Date(2024, 5, 6, 7, 8, 9, 0, time.UTC)}},
				Origins: []Origin{{Source: 1, Password: p.ID}},
			})
		}
		return nil
	}
}

func add(tb testing.TB, s *Store, n int) {
	tb.Helper()
	check(tb, s.Update(tb.Context(), addAccounts(s, n)))
}

// filled returns a store with a daily snapshot of n accounts, and one more.
func filled(tb testing.TB, o Options, n int) (*Store, *Records) {
	tb.Helper()
	s := create(tb, o)
	add(tb, s, n)
	add(tb, s, 1)
	return s, load(tb, s)
}

func wantRecords(tb testing.TB, s *Store, want *Records) {
	tb.Helper()
	if got := load(tb, s); !reflect.DeepEqual(got, want) {
		gotText, _ := json.Marshal(got)
		wantText, _ := json.Marshal(want)
		tb.Fatalf("the records differ:\n got %.2000s\nwant %.2000s", gotText, wantText)
	}
}

func backUp(tb testing.TB, s *Store, passphrase string) string {
	tb.Helper()
	var b bytes.Buffer
	check(tb, s.Backup(tb.Context(), &b, []byte(passphrase)))
	return tempFile(tb, b.Bytes())
}

func restore(tb testing.TB, o Options, file string) (*Store, string) {
	tb.Helper()
	s, kept, err := Restore(tb.Context(), o, file, saying("backup words"))
	check(tb, err)
	return s, kept
}

func tempFile(tb testing.TB, data []byte) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "file")
	write(tb, path, data)
	return path
}

func read(tb testing.TB, path string) []byte {
	tb.Helper()
	data, err := os.ReadFile(path)
	check(tb, err)
	return data
}

func write(tb testing.TB, path string, data []byte) {
	tb.Helper()
	check(tb, os.MkdirAll(filepath.Dir(path), 0o700))
	check(tb, os.WriteFile(path, data, 0o600))
}

// files returns the content of every file below a store's folder.
func files(tb testing.TB, o Options) map[string][]byte {
	tb.Helper()
	dir := filepath.Dir(o.Path)
	all := map[string][]byte{}
	check(tb, fs.WalkDir(os.DirFS(dir), ".", func(name string, d fs.DirEntry, err error) error {
		if err == nil && !d.IsDir() {
			all[name] = read(tb, filepath.Join(dir, name))
		}
		return err
	}))
	return all
}

// laidOut returns a new folder that holds the given files.
func laidOut(tb testing.TB, all map[string][]byte) Options {
	tb.Helper()
	o := scratch(tb)
	for name, data := range all {
		write(tb, filepath.Join(filepath.Dir(o.Path), name), data)
	}
	return o
}

func wantUntouched(tb testing.TB, o Options, before map[string][]byte) {
	tb.Helper()
	if !reflect.DeepEqual(files(tb, o), before) {
		tb.Fatal("the files changed")
	}
}

func latestOf(o Options) string { return folder{o}.snapshotPath(latestName) }

func snapshotsOf(tb testing.TB, o Options) []string {
	tb.Helper()
	paths, err := filepath.Glob(folder{o}.snapshotPath("*.db"))
	check(tb, err)
	return paths
}

// recordsIn opens a snapshot as Restore would, and changes nothing.
func recordsIn(tb testing.TB, o Options, path string) *Records {
	tb.Helper()
	from, err := o.openSnapshot(tb.Context(), read(tb, path))
	check(tb, err)
	return from.records
}

func keysInFile(tb testing.TB, o Options) int {
	tb.Helper()
	k, err := readKeyFile(o.KeyFile)
	check(tb, err)
	return len(k.names())
}

func onDay(tb testing.TB, day int) {
	set(tb, &now, func() time.Time { return time.Date(2030, 1, day, 12, 0, 0, 0, time.UTC) })
}
