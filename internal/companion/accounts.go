package companion

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/history"
	"github.com/pwcompanion/pwcompanion/internal/identity"
	"github.com/pwcompanion/pwcompanion/internal/plain"
	"github.com/pwcompanion/pwcompanion/planner"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// An Outcome is an account after an edit.
type Outcome struct {
	*View
	Account *advice.Account
	Slot    *advice.Slot // the advice, if the account needs a password
	// Nudge is set the first time that a user with no vault is advised a password to remember.
	Nudge bool
}

// Add records an account at a site as the user typed it, and slots it in unless
// the edit says how it is opened. For an account that still waits for its first
// password, it advises again.
func (c *Companion) Add(ctx context.Context, site string, edit Edit, algorithm planner.Algorithm) (*Outcome, error) {
	var out *Outcome
	err := c.transact(ctx, creating, func(s *session) error {
		place, err := s.place(site)
		if err != nil {
			return err
		}
		record, err := s.newAccount(place, edit.User)
		if err != nil {
			return err
		}
		if err := s.apply(record, edit); err != nil {
			return err
		}
		out = s.outcome(record)
		s.command = "add " + record.Site
		s.suggestSite(out.Portfolio, record)
		if out.Account.Waits() {
			slot, err := out.SlotIn(out.Account, algorithm)
			out.Slot = &slot
			if state := &s.records.State; slot.Advised.Label != "" && !s.hasVault() && !out.Settings.OwnPasswords && !state.ToldOfManagers {
				out.Nudge, state.ToldOfManagers = true, true
			}
			return err
		}
		return nil
	})
	return out, err
}

// place returns where a site that the user typed is.
func (s *session) place(typed string) (identity.Place, error) {
	place, err := identity.Typed(typed, s.feeds)
	if err == nil && !s.feeds.Profile(place.Site, place.Hosts, s.now).Listed && s.known()(strings.TrimSpace(typed)) {
		err = errSecretName
	}
	return place, err
}

// suggestSite speaks up if a record's site looks like a slip for a well-known one.
func (s *session) suggestSite(p *advice.Portfolio, r *vaultio.Account) {
	if near := s.feeds.Suggest(r.Site); near != "" {
		s.notices = append(s.notices, fmt.Sprintf("No list knows %s. Did you mean %s?\nIf so: pwcompanion set %s --site %[2]s", r.Site, near, p.Reference(r)))
	}
}

func (s *session) newAccount(place identity.Place, user *string) (*vaultio.Account, error) {
	at := func(live bool) []*vaultio.Account {
		return s.matching(Ref{Site: place.Site, User: user}, func(r *vaultio.Account) bool { return r.Removed.IsZero() == live && r.Site == place.Site })
	}
	switch here := at(true); {
	case len(here) == 0:
		// Entries that were passed over since the user removed it are the new account's.
		for _, r := range at(false) {
			if r.Dropped {
				s.editor.Release(r)
			}
		}
		record := &vaultio.Account{ID: s.records.NewID(), Site: place.Site, Hosts: place.Hosts, GuessedFrom: place.GuessedFrom, ByHand: true}
		assign(&record.User, user)
		err := s.checkName(record.User)
		s.records.Accounts = append(s.records.Accounts, record)
		return record, err
	case len(here) == 1 && len(here[0].History) == 0 && here[0].SignsInWith == "":
		s.notices = append(s.notices, place.Site+" was added before, and had no password yet.")
		here[0].Hosts = identity.Hosts(here[0].Hosts, place.Hosts)
		return here[0], nil
	}
	return nil, fmt.Errorf("you already have an account at %s; edit it with pwcompanion set %[1]s, "+
		"or add another under a different --user", place.Site)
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
		s.command = "set " + record.Site
		if edit.EarlierSince != nil {
			if err := s.dateEarlier(p, record, *edit.EarlierSince); err != nil {
				return err
			}
		}
		if err := s.apply(record, edit); err != nil {
			return err
		}
		if out = s.outcome(record); edit.Site != nil {
			s.suggestSite(out.Portfolio, record)
		}
		if (edit.Since != nil || edit.EarlierSince != nil) && edit.Password == nil && edit.SameLoginAs == nil {
			return checkDating(p, out.Portfolio, record)
		}
		return nil
	})
	return out, err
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
		site, s.command = record.Site, "remove "+record.Site
		leaving := s.drop(p, record)
		if forget {
			s.editor.Apply(leaving, history.Erasure{})
		}
		s.editor.Sweep()
		return nil
	})
	return site, err
}

// drop removes a login's records at one site, so that no import brings them back, and returns
// them. Its sister sites keep the login.
func (s *session) drop(p *advice.Portfolio, record *vaultio.Account) identity.Login {
	login := s.editor.LoginOf(record)
	leaving := slices.DeleteFunc(slices.Clone(login), func(r *vaultio.Account) bool { return r.Site != record.Site })
	if a := p.Account(record.ID); a != nil {
		if i := slices.IndexFunc(login, func(r *vaultio.Account) bool { return !slices.Contains(leaving, r) }); i >= 0 {
			s.notices = append(s.notices, "It was one login with "+login[i].Site+", which stays.")
		} else if dependants := p.Dependants(a); len(dependants) > 0 {
			s.notices = append(s.notices, "It no longer counts as able to reset "+plain.List(advice.Names(dependants), 3)+".")
			signedIn := slices.DeleteFunc(dependants, func(d *advice.Account) bool { return d.Gateway != a || d.Password != nil || d.Waits() })
			if len(signedIn) > 0 {
				s.notices = append(s.notices, "It was the only way in to "+plain.List(advice.Names(signedIn), 3)+", so set up another there.")
			}
		}
	}
	s.editor.Remove(login, leaving)
	for _, r := range leaving {
		r.Dropped = true
	}
	return leaving
}
