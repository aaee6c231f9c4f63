package companion

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pwcompanion/pwcompanion/breachdb"
	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/merge"
	"github.com/pwcompanion/pwcompanion/internal/plain"
	"github.com/pwcompanion/pwcompanion/planner"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// An Edit holds what the user says of an account. Nil fields stay as they are,
// and an empty link is cut.
type Edit struct {
	User         *string
	Value        *float64
	DefaultValue bool // go back to the site's default value
	RecoversVia  *Ref
	SameLoginAs  *Ref
	TwoFactor    *bool
	ByHeart      *bool

	Password     *vaultio.Target // the password that it has; this is no change of password
	Since        *Period         // when that was set
	EarlierSince *Period         // when the one before it was
}

// A Period is a day, a month or a year in which something happened.
type Period struct{ From, Until time.Time }

// An Outcome is an account after an edit.
type Outcome struct {
	*View
	Account *advice.Account
	Slot    *advice.Slot // the advice, if the account needs a password
}

// Add records an account, and slots it in unless the edit names its password.
// For an account that still waits for its first password, it advises again.
func (c *Companion) Add(ctx context.Context, site breachdb.Site, edit Edit, algorithm planner.Algorithm) (*Outcome, error) {
	var out *Outcome
	err := c.transact(ctx, creating, func(s *session) error {
		record, err := s.newAccount(site, edit.User)
		if err != nil {
			return err
		}
		if err := s.apply([]*vaultio.Account{record}, edit); err != nil {
			return err
		}
		out = s.outcome(record)
		if out.Account.Password == nil {
			slot, err := out.SlotIn(out.Account, algorithm)
			out.Slot = &slot
			return err
		}
		return nil
	})
	return out, err
}

func (s *session) newAccount(site breachdb.Site, user *string) (*vaultio.Account, error) {
	here := s.matching(Ref{Site: site.Name, User: user}, func(r *vaultio.Account) bool {
		return r.Removed.IsZero() && r.Site == site.Name
	})
	switch {
	case len(here) == 0:
		record := &vaultio.Account{ID: s.records.NewID(), Site: site.Name, Hosts: hostsOf(site), ByHand: true}
		s.records.Accounts = append(s.records.Accounts, record)
		return record, nil
	case len(here) == 1 && len(here[0].History) == 0:
		s.notices = append(s.notices, site.Name+" was added before, and had no password yet.")
		here[0].Hosts = merge.Hosts(here[0].Hosts, hostsOf(site))
		return here[0], nil
	}
	return nil, fmt.Errorf("you already have an account at %s; edit it with pwcompanion set %[1]s, "+
		"or add another under a different --user", site.Name)
}

func (s *session) outcome(record *vaultio.Account) *Outcome {
	view := s.view()
	return &Outcome{View: view, Account: view.Account(record.ID)}
}

// Set edits an account. Dates can be set for a removed one too, whose
// Outcome.Account is nil.
func (c *Companion) Set(ctx context.Context, ref Ref, edit Edit) (*Outcome, error) {
	var out *Outcome
	err := c.transact(ctx, editing, func(s *session) error {
		p := s.assess()
		datesOnly := edit == Edit{Since: edit.Since, EarlierSince: edit.EarlierSince}
		record, err := s.findRecord(p, ref, datesOnly)
		if err != nil {
			return err
		}
		records := []*vaultio.Account{record}
		if a := p.Account(record.ID); a != nil && edit.SameLoginAs == nil {
			records = a.Records
		}
		if edit.EarlierSince != nil {
			if err := s.dateEarlier(p, record, *edit.EarlierSince); err != nil {
				return err
			}
		}
		if err := s.apply(records, edit); err != nil {
			return err
		}
		out = s.outcome(record)
		return nil
	})
	return out, err
}

// apply makes an edit to the records of one account.
func (s *session) apply(records []*vaultio.Account, edit Edit) error {
	recoversVia, err := s.link(records, edit.RecoversVia, "--recovers-via")
	if err != nil {
		return err
	}
	sameLoginAs, err := s.link(records, edit.SameLoginAs, "--same-login-as")
	if err != nil {
		return err
	}
	for _, r := range records {
		assign(&r.User, edit.User)
		assign(&r.ByHeart, edit.ByHeart)
		assign(&r.RecoversVia, recoversVia)
		assign(&r.SameLoginAs, sameLoginAs)
		if edit.Value != nil || edit.DefaultValue {
			r.Value = edit.Value
		}
		if edit.TwoFactor != nil {
			r.TwoFactor = edit.TwoFactor
		}
	}
	if edit.Password != nil {
		s.correct(records, *edit.Password)
	}
	if edit.Since != nil {
		return s.dateCurrent(records, *edit.Since)
	}
	return nil
}

