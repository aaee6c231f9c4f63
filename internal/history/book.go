// Package history owns what is known of each account's passwords. Nothing else
// edits Account.History or Account.Claims.
//
// Whatever a source or the user says is an [Observation], and [Book.Apply] takes
// it in. It is kept as a claim of that witness, and the history is worked out
// afresh from all the claims. So these hold:
//
//   - A history is in date order, and a password may be in it twice.
//   - An observation that is applied twice changes nothing more, and an older one
//     does not change the current password.
//   - Observations whose order is known give one history, in whatever order they arrive.
//   - Where witnesses disagree and nothing says which is newer, the [Verdict] has
//     rivals, and each of them counts as still in use.
//
// The package does no I/O and never reads the clock.
package history

import (
	"slices"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/identity"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

const (
	day = 24 * time.Hour
	// tick separates events that have one time but a known order.
	tick = time.Nanosecond
)

// User is the witness of the claims that no source made.
const User vaultio.ID = 0

// A Book keeps the histories of some records.
type Book struct {
	records *vaultio.Records
	// These are built when first needed.
	byID          map[vaultio.ID]*vaultio.Password
	byFingerprint map[vaultio.Fingerprint]*vaultio.Password
}

// Open returns the book of some records. It changes nothing.
func Open(records *vaultio.Records) *Book { return &Book{records: records} }

// An Observation is something that a source or the user says of a login.
type Observation interface {
	enter(b *Book, login identity.Login)
}

// An Answer says what observations meant for a login's current password.
type Answer int

// The answers.
const (
	Same     Answer = iota
	Changed         // it has another password now
	Stale           // a source gave a password that has since been replaced
	Conflict        // the witnesses disagree
)

// Apply takes in observations of one login, and rewrites its history. With
// none, it only does the latter, as is needed once records are linked or parted.
func (b *Book) Apply(login identity.Login, observations ...Observation) Answer {
	before := b.Verdict(login).Current.Password
	for _, o := range observations {
		o.enter(b, login)
	}
	b.noteDoubts(login)
	for _, copies := range login.Copies() {
		history := timelineOf(copies).history()
		for _, r := range copies {
			r.History = slices.Clone(history)
		}
	}
	after := b.Verdict(login)
	switch {
	case len(after.Rivals) > 0:
		return Conflict
	case after.Current.Password != before:
		return Changed
	case slices.ContainsFunc(observations, func(o Observation) bool {
		s, ok := o.(*Sighting)
		return ok && s.password() != 0 && s.password() != before
	}):
		return Stale
	}
	return Same
}

// lastSeen returns when a claim's witness last gave it as current.
func (b *Book) lastSeen(c *vaultio.Claim) time.Time {
	if !c.Last.IsZero() || c.First.IsZero() {
		return c.Last
	}
	if src := b.source(c.By); src != nil {
		return identity.Later(src.AsOf, c.First)
	}
	return c.First
}

func (b *Book) source(id vaultio.ID) *vaultio.Source {
	for _, src := range b.records.Sources {
		if src.ID == id {
			return src
		}
	}
	return nil
}

// standing returns the claim that a witness upholds for a record, or nil.
func standing(r *vaultio.Account, witness vaultio.ID) *vaultio.Claim {
	for i := range r.Claims {
		if c := &r.Claims[i]; c.By == witness && c.Stands {
			return c
		}
	}
	return nil
}

// withdraw ends a claim that was last upheld at a given time.
func withdraw(c *vaultio.Claim, last time.Time) {
	if c.Stands = false; c.Last.IsZero() && !c.First.IsZero() {
		c.Last = identity.Later(last, c.First)
	}
}

// sooner returns the earlier of two times, of those that are known.
func sooner(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}

// atOrBefore reports whether both times are known, and a is no later than b.
func atOrBefore(a, b time.Time) bool { return !a.IsZero() && !b.IsZero() && !a.After(b) }
