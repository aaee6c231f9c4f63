package history

import (
	"slices"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/identity"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// A Span is a password that was set between two times. Each is zero if unknown.
type Span struct {
	Password         vaultio.ID
	Earliest, Latest time.Time
}

// A Sighting is what one entry of a source says of a record.
type Sighting struct {
	*Reading
	Record *vaultio.Account
	// Chain holds the entry's passwords, oldest first and the current one last.
	// That is zero if the account signs in without one.
	Chain []Span
	// Repeat marks an entry that has the same password as another for this record.
	// It adds only its dates.
	Repeat bool

	overruled bool // see Recognise
}

func (s *Sighting) span() Span           { return s.Chain[len(s.Chain)-1] }
func (s *Sighting) password() vaultio.ID { return s.span().Password }

// isBehind reports whether the entry's own date shows that it is older than what
// its source said before. In a vault, dates do not run backwards.
func (s *Sighting) isBehind() bool {
	c, latest := standing(s.Record, s.Source.ID), s.span().Latest
	if s.Typed || s.Repeat || c == nil || c.Password == s.password() || latest.IsZero() {
		return false
	}
	return latest.Before(c.Latest) || c.Anew && slices.ContainsFunc(s.Record.Claims, func(other vaultio.Claim) bool {
		return other.By == c.By && other.Password != s.password() && latest.Before(other.Latest)
	})
}

func (s *Sighting) enter(b *Book, login identity.Login) {
	r, witness := s.Record, s.Source.ID
	chain := inOrder(s.Chain, s.Saved)
	past, span := chain[:len(chain)-1], s.span()
	for _, earlier := range past {
		recall(r, witness, earlier)
	}
	if span.Earliest = chain[len(past)].Earliest; span.Latest.After(s.Saved) && !s.Typed {
		span.Latest = s.Saved
	}
	news := vaultio.Claim{By: witness, Password: span.Password, Earliest: span.Earliest, Latest: span.Latest, First: s.Saved, Overruled: s.overruled}

	switch c := standing(r, witness); {
	case span.Password == 0 && (c == nil || s.Repeat):
	case s.Repeat:
		if !span.Latest.IsZero() {
			recall(r, witness, span)
		}
	case s.Older:
		b.fitIn(s.Reading, r, news)
	case c != nil && c.Password == span.Password && (s.Typed || !mayBeSetAgain(r, c, span)):
		c.Last = time.Time{}
		s.reclaim(c, span)
		s.redate(c, span)
	default:
		news.Stands, news.Anew = true, s.isBehind() || c == nil && s.bringsBack(login)
		if c != nil {
			news.Overruled = news.Overruled || c.Overruled && c.Password == span.Password && !span.Earliest.After(c.First)
			withdraw(c, s.previous)
		}
		// A list that names a replaced password by its old label has not changed.
		if n := len(r.History); s.Typed && n > 0 && r.History[n-1].Password == span.Password && c != nil {
			news.First = identity.Later(news.First, r.History[n-1].Latest)
		}
		r.Claims = append(r.Claims, news)
		b.advance(s.Reading)
	}
}

// bringsBack reports whether the sighting is of a further entry for a login that was
// known before, with a password that all its entries had given up. Either the
// account went back to that, or an old entry was copied in.
func (s *Sighting) bringsBack(login identity.Login) bool {
	var known bool
	for _, r := range login {
		for _, c := range r.Claims {
			if c.Stands && c.Password == s.password() && !c.Anew {
				return false
			}
			since := s.Saved.Sub(c.First)
			known = known || !c.First.IsZero() && (since > day || since > 0 && c.By == s.Source.ID)
		}
	}
	return known && len(login) > 1 && held(login, s.password())
}

// maxEdits bounds the claims that a source makes for one password by editing its entry.
const maxEdits = 8

// mayBeSetAgain reports whether an entry's dates have moved on although its password
// is the same. It may have had another in between, which a second source saw.
func mayBeSetAgain(r *vaultio.Account, c *vaultio.Claim, span Span) bool {
	edits := 0
	for _, other := range r.Claims {
		if other.By == c.By && other.Password == c.Password {
			edits++
		}
	}
	return span.Earliest.After(sooner(c.Latest, c.First)) || !c.Latest.IsZero() && span.Latest.After(c.Latest) && edits < maxEdits
}

// redate takes the dates of another sighting of a claim's password.
func (s *Sighting) redate(c *vaultio.Claim, span Span) {
	if s.Typed && (!c.Earliest.IsZero() || !span.Earliest.IsZero()) {
		if c.Earliest, c.Latest = span.Earliest, span.Latest; c.Earliest.After(c.First) {
			c.First = c.Earliest
		}
		return
	}
	narrow(c, span)
}

// narrow tightens a claim's dates, unless the new ones contradict them.
func narrow(c *vaultio.Claim, by Span) {
	if !by.Latest.IsZero() && by.Latest.Before(c.Earliest) || by.Earliest.After(sooner(c.Latest, c.First)) {
		return
	}
	c.Earliest, c.Latest = identity.Later(c.Earliest, by.Earliest), sooner(c.Latest, by.Latest)
}

// inOrder returns a chain whose dates are all bounded and rise, and show each
// return to an earlier password as one.
func inOrder(chain []Span, by time.Time) []Span {
	chain = slices.Clone(chain)
	for i := range slices.Backward(chain) {
		s := &chain[i]
		if s.Latest = sooner(s.Latest, by); s.Earliest.After(s.Latest) {
			s.Earliest = s.Latest
			if i < len(chain)-1 {
				s.Earliest = time.Time{}
			}
		}
		by = s.Latest.Add(-tick)
	}
	for i := 1; i < len(chain); i++ {
		if slices.ContainsFunc(chain[:i], func(s Span) bool { return s.Password == chain[i].Password }) {
			chain[i].Earliest = identity.Later(chain[i].Earliest, chain[i-1].Latest)
		}
	}
	return chain
}

// recall adds a password from a vault's own history.
func recall(r *vaultio.Account, witness vaultio.ID, span Span) {
	for i := range r.Claims {
		c := &r.Claims[i]
		if c.By == witness && c.First.IsZero() && c.Password == span.Password && !c.Earliest.After(span.Latest) && !span.Earliest.After(c.Latest) {
			narrow(c, span)
			return
		}
	}
	r.Claims = append(r.Claims, vaultio.Claim{By: witness, Password: span.Password, Earliest: span.Earliest, Latest: span.Latest})
}

// fitIn adds a claim from an older copy. If the source had another password both
// before and after that copy, the account went back to it.
func (b *Book) fitIn(rd *Reading, r *vaultio.Account, news vaultio.Claim) {
	span := Span{news.Password, news.Earliest, sooner(news.Latest, rd.Saved)}
	news.Last = rd.Saved
	for i := range r.Claims {
		c := &r.Claims[i]
		last := b.lastSeen(c)
		switch {
		case c.By != news.By || !atOrBefore(c.First, rd.Saved) || last.Before(rd.Saved):
			continue
		case c.Password == news.Password:
			narrow(c, Span{news.Password, news.Earliest, news.Latest})
		case c.First.Equal(rd.Saved) || last.Equal(rd.Saved):
			recall(r, news.By, span)
		default:
			before, after := b.copiesAround(rd, c.First, last)
			again := vaultio.Claim{By: c.By, Password: c.Password, First: after, Last: c.Last, Stands: c.Stands, Overruled: c.Overruled}
			c.Last, c.Stands = before, false
			r.Claims = append(r.Claims, news, again)
		}
		return
	}
	r.Claims = append(r.Claims, news)
}
