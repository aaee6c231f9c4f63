package history

import (
	"slices"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/identity"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

const (
	// slack is how much sooner than the newest copy another may have been saved
	// and still count as later, as when two files were unpacked together.
	slack = time.Second
	// maxCopies is how many times of saving are kept for each source. An older
	// copy that turns up later is fitted in between them.
	maxCopies = 32
)

// A Reading is one copy of a source.
type Reading struct {
	Source *vaultio.Source
	Saved  time.Time
	// Typed reports that people keep the source by hand, so that a new date for
	// the same password corrects the old one.
	Typed bool
	// Older reports that a newer copy has been read, so that this one speaks only
	// of the past. Begin sets it.
	Older bool

	previous time.Time // when the newest copy before it was saved
}

// Begin places a reading among the copies of its source, given all that it says.
// Call it before any of those sightings is applied.
//
// A copy is older if its file is, or if its own dates say so, since a file that
// is copied or piped gets a new time.
func (b *Book) Begin(rd *Reading, sightings []*Sighting, now time.Time) {
	src := rd.Source
	if src.AsOf.After(now.Add(slack)) { // the clock was ahead
		src.AsOf = rd.Saved
	}
	rd.previous = src.AsOf
	newest := newestDate(sightings, rd.Typed)
	rd.Saved = identity.Later(rd.Saved, sooner(now, identity.Later(newest, rd.Saved)))
	switch {
	case rd.previous.Sub(rd.Saved) > slack:
		rd.Older = true
		b.keepCopy(src, rd.Saved)
	case slices.ContainsFunc(sightings, func(s *Sighting) bool { return s.isBehind() && standing(s.Record, src.ID).Latest.After(newest) }):
		rd.Saved, rd.Older = newest, true
		b.keepCopy(src, rd.Saved)
	case rd.Saved.After(rd.previous):
		b.advance(rd)
	default:
		// The source moves on to this time only if something turns out to be new.
		rd.Saved = rd.previous.Add(tick)
	}
}

// newestDate returns the last time at which the entries are known to have changed.
// A typed date is a whole day, which need not be over.
func newestDate(sightings []*Sighting, typed bool) (newest time.Time) {
	for _, s := range sightings {
		if newest = identity.Later(newest, s.span().Earliest); !typed {
			newest = identity.Later(newest, s.span().Latest)
		}
	}
	return newest
}

// advance makes a reading the newest copy of its source.
func (b *Book) advance(rd *Reading) {
	if !rd.Source.AsOf.Equal(rd.Saved) {
		rd.Source.AsOf = rd.Saved
		b.keepCopy(rd.Source, rd.Saved)
	}
}

func (b *Book) keepCopy(src *vaultio.Source, saved time.Time) {
	state := &b.records.State
	var own []vaultio.Copy
	state.Copies = slices.DeleteFunc(state.Copies, func(c vaultio.Copy) bool {
		if c.Source == src.ID && !c.Saved.After(src.AsOf) && !c.Saved.Equal(saved) {
			own = append(own, c)
		}
		return c.Source == src.ID || b.source(c.Source) == nil
	})
	own = append(own, vaultio.Copy{Source: src.ID, Saved: saved})
	byTime := func(a, b vaultio.Copy) int { return a.Saved.Compare(b.Saved) }
	slices.SortFunc(own, byTime)
	state.Copies = append(state.Copies, own[max(len(own)-maxCopies, 0):]...)
	slices.SortStableFunc(state.Copies, byTime)
}

// copiesAround returns when the copies just before and after a reading were saved,
// as far as those lie between two times.
func (b *Book) copiesAround(rd *Reading, first, last time.Time) (before, after time.Time) {
	before, after = first, last
	for _, c := range b.records.State.Copies {
		switch {
		case c.Source != rd.Source.ID:
		case c.Saved.Before(rd.Saved):
			before = identity.Later(before, c.Saved)
		case c.Saved.After(rd.Saved):
			after = sooner(after, c.Saved)
		}
	}
	return before, after
}
