// Package cachefile keeps one feed's last good copy, and its last try, in one
// file: a checksum, a line of JSON, the digest's text, a form feed, and its
// names.
//
// The file is replaced whole, so readers need no lock.
package cachefile

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/pwcompanion/pwcompanion/breachdb/internal/feed"
	"github.com/pwcompanion/pwcompanion/internal/durable"
)

// magic changes with the layout of this file or of any digest. The checksum does
// not cover it, so its number doubles: one flipped bit must not give an older one.
const magic = "pwcompanion feed 4"

// oldMagic marks the files that are sound but incomplete.
var oldMagic = []string{
	"pwcompanion feed 2", // lacks the directory's links
	"pwcompanion feed 1", // also lacks names, and the later fields of a breach
}

// A State is all that is remembered of a feed.
type State struct {
	Copy Copy
	Try  Try
}

// A Copy is the last good content of a feed.
type Copy struct {
	feed.Digest
	Origin  string // identifies the location without holding its credentials
	ETag    string
	Updated time.Time // zero if there is no copy
	// Outdated is set if an earlier version made the digest. It is sound but
	// incomplete, so it serves until the feed can be digested again.
	Outdated bool
}

// A Try is the last attempt to update a feed.
type Try struct {
	Origin       string
	At           time.Time
	Stamp        string // tells whether a local file has changed since
	Failure      string
	FailingSince time.Time
	Wait         time.Duration // how long the server asked to be left alone
}

// ErrDamaged is returned for a file that Write did not leave as it is.
var ErrDamaged = errors.New("the cached copy is damaged, or from another version")

func checksum(rest []byte) string { return fmt.Sprintf(" %08x", crc32.ChecksumIEEE(rest)) }

// Read returns the zero State if there is no file, and with any error.
func Read(path string) (State, error) {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return State{}, nil
	} else if err != nil {
		return State{}, fmt.Errorf("the cached copy cannot be read: %w", err)
	}
	first, rest, _ := bytes.Cut(data, []byte("\n"))
	line, digest, _ := bytes.Cut(rest, []byte("\n"))
	layout, intact := strings.CutSuffix(string(first), checksum(rest))
	old := slices.Contains(oldMagic, layout)
	var s State
	if !intact || layout != magic && !old || json.Unmarshal(line, &s) != nil {
		return State{}, ErrDamaged
	}
	text, names, _ := strings.Cut(string(digest), "\f")
	s.Copy.Text, s.Copy.Names = text, feed.Names(names)
	s.Copy.Outdated = s.Copy.Outdated || old
	return s, nil
}

func write(path string, s State) error {
	text, names := s.Copy.Text, s.Copy.Names
	s.Copy.Text, s.Copy.Names = "", ""
	line, err := json.Marshal(s)
	if err != nil {
		return err
	}
	rest := fmt.Appendf(line, "\n%s\f%s", text, names)
	return durable.WriteFile(path, fmt.Appendf(nil, "%s%s\n%s", magic, checksum(rest), rest))
}

// Update replaces the state with change's result, with other processes locked
// out. The result is returned even if it could not be saved.
func Update(path string, change func(State) State) (State, error) {
	unlock, err := lock(path + ".lock")
	old, _ := Read(path) // what cannot be read is as good as absent
	s := change(old)
	if err != nil {
		return s, err
	}
	defer unlock()
	return s, write(path, s)
}

// lock gives up in the end, lest a stopped process hold up a shell prompt.
func lock(path string) (unlock func(), err error) {
	if err := durable.MkdirAll(filepath.Dir(path)); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Second)
	defer cancel()
	l := flock.New(path, flock.SetPermissions(0o600))
	if _, err := l.TryLockContext(ctx, 2*time.Millisecond); errors.Is(err, context.DeadlineExceeded) {
		return nil, errors.New("another process is holding the cache")
	} else if err != nil {
		return nil, err
	}
	return func() { _ = l.Unlock() }, nil
}

// Writable reports whether a state could be saved at path.
func Writable(path string) bool {
	dir := filepath.Dir(path)
	if durable.MkdirAll(dir) != nil {
		return false
	}
	f, err := os.CreateTemp(dir, ".probe.*.tmp")
	return err == nil && errors.Join(f.Close(), os.Remove(f.Name())) == nil
}
