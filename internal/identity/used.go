package identity

import "time"

// LastUsed returns when any of the entries was last used, which is no earlier than
// known. It is zero if one of them does not say, since that one may be in daily
// use. A time well after their source was saved says nothing.
func (a *Assignment) LastUsed(known, saved time.Time) time.Time {
	for _, e := range a.Entries {
		if e.LastUsed.IsZero() || isWellAfter(e.LastUsed, saved) {
			return time.Time{}
		}
		known = Later(known, e.LastUsed.UTC())
	}
	return known
}

// isWellAfter reports whether t is too late for a source that was saved at a
// time, which is zero if unknown.
func isWellAfter(t, saved time.Time) bool { return !saved.IsZero() && t.After(saved.AddDate(0, 0, 1)) }

// Later returns the later of two times.
func Later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}
