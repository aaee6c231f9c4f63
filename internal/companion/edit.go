package companion

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/history"
	"github.com/pwcompanion/pwcompanion/internal/identity"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// An Edit holds what the user says of an account. Nil fields stay as they are,
// and an empty link is cut.
type Edit struct {
	Site         *string // as typed
	User         *string
	Value        *float64
	DefaultValue bool // go back to the site's default value
	RecoversVia  *Ref
	SignsInWith  *Ref
	SameLoginAs  *Ref
	TwoFactor    *bool
	Passkey      *bool
	ByHeart      *bool
	Unused       *bool
	Alone        *bool

	Password     *vaultio.Target // the password that it has; this is no change of password
	Since        *Period         // when that was set
	EarlierSince *Period         // when the one before it was
}

// A Period is a day, a month or a year in which something happened.
type Period = advice.Period

// apply makes an edit to the account that a record is part of.
func (s *session) apply(record *vaultio.Account, edit Edit) error {
	login := s.editor.LoginOf(record)
	if err := s.setNames(login, record, edit); err != nil {
		return err
	}
	if err := s.setLinks(login, edit); err != nil {
		return err
	}
	for _, r := range login {
		assign(&r.ByHeart, edit.ByHeart)
		assign(&r.Alone, edit.Alone)
		r.TwoFactor, r.Unused = cmp.Or(edit.TwoFactor, r.TwoFactor), cmp.Or(edit.Unused, r.Unused)
		r.Passkey = cmp.Or(edit.Passkey, r.Passkey)
		if edit.Value != nil || edit.DefaultValue {
			r.Value = edit.Value
		}
	}
	if edit.SameLoginAs != nil {
		if err := s.setSameLogin(record, *edit.SameLoginAs); err != nil {
			return err
		}
	}
	if edit.Password != nil {
		if err := s.correct(record, *edit.Password); err != nil {
			return err
		}
	}
	if edit.Since != nil {
		if err := s.dateCurrent(record, *edit.Since); err != nil {
			return err
		}
	}
	s.editor.Join()
	s.editor.Sweep()
	return nil
}

func assign[T comparable](field, value *T) {
	if value != nil {
		*field = *value
	}
}

// setNames edits the site of a record and its copies, and the login's user name.
func (s *session) setNames(login identity.Login, record *vaultio.Account, edit Edit) error {
	if edit.Site != nil {
		place, err := s.place(*edit.Site)
		if err == nil && len(place.Hosts) == 0 {
			err = errors.New("no list has a site of that name; give its address, such as example.com")
		}
		if err != nil {
			return fmt.Errorf("--site: %w", err)
		}
		for _, r := range login.CopiesOf(record) {
			identity.SetSite(r, place)
		}
	}
	if edit.User == nil || *edit.User == record.User {
		return nil
	}
	if err := s.checkName(*edit.User); err != nil {
		return err
	}
	for _, r := range login {
		identity.SetUser(r, *edit.User)
	}
	return nil
}

// link returns the record that a flag points to, or nil if the flag is empty. It
// must be none of own.
func (s *session) link(own identity.Login, ref Ref, flag string) (*vaultio.Account, error) {
	if ref.Site == "" {
		return nil, nil
	}
	target, err := s.findRecord(s.assess(), ref, false)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", flag, err)
	}
	if slices.Contains(own, target) {
		return nil, fmt.Errorf("%s names the account itself; name another", flag)
	}
	return target, nil
}

func (s *session) setLinks(login identity.Login, edit Edit) error {
	if edit.RecoversVia != nil {
		target, err := s.link(login, *edit.RecoversVia, "--recovers-via")
		if err != nil {
			return err
		}
		for _, r := range login {
			if r.RecoversVia, r.Reviewed = 0, true; target != nil {
				r.RecoversVia = target.ID
			}
		}
	}
	if edit.SignsInWith != nil {
		return s.setSignIn(login, *edit.SignsInWith)
	}
	return nil
}

