package history

import (
	"slices"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/identity"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// A Change is the user's word that a login took a password just now. If that is
// zero, it gave up passwords, whatever the sources say.
type Change struct {
	Password vaultio.ID
	At       time.Time
}

func (o Change) enter(b *Book, login identity.Login) {
	t := timelineOf(login)
	if v := b.Verdict(login); v.Current.Password == o.Password && len(v.Rivals) == 0 {
		return
	}
	at := b.afterAll(t, o.At)
	for _, s := range t.spells {
		if o.Password == 0 {
			s.overrule()
		}
	}
	state(login, vaultio.Claim{Password: o.Password, Earliest: at, Latest: at, First: at})
}

// afterAll returns a time that is no sooner than now, and after every claim.
func (b *Book) afterAll(t timeline, now time.Time) time.Time {
	for _, s := range t.spells {
		for _, c := range s.claims {
			now = identity.Later(now, identity.Later(c.by.Add(tick), b.lastSeen(c.Claim)))
		}
	}
	return now
}

// state adds a claim of the user's, in place of their last.
func state(login identity.Login, c vaultio.Claim) {
	c.By, c.Last, c.Stands = User, c.First, true
	for _, r := range login {
		if old := standing(r, User); old != nil {
			old.Stands = false
		}
		r.Claims = append(r.Claims, c)
	}
}

func (s *spell) overrule() {
	for _, c := range s.claims {
		c.Overruled = true
	}
}

func (s *spell) onlyUser() bool {
	return !slices.ContainsFunc(s.claims, func(c claim) bool { return c.By != User })
}

// A Correction is the user's word on which password a login has. It is no change,
// and settles any conflict. What a source showed stays in the history.
type Correction struct {
	Password vaultio.ID
	At       time.Time
}

func (o Correction) enter(b *Book, login identity.Login) {
	t := timelineOf(login)
	current := t.current()
	switch {
	case current == nil:
		state(login, vaultio.Claim{Password: o.Password, First: o.At})
		return
	case current.password == o.Password || b.Verdict(login).Contests(o.Password):
		b.rule(login, o.Password)
		return
	}
	for _, s := range b.rivals(t, login) {
		s.overrule()
	}
	if current.onlyUser() && current.password != 0 {
		for _, c := range current.claims {
			c.Password, c.Overruled = o.Password, false
		}
		return
	}
	current.overrule()
	earliest, _ := current.dates()
	state(login, vaultio.Claim{Password: o.Password, Earliest: earliest, First: b.afterAll(t, o.At)})
}

// A Preference settles a conflict in favour of a source, or turns round an
// earlier settlement against it. It does nothing unless [Book.Disputes].
type Preference struct{ Source vaultio.ID }

func (o Preference) enter(b *Book, login identity.Login) {
	if password, ok := b.Disputes(login, o.Source); ok {
		b.rule(login, password)
	}
}

// Disputes returns the password that a source gives for a login, if that is in
// conflict or was overruled. A source that gives several disputes nothing.
func (b *Book) Disputes(login identity.Login, source vaultio.ID) (password vaultio.ID, ok bool) {
	v := b.Verdict(login)
	var upheld, overruled []vaultio.ID
	for _, r := range login {
		switch c := standing(r, source); {
		case c == nil || c.Password == 0:
		case c.Overruled:
			overruled = append(overruled, c.Password)
		case c.Password == v.Current.Password || v.Contests(c.Password):
			upheld = append(upheld, c.Password)
		}
	}
	switch upheld, overruled = slices.Compact(upheld), slices.Compact(overruled); {
	case len(upheld) > 0:
		return upheld[0], len(upheld) == 1 && len(v.Rivals) > 0
	case len(overruled) == 1:
		return overruled[0], overruled[0] != v.Current.Password
	}
	return 0, false
}

// rule makes a password that some witness upholds the current one. A change that
// only the user spoke of is taken never to have been made.
func (b *Book) rule(login identity.Login, password vaultio.ID) {
	t := timelineOf(login)
	for _, s := range append(b.rivals(t, login), t.current()) {
		if s.password == password {
			continue
		}
		s.overrule()
		for _, c := range s.claims {
			if s.onlyUser() && !c.Latest.IsZero() {
				*c.Claim = vaultio.Claim{}
			}
		}
	}
	var upheld time.Time
	for _, r := range login {
		r.Claims = slices.DeleteFunc(r.Claims, func(c vaultio.Claim) bool { return c == vaultio.Claim{} })
		for i := range r.Claims {
			if c := &r.Claims[i]; c.Stands && c.Password == password {
				c.Overruled, upheld = false, identity.Later(upheld, b.lastSeen(c))
			}
		}
	}
	// If another is known to have replaced it, then the account went back to it.
	t = timelineOf(login)
	var replaced time.Time
	for i, s := range t.spells {
		if s.password == password {
			replaced = time.Time{}
			for _, other := range slices.Concat(t.spells[:i], t.spells[i+1:]) {
				if s.witnessedBefore(other) {
					replaced = identity.Later(replaced, other.by)
				}
			}
		}
	}
	if !replaced.IsZero() {
		state(login, vaultio.Claim{Password: password, Earliest: replaced, First: identity.Later(upheld, replaced.Add(tick))})
	}
}

// A Retraction takes back the user's word that a login has no password.
type Retraction struct{}

func (Retraction) enter(_ *Book, login identity.Login) {
	for _, r := range login {
		if c := standing(r, User); c == nil || c.Password != 0 {
			continue
		}
		r.Claims = slices.DeleteFunc(r.Claims, func(c vaultio.Claim) bool { return c.By == User && c.Stands })
		for i := range r.Claims {
			r.Claims[i].Overruled = false
		}
	}
}

// A Dating is the user's word on when one holding of a record began. It also
// dates that password at the record's sister sites, unless they know better.
type Dating struct {
	Record   *vaultio.Account
	Holding  int // in Record.History
	From, To time.Time
}

func (o Dating) enter(_ *Book, login identity.Login) {
	named := o.Record.History[o.Holding]
	fromEnd := len(o.Record.History) - o.Holding
	for _, copies := range login.Copies() {
		t := timelineOf(copies)
		i := len(t.spells) - fromEnd
		if i < 0 || t.spells[i].password != named.Password {
			continue
		}
		earliest, latest := t.spells[i].dates()
		alike := earliest.Equal(named.Earliest) && latest.Equal(named.Latest)
		if slices.Contains(copies, o.Record) || alike || !earliest.After(o.To) && !latest.Before(o.From) {
			for _, c := range t.spells[i].claims {
				c.From, c.To = o.From, o.To
			}
		}
	}
}

// Erasure is the user's word that some records are a mistake, past and all.
type Erasure struct{}

func (Erasure) enter(_ *Book, login identity.Login) {
	for _, r := range login {
		r.Claims = nil
	}
}
