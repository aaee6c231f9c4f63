// Package undo keeps what it takes to take back the last few commands. That is
// part of the records, so it is committed with the change that it describes, or
// not at all. The package does no I/O.
package undo

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/pwcompanion/pwcompanion/vaultio"
)

// Depth is how many commands can be taken back.
const Depth = 10

// ErrNothing means that no command is left to take back.
var ErrNothing = errors.New("there is nothing to undo")

// A Checkpoint is the records as they were before an edit.
type Checkpoint struct{ was *vaultio.Records }

// Begin takes a checkpoint.
func Begin(records *vaultio.Records) Checkpoint { return Checkpoint{clone(records)} }

// Command notes all that has changed since the checkpoint as one command, and
// returns its entry's ID. If that is only when a source was saved or an account
// used, it is upkeep unless forced, and the ID is zero.
func (c Checkpoint) Command(records *vaultio.Records, name string, now time.Time, force bool) (vaultio.ID, error) {
	before := diff(c.was, records)
	if before.isEmpty() || !force && before.onlyTimes(records) {
		return 0, c.Upkeep(records, 0)
	}
	entry := &vaultio.Undo{ID: 1, Command: name, At: now}
	if n := len(records.Undo); n > 0 {
		entry.ID = records.Undo[n-1].ID + 1
	}
	records.Undo = append(records.Undo[max(len(records.Undo)+1-Depth, 0):], entry)
	return entry.ID, before.addTo(&entry.Before)
}

// Extend notes the changes as more of the newest command, if that has the given
// ID and nothing that the daemon did lies between. It reports whether it did.
func (c Checkpoint) Extend(records *vaultio.Records, id vaultio.ID) (bool, error) {
	entry := newest(records)
	if entry == nil || entry.ID != id || len(entry.Read) > 0 {
		return false, nil
	}
	later, err := decode(entry.Later)
	if err != nil {
		return false, err
	}
	entry.Later = nil
	return true, errors.Join(later.addTo(&entry.Before), diff(c.was, records).addTo(&entry.Before))
}

// Upkeep notes changes that no command asked for. read is the source that the
// daemon has just imported, or zero.
func (c Checkpoint) Upkeep(records *vaultio.Records, read vaultio.ID) error {
	entry := newest(records)
	if entry == nil {
		return nil
	}
	later := diff(c.was, records)
	if read != 0 { // signing in builds on no command, and is nothing to take back
		later = later.withoutUse(records)
	}
	if later.Shown, later.Plan, later.Dismissed, later.Asked = nil, nil, nil, nil; later.isEmpty() {
		return nil
	}
	if read != 0 && !slices.Contains(entry.Read, read) {
		entry.Read = append(entry.Read, read)
	}
	return later.addTo(&entry.Later)
}

func newest(records *vaultio.Records) *vaultio.Undo {
	if len(records.Undo) == 0 {
		return nil
	}
	return records.Undo[len(records.Undo)-1]
}

// Holds reports whether a test is true of any of the records that are kept for undo.
// The test gets copies.
func Holds(records *vaultio.Records, test func(*vaultio.Records) bool) bool {
	for _, entry := range records.Undo {
		for _, stored := range [][]byte{entry.Before, entry.Later} {
			if im, err := decode(stored); err == nil && test(&vaultio.Records{Accounts: im.Accounts, Passwords: im.Passwords}) {
				return true
			}
		}
	}
	return false
}

// Undone says what Last took back.
type Undone struct {
	Command string
	At      time.Time
	// Unread names the sources whose reading by the daemon had to go too, because
	// it built on what the command did.
	Unread []string
}

// Last takes back the newest command. What the daemon has read since stays,
// unless it touched the same records.
func Last(records *vaultio.Records) (Undone, error) {
	entry := newest(records)
	if entry == nil {
		return Undone{}, ErrNothing
	}
	records.Undo = records.Undo[:len(records.Undo)-1]
	before, err := decode(entry.Before)
	if err != nil {
		return Undone{}, err
	}
	later, err := decode(entry.Later)
	if err != nil {
		return Undone{}, err
	}
	undone := Undone{Command: entry.Command, At: entry.At}

	if trial := clone(records); len(entry.Read) > 0 && !before.overlaps(later) {
		if before.restore(trial); isSound(trial) {
			before.restore(records)
			return undone, handDown(records, entry, later)
		}
	}
	for _, src := range records.Sources {
		if slices.Contains(entry.Read, src.ID) {
			undone.Unread = append(undone.Unread, src.Name)
		}
	}
	later.restore(records)
	if before.restore(records); !isSound(records) {
		return Undone{}, errors.New("another program has changed the records since the last command, so it cannot be undone; " +
			"pwcompanion restore can bring back a snapshot")
	}
	return undone, nil
}

// handDown makes the changes that outlive a command follow the one before it.
func handDown(records *vaultio.Records, undone *vaultio.Undo, later image) error {
	entry := newest(records)
	if entry == nil {
		return nil
	}
	entry.Read = slices.Compact(slices.Sorted(slices.Values(slices.Concat(entry.Read, undone.Read))))
	return later.addTo(&entry.Later)
}

// isSound reports whether each password and source that the accounts name is
// there, and no password or label is there twice.
func isSound(records *vaultio.Records) bool {
	exists, byLabel := map[vaultio.ID]bool{0: true}, labels(records)
	fingerprints := make(map[vaultio.Fingerprint]bool, len(records.Passwords))
	for _, pw := range records.Passwords {
		if pw.Fingerprint != "" && fingerprints[pw.Fingerprint] || pw.Label != "" && byLabel[strings.ToLower(pw.Label)] != pw.ID {
			return false
		}
		exists[pw.ID], fingerprints[pw.Fingerprint] = true, true
	}
	for _, src := range records.Sources {
		exists[src.ID] = true
	}
	return !slices.ContainsFunc(records.Accounts, func(r *vaultio.Account) bool {
		return slices.ContainsFunc(r.Claims, func(c vaultio.Claim) bool { return !exists[c.Password] }) ||
			slices.ContainsFunc(r.Origins, func(o vaultio.Origin) bool { return !exists[o.Password] || !exists[o.Source] })
	})
}
