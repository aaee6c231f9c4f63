package identity

import (
	"slices"
	"time"
)

// dateEntries sets when each entry was made, if the user made it then. One that
// came in with many others was imported, and so was one with an older password.
func dateEntries(entries []*Entry) {
	const batch, within, day = 5, 5 * time.Minute, 24 * time.Hour
	times := make([]time.Time, len(entries))
	for i, e := range entries {
		times[i] = e.Created
	}
	slices.SortFunc(times, time.Time.Compare)
	for _, e := range entries {
		first, _ := slices.BinarySearchFunc(times, e.Created.Add(-within), time.Time.Compare)
		inBatch := first+batch <= len(times) && times[first+batch-1].Sub(e.Created) <= within
		set := e.Latest
		for _, past := range e.Past {
			set = Earlier(set, past.Latest)
		}
		if !inBatch && (set.IsZero() || e.Created.Sub(set) <= day) {
			e.made = e.Created.UTC()
		}
	}
}

// Created returns when the first of the entries was made. It is zero if that is
// unknown, or tells only of an import, or is well after their source was saved.
func (a *Assignment) Created(saved time.Time) time.Time {
	first := slices.MinFunc(a.Entries, func(a, b *Entry) int { return a.Created.Compare(b.Created) })
	if isWellAfter(first.made, saved) {
		return time.Time{}
	}
	return first.made
}

// Earlier returns the earlier of two times, of which a zero one is unknown.
func Earlier(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}
