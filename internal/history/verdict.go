package history

import (
	"slices"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/identity"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// A Verdict says which password a login has now.
type Verdict struct {
	Current Version
	// Rivals are the other passwords that it may have. If there are any, the
	// login is in conflict.
	Rivals []Version
}

// A Version is one answer to the question of a login's password.
type Version struct {
	Password vaultio.ID // zero for none
	Record   *vaultio.Account
	// Witnesses are the sources that uphold it, and perhaps User. They are given
	// only in a conflict.
	Witnesses []vaultio.ID
}

// Versions returns the current version and then its rivals.
func (v Verdict) Versions() []Version { return append([]Version{v.Current}, v.Rivals...) }

// Contests reports whether a password is one of the rivals.
func (v Verdict) Contests(password vaultio.ID) bool {
	return slices.ContainsFunc(v.Rivals, func(rival Version) bool { return rival.Password == password })
}

// Verdict weighs the claims of a login.
func (b *Book) Verdict(login identity.Login) Verdict {
	if v, ok := undisputed(login); ok {
		return v
	}
	t := timelineOf(login)
	rivals := b.rivals(t, login)
	v := Verdict{Current: versionOf(t.current(), len(rivals) > 0)}
	for _, s := range rivals {
		if !v.Contests(s.password) {
			v.Rivals = append(v.Rivals, versionOf(s, true))
		}
	}
	return v
}

// undisputed answers quickly for the many logins on which all records and all
// witnesses agree.
func undisputed(login identity.Login) (v Verdict, ok bool) {
	v.Current.Record = login[0]
	for _, r := range slices.Backward(login) {
		if len(r.History) > 0 {
			v.Current = Version{Password: identity.Password(r), Record: r}
		}
	}
	var differ, claimed bool
	for _, r := range login {
		differ = differ || len(r.History) > 0 && identity.Password(r) != v.Current.Password
		for _, c := range r.Claims {
			claimed, differ = true, differ || c.Stands && c.Password != v.Current.Password
		}
	}
	return v, !differ || !claimed
}

// rivals adds to a timeline's those spells that are known to be older, but that a
// source still upholds when it should know better.
func (b *Book) rivals(t timeline, login identity.Login) []*spell {
	current := t.current()
	var written, vouched time.Time // the last that any witness did, of the current password
	for _, c := range current.claims {
		written, vouched = identity.Later(written, c.by), identity.Later(vouched, identity.Later(b.lastSeen(c.Claim), c.by))
	}
	guessed := login.Guess() != ""
	doubts := func(c claim) bool {
		switch {
		case !c.Stands || c.Overruled || c.By == User:
			return false
		case current.onlyUser(): // it was saved since, and the change may never have been made
			return b.lastSeen(c.Claim).After(vouched)
		case c.ranBack: // an old entry was restored, and perhaps the old password with it
			return !current.after.After(c.First)
		case guessed && !hasSighted(login.CopiesOf(c.record), current.password):
			return true // it may be another login after all
		case !c.Latest.IsZero(): // its entry was written since, so the old password may be back
			return c.Latest.Sub(written) > day
		}
		return b.lastSeen(c.Claim).Sub(vouched) > day // the same goes for a copy that was saved since
	}
	rivals := slices.Clone(t.rivals)
	for _, s := range t.spells {
		if s.password != current.password && s.password != 0 && !slices.Contains(rivals, s) && slices.ContainsFunc(s.claims, doubts) {
			rivals = append(rivals, s)
		}
	}
	return rivals
}

// noteDoubts marks the claims of a login's rivals. Whatever ends the conflict, the
// account may have had those passwords until now.
func (b *Book) noteDoubts(login identity.Login) {
	if len(login) == 1 && len(login[0].Claims) < 2 || !slices.ContainsFunc(login, func(r *vaultio.Account) bool { return len(r.Claims) > 0 }) {
		return
	}
	for _, s := range b.rivals(timelineOf(login), login) {
		for _, c := range s.claims {
			if c.Stands && c.By != User {
				c.Doubted = b.lastSeen(c.Claim)
			}
		}
	}
}

// hasSighted reports whether a source upholds a password for any of the records.
func hasSighted(records identity.Login, password vaultio.ID) bool {
	return slices.ContainsFunc(records, func(r *vaultio.Account) bool {
		return slices.ContainsFunc(r.Claims, func(c vaultio.Claim) bool { return c.Stands && c.By != User && c.Password == password })
	})
}

func versionOf(s *spell, witnesses bool) Version {
	v := Version{Password: s.password, Record: s.claims[0].record}
	for _, c := range slices.Backward(s.claims) {
		if !c.Stands || c.Overruled {
			continue
		}
		if v.Record = c.record; witnesses && !slices.Contains(v.Witnesses, c.By) {
			v.Witnesses = append(v.Witnesses, c.By)
		}
	}
	slices.Sort(v.Witnesses)
	return v
}