func assign[T comparable](field, value *T) {
	if value != nil {
		*field = *value
	}
}

// link resolves the account that a flag points to.
func (s *session) link(records []*vaultio.Account, ref *Ref, flag string) (*vaultio.ID, error) {
	if ref == nil {
		return nil, nil
	}
	if ref.Site == "" {
		return new(vaultio.ID), nil
	}
	target, err := s.findRecord(s.assess(), *ref, false)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", flag, err)
	}
	if slices.Contains(records, target) {
		return nil, fmt.Errorf("%s names the account itself; name another", flag)
	}
	return &target.ID, nil
}

// correct records which password an account has had all along.
func (s *session) correct(records []*vaultio.Account, target vaultio.Target) {
	if a := s.assess().Account(records[0].ID); target.Label == "" && a.HasOwnPassword() {
		return
	}
	pw := s.password(target)
	for _, r := range records {
		if len(r.History) == 0 {
			r.History = []vaultio.Holding{{Latest: s.now}}
		}
		r.History[len(r.History)-1].Password = pw.ID
		merge.CloseAdvice(s.records, r)
	}
	merge.Sweep(s.records)
}

func (s *session) dateCurrent(records []*vaultio.Account, when Period) error {
	err := errors.New("--since is when the account's password was set, and it has none yet; add --password LABEL or --unique")
	for _, r := range records {
		if len(r.History) > 0 {
			s.date(r, len(r.History)-1, when)
			err = nil
		}
	}
	return err
}

// dateEarlier dates the earlier password that an open maybe turns on, or else
// the one before the current.
func (s *session) dateEarlier(p *advice.Portfolio, record *vaultio.Account, when Period) error {
	i := len(record.History) - 2
	if i < 0 {
		return errors.New("no earlier password is recorded for this account; use --since")
	}
	for _, leak := range slices.Backward(p.Leaks) {
		if leak.Record == record && leak.Undated >= 0 && leak.Undated < len(record.History)-1 {
			i = leak.Undated
		}
	}
	s.date(record, i, when)
	return nil
}

// date sets when the i-th password was set, and so by when all before it were.
func (s *session) date(r *vaultio.Account, i int, when Period) {
	byNow := func(t time.Time) time.Time { return slices.MinFunc([]time.Time{t.UTC(), s.now}, time.Time.Compare) }
	r.History[i].Earliest, r.History[i].Latest = byNow(when.From), byNow(when.Until)
	for k := range r.History[:i] {
		if h := &r.History[k]; h.Latest.After(r.History[i].Latest) {
			h.Latest = r.History[i].Latest
			if h.Earliest.After(h.Latest) {
				h.Earliest = time.Time{}
			}
		}
	}
}

// Remove removes an account, and returns its site. Unless forget is set, its
// history stays, for breaches that are listed late.
func (c *Companion) Remove(ctx context.Context, ref Ref, forget bool) (site string, err error) {
	err = c.transact(ctx, editing, func(s *session) error {
		p := s.assess()
		record, err := s.findRecord(p, ref, forget)
		if err != nil {
			return err
		}
		site = record.Site
		records := []*vaultio.Account{record}
		if a := p.Account(record.ID); a != nil {
			// Its sister sites keep the login.
			records = slices.DeleteFunc(slices.Clone(a.Records), func(r *vaultio.Account) bool { return r.Site != site })
			if dependants := p.Dependants(a); len(dependants) > 0 && len(records) == len(a.Records) {
				s.notices = append(s.notices, "It no longer counts as able to reset "+plain.List(advice.SiteNames(dependants), 3)+".")
			}
		}
		for _, r := range records {
			merge.Remove(s.records, r, s.now)
			if forget {
				r.History = nil
			}
		}
		merge.Sweep(s.records)
		return nil
	})
	return site, err
}
