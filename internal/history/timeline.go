package history

import (
	"cmp"
	"slices"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/identity"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// A claim is a stored claim, with what follows from the others of its witness.
type claim struct {
	*vaultio.Claim
	record *vaultio.Account

	// The password came after whatever had been set by after, and was itself set
	// by by. These two put claims in order, and after is zero if nothing is known.
	after, by time.Time
	// since is the earliest that it may have been set, or zero. If stated is
	// false, that rests only on an earlier copy of the source.
	since  time.Time
	stated bool
	// ranBack reports that its entry gave up a password for this one with an older date.
	ranBack bool
}

// claimsOf bounds the claims of one record.
func claimsOf(r *vaultio.Account) []claim {
	claims := make([]claim, len(r.Claims))
	for i := range r.Claims {
		c := &r.Claims[i]
		claims[i] = claim{Claim: c, record: r, after: c.Earliest, by: sooner(c.Latest, c.First), since: c.Earliest, stated: true}
	}
	slices.SortStableFunc(claims, func(a, b claim) int { return a.First.Compare(b.First) })
	for i := range claims {
		c := &claims[i]
		var replaced *claim
		for k, other := range claims[:i] {
			if c.By != User && other.By == c.By && other.Password != c.Password && !other.Last.IsZero() && other.Last.Before(c.First) &&
				(replaced == nil || other.Last.After(replaced.Last)) {
				replaced = &claims[k]
			}
		}
		if replaced != nil {
			c.follow(replaced)
		}
	}
	return claims
}

// follow tightens a claim by the one that its source had before.
func (c *claim) follow(replaced *claim) {
	switch {
	case c.Anew && (replaced.ranBack || atOrBefore(c.Latest, replaced.Latest)):
		c.ranBack = true
	case atOrBefore(c.Latest, identity.Later(replaced.Latest, replaced.after)):
		// The password changed and its date did not, so the date is in doubt.
		c.after, c.by, c.stated = replaced.Last, c.First, false
	case atOrBefore(replaced.Last, c.by):
		if c.after = identity.Later(c.after, replaced.Last); c.since.IsZero() {
			c.since, c.stated = replaced.Last, false
		}
	case atOrBefore(replaced.by, c.by):
		c.after = identity.Later(c.after, replaced.by)
	}
}

// A spell is one unbroken time for which a login had a password.
type spell struct {
	password  vaultio.ID
	claims    []claim
	after, by time.Time // as for a claim
	from, to  time.Time // the user's dates; to is zero if there are none
	stands    bool      // a witness that was not overruled upholds it
	overruled bool      // all its witnesses were
}

func (s *spell) add(c claim) {
	s.overruled = c.Overruled && (s.overruled || len(s.claims) == 0)
	s.claims = append(s.claims, c)
	s.after, s.by = identity.Later(s.after, c.after), sooner(s.by, c.by)
	s.stands = s.stands || c.Stands && !c.Overruled
	if !c.To.IsZero() && (s.to.IsZero() || c.To.Before(s.to)) {
		s.from, s.to = c.From, c.To
	}
}

// dates returns the bounds of when the password was set. A source that was slow
// to catch up makes a change look recent, so the earliest word on it counts.
func (s *spell) dates() (earliest, latest time.Time) {
	if !s.to.IsZero() {
		return s.from, s.to
	}
	var stated, implied time.Time
	for _, c := range s.claims {
		switch {
		case c.since.After(s.by):
		case c.stated:
			stated = sooner(stated, c.since)
		case c.since.Before(s.by): // or else another witness had it already
			implied = sooner(implied, c.since)
		}
	}
	return cmp.Or(stated, implied), s.by
}

// witnessedBefore reports whether the claims show that s began before t.
func (s *spell) witnessedBefore(t *spell) bool {
	return s != t && atOrBefore(s.by, t.after) && (!atOrBefore(t.by, s.after) || s.by.Before(t.by))
}

// before is witnessedBefore, helped out by the user's dates. Those never turn
// round what was witnessed, or bring back a password that nobody upholds.
func (s *spell) before(t *spell) bool {
	if s.witnessedBefore(t) || t.witnessedBefore(s) || s == t || !t.stands {
		return s.witnessedBefore(t)
	}
	_, latest := s.dates()
	earliest, _ := t.dates()
	return atOrBefore(latest, earliest)
}

// A timeline is the spells of a login, oldest first. The last is current.
type timeline struct {
	spells []*spell
	rivals []*spell // upheld, and not known to be older than the current one
}

func timelineOf(records identity.Login) timeline {
	var claims []claim
	for _, r := range records {
		claims = append(claims, claimsOf(r)...)
	}
	slices.SortStableFunc(claims, func(a, b claim) int {
		return cmp.Or(a.by.Compare(b.by), a.after.Compare(b.after), a.First.Compare(b.First))
	})
	var t timeline
	for _, c := range claims {
		t.spellFor(c).add(c)
	}
	// The user's dates may put a spell before others that were seen sooner.
	for i := range t.spells {
		for k := i; k > 0 && t.spells[k].before(t.spells[k-1]); k-- {
			t.spells[k-1], t.spells[k] = t.spells[k], t.spells[k-1]
		}
	}
	t.chooseCurrent()
	return t
}

// spellFor returns the spell that a claim speaks of. Claims come in order, and
// one for a password that has been replaced is taken for a source that is
// behind, unless there is a sign that the password was set again.
func (t *timeline) spellFor(c claim) *spell {
	for i, s := range slices.Backward(t.spells) {
		if s.password != c.Password {
			continue
		}
		if i == len(t.spells)-1 || !atOrBefore(s.by, c.after) && !c.Anew {
			return s
		}
		break
	}
	t.spells = append(t.spells, &spell{password: c.Password})
	return t.current()
}

func (t timeline) current() *spell {
	if len(t.spells) == 0 {
		return nil
	}
	return t.spells[len(t.spells)-1]
}

// chooseCurrent moves the current spell to the end, and finds its rivals.
func (t *timeline) chooseCurrent() {
	if len(t.spells) < 2 {
		return
	}
	narrow := func(spells []*spell, keep func(*spell) bool) []*spell {
		if kept := slices.DeleteFunc(slices.Clone(spells), func(s *spell) bool { return !keep(s) }); len(kept) > 0 {
			return kept
		}
		return spells
	}
	eligible := narrow(t.spells, func(s *spell) bool { return !s.overruled })
	newest := narrow(eligible, func(s *spell) bool { return !slices.ContainsFunc(eligible, s.before) })
	newest = narrow(newest, func(s *spell) bool { return s.stands })
	// One witness may have a password where another has only the way round it.
	newest = narrow(newest, func(s *spell) bool { return s.password != 0 })

	current := newest[len(newest)-1]
	for _, s := range newest {
		if s.stands && s.password != current.password {
			t.rivals = append(t.rivals, s)
		}
	}
	t.spells = append(slices.DeleteFunc(slices.Clone(t.spells), func(s *spell) bool { return s == current }), current)
}

// history returns the holdings, in date order.
func (t timeline) history() []vaultio.Holding {
	var history []vaultio.Holding
	for _, s := range t.spells {
		earliest, latest := s.dates()
		history = append(history, vaultio.Holding{Password: s.password, Earliest: earliest, Latest: latest})
	}
	for i := len(history) - 2; i >= 0; i-- {
		h, next := &history[i], history[i+1]
		if h.Latest = sooner(h.Latest, next.Latest); h.Earliest.After(h.Latest) {
			h.Earliest = time.Time{}
		}
		if until := t.endedBy(i); until.After(next.Latest) {
			h.Until = until
		}
	}
	for len(history) > 0 && history[0].Password == 0 {
		history = history[1:]
	}
	if len(history) == 0 {
		return nil
	}
	return history
}

// endedBy returns a time by which the i-th spell had surely ended, or zero if that
// is for the next one to say. The next may only have been seen next, by another
// witness, and its dates must not cut this one short.
func (t timeline) endedBy(i int) time.Time {
	s := t.spells[i]
	if !t.spells[i+1].to.IsZero() {
		return time.Time{}
	}
	// set is the last time at which a witness may have set it, and seen the last at
	// which one gave it.
	set, seen := s.by, s.by
	for _, c := range s.claims {
		if seen = identity.Later(seen, identity.Later(c.Last, c.by)); !c.Overruled {
			set = identity.Later(set, identity.Later(c.Doubted, c.Latest))
		}
	}
	var end, rewritten time.Time
	for _, successor := range t.spells[i+1:] {
		for _, c := range successor.claims {
			if atOrBefore(set, c.after) {
				end = sooner(end, c.by)
			} else if set.After(s.by) && c.by.After(set) {
				rewritten = identity.Later(rewritten, c.by)
			}
		}
	}
	if !end.IsZero() {
		return end
	}
	if earliest, latest := t.current().dates(); !earliest.IsZero() && !set.After(s.by) {
		return latest
	}
	return identity.Later(rewritten, identity.Later(set, seen))
}