// setSignIn records that a login has no password, and falls with another account.
// That one need not be recorded yet, if a list knows its site.
func (s *session) setSignIn(login identity.Login, ref Ref) error {
	var site string
	var as vaultio.ID
	var said history.Observation = history.Retraction{}
	if ref.Site != "" {
		said = history.Change{At: s.now}
		target, err := s.link(login, ref, "--signs-in-with")
		place, _ := identity.Typed(ref.Site, s.feeds)
		absent := len(s.matching(ref, func(r *vaultio.Account) bool { return r.Removed.IsZero() })) == 0
		switch {
		case err == nil && s.signsInThrough(target, login):
			return errors.New("--signs-in-with names an account that itself signs in with this one; one of them has a password")
		case err == nil:
			site, as = target.Site, target.ID
		case absent && s.feeds.Profile(place.Site, place.Hosts, s.now).Listed:
			site = place.Site
		default:
			return err
		}
	}
	for _, r := range login {
		r.SignsInWith, r.SignsInAs = site, as
		s.editor.CloseAdvice(r)
	}
	s.editor.Apply(login, said)
	return nil
}

// signsInThrough reports whether a record signs in with a login, at any remove.
func (s *session) signsInThrough(r *vaultio.Account, login identity.Login) bool {
	for range s.records.Accounts {
		i := slices.IndexFunc(s.records.Accounts, func(other *vaultio.Account) bool { return other.ID == r.SignsInAs })
		if i < 0 {
			break
		}
		if r = s.records.Accounts[i]; slices.Contains(login, r) {
			return true
		}
	}
	return false
}

func (s *session) setSameLogin(record *vaultio.Account, ref Ref) error {
	target, err := s.link(identity.Login{record}, ref, "--same-login-as")
	switch {
	case err != nil:
		return err
	case target == nil:
		s.editor.Separate(record)
	default:
		s.editor.Unite(record, target)
	}
	return nil
}

// correct records which password an account has had all along.
func (s *session) correct(record *vaultio.Account, target vaultio.Target) error {
	p := s.assess()
	a := p.Account(record.ID)
	password := p.Meant(record, target)
	if password == 0 {
		pw, err := s.password(target)
		if err != nil {
			return err
		}
		password = pw.ID
	}
	s.editor.Apply(a.Records, history.Correction{Password: password, At: s.now})
	for _, r := range a.Records {
		s.editor.CloseAdvice(r)
	}
	return nil
}

func (s *session) dateCurrent(record *vaultio.Account, when Period) error {
	if identity.Password(record) == 0 {
		record = s.editor.Verdict(s.editor.LoginOf(record)).Current.Record
	}
	if identity.Password(record) == 0 {
		return errors.New("--since is when the account's password was set, and it has none yet; add --password LABEL or --unique")
	}
	s.date(record, len(record.History)-1, when)
	return nil
}

// dateEarlier dates the earlier password that an open maybe turns on, or else
// the one before the current.
func (s *session) dateEarlier(p *advice.Portfolio, record *vaultio.Account, when Period) error {
	i := len(record.History) - 2
	if i < 0 {
		return errors.New("no earlier password is recorded for this account; use --since")
	}
	copies := s.editor.LoginOf(record).CopiesOf(record)
	for _, leak := range slices.Backward(p.Leaks) {
		if slices.Contains(copies, leak.Record) && leak.Undated >= 0 && leak.Undated < len(record.History)-1 {
			i = leak.Undated
		}
	}
	s.date(record, i, when)
	return nil
}

// checkDating refuses a date that has cleared a leak or ended a conflict, if it may
// have been meant for the account's other password.
func checkDating(before, after *advice.Portfolio, record *vaultio.Account) error {
	a := before.Account(record.ID)
	if a == nil || !a.DatesAreAmbiguous() {
		return nil
	}
	if after.Account(record.ID).InConflict() && !slices.ContainsFunc(a.Verdict.Versions(), func(v history.Version) bool {
		was, is := before.Base(v.Password), after.Base(v.Password)
		return was != nil && is != nil && is.Exposure < was.Exposure
	}) {
		return nil
	}
	return fmt.Errorf("this account has two passwords in conflict, and the date could be meant for either, so nothing was saved; "+
		"first settle which it has: pwcompanion why %s", before.Reference(record))
}

// date sets when a record's i-th password was set.
func (s *session) date(r *vaultio.Account, i int, when Period) {
	byNow := func(t time.Time) time.Time { return slices.MinFunc([]time.Time{t.UTC(), s.now}, time.Time.Compare) }
	s.editor.Apply(s.editor.LoginOf(r), history.Dating{Record: r, Holding: i, From: byNow(when.From), To: byNow(when.Until)})
}
