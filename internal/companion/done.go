package companion

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/evidence"
	"github.com/pwcompanion/pwcompanion/internal/history"
	"github.com/pwcompanion/pwcompanion/internal/identity"
	"github.com/pwcompanion/pwcompanion/internal/steps"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// Progress is what a call of Done recorded.
type Progress struct {
	*View
	Made []Made
	Left int // changes that the user has seen and not yet made
}

// Made is one step that was recorded. A change has labels, which are empty for own passwords.
type Made struct {
	Kind     steps.Kind
	Account  *advice.Account
	From, To string
}

// A Deed is what the user has done to an account. The zero Deed is the change that
// they were last shown for it.
type Deed struct {
	Password           *vaultio.Target
	TwoFactor, Passkey bool
	Closed             bool
}

// Done records what was done to an account today.
func (c *Companion) Done(ctx context.Context, ref Ref, deed Deed) (*Progress, error) {
	return c.record(ctx, func(s *session, p *advice.Portfolio) (made []Made, err error) {
		a, err := s.find(p, ref)
		if err != nil {
			return nil, err
		}
		s.command = "done " + a.Name
		if deed == (Deed{}) {
			shown, ok := p.Shown(a)
			if !ok {
				return nil, fmt.Errorf("you were shown no change for this account; see pwcompanion plan --all, or say what you did: "+
					"pwcompanion done %s --unique (or --password LABEL, --2fa, --passkey, --closed)", p.Reference(a.Records[0]))
			}
			deed.Password = &shown.To
		}
		if deed.Password != nil {
			made = append(made, Made{steps.Change, a, a.Label(), deed.Password.Label})
		}
		if deed.TwoFactor {
			made, s.command = append(made, Made{Kind: steps.TwoFactor, Account: a}), s.command+" --2fa"
		}
		if deed.Passkey {
			made, s.command = append(made, Made{Kind: steps.Passkey, Account: a}), s.command+" --passkey"
		}
		if deed.Closed {
			record, err := s.findRecord(p, ref, false)
			if err != nil {
				return nil, err
			}
			closed := &advice.Account{ID: record.ID, Site: record.Site, User: a.User, Records: identity.Login{record}}
			made, s.command = append(made, Made{Kind: steps.Close, Account: closed}), "done "+record.Site+" --closed"
		}
		return made, nil
	})
}

// DoneAll records that every change that the user was last shown was made today.
func (c *Companion) DoneAll(ctx context.Context) (*Progress, error) {
	return c.record(ctx, func(s *session, p *advice.Portfolio) ([]Made, error) {
		s.command = "done --all"
		if made := inSight(p); len(made) > 0 {
			return made, nil
		}
		return nil, errors.New("no advice that you were shown is open, and --all records only changes of password; see pwcompanion plan")
	})
}

// inSight returns the changes that are open, of those that the user saw last. To take
// any other as made could hide a leak.
func inSight(p *advice.Portfolio) (changes []Made) {
	for _, a := range p.Accounts {
		if shown, ok := p.Shown(a); ok && !shown.Folded {
			changes = append(changes, Made{steps.Change, a, a.Label(), shown.To.Label})
		}
	}
	return changes
}

func (c *Companion) record(ctx context.Context, choose func(*session, *advice.Portfolio) ([]Made, error)) (*Progress, error) {
	var progress *Progress
	err := c.transact(ctx, editing, func(s *session) error {
		p := s.assess()
		made, err := choose(s, p)
		if err != nil {
			return err
		}
		for _, m := range made {
			if err := s.take(p, m); err != nil {
				return err
			}
		}
		s.editor.Join()
		progress = &Progress{View: s.view(), Made: made}
		for i, m := range made {
			if m.Kind == steps.Change {
				a := progress.Account(m.Account.ID)
				made[i].Account, made[i].To = a, a.Label()
			}
		}
		progress.Left = len(inSight(progress.Portfolio))
		return nil
	})
	return progress, err
}

func (s *session) take(p *advice.Portfolio, m Made) error {
	switch a := m.Account; m.Kind {
	case steps.TwoFactor:
		return s.apply(a.Records[0], Edit{TwoFactor: new(true)})
	case steps.Passkey:
		return s.apply(a.Records[0], Edit{Passkey: new(true)})
	case steps.Close:
		s.drop(p, a.Records[0])
		s.editor.Sweep()
		return nil
	}
	return s.change(m)
}

// change moves an account to a password, unless that is the one it has.
func (s *session) change(m Made) error {
	a := m.Account
	if a.InConflict() || m.To == "" && !s.justImported(a) || m.To != "" && !strings.EqualFold(m.To, m.From) {
		pw, err := s.password(vaultio.Target{Label: m.To})
		if err != nil {
			return err
		}
		s.editor.Apply(a.Records, history.Change{Password: pw.ID, At: s.now})
	}
	for _, r := range a.Records {
		s.editor.CloseAdvice(r)
	}
	return nil
}

// justImported reports whether a source has shown, within the hour, that an account
// took a sound password of its own. The user who then says so means that one.
func (s *session) justImported(a *advice.Account) bool {
	holdings := a.Verdict.Current.Record.History
	return a.HasOwnPassword() && a.Variant.Fingerprint != "" && a.Password.Exposure == evidence.Unexposed && !a.Password.IsWeak() &&
		len(holdings) > 1 && s.now.Sub(holdings[len(holdings)-1].Latest) < time.Hour
}
