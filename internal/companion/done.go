package companion

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/evidence"
	"github.com/pwcompanion/pwcompanion/internal/history"
	"github.com/pwcompanion/pwcompanion/internal/identity"
	"github.com/pwcompanion/pwcompanion/internal/plain"
	"github.com/pwcompanion/pwcompanion/internal/steps"
	"github.com/pwcompanion/pwcompanion/vaultio"
	"github.com/pwcompanion/pwcompanion/vaultio/source"
)

// Progress is what a call of Done recorded.
type Progress struct {
	*View
	Made []Made
	Left int // changes that the user has seen and not yet made
	// Altered are the steps of other accounts that no longer hold, as they were.
	Altered []advice.Step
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
	// Words is the new password itself, to be measured. It goes with Password.
	Words *source.Secret
}

// DeedOf returns the deed that takes a step.
func DeedOf(s advice.Step) Deed {
	deed := Deed{TwoFactor: s.Kind == steps.TwoFactor, Passkey: s.Kind == steps.Passkey, Closed: s.Kind == steps.Close}
	if s.Change != nil {
		deed.Password = &vaultio.Target{Label: s.Change.To}
	}
	return deed
}

// flags words the steps other than a change, as done takes them.
func (d Deed) flags() (flags string) {
	for i, did := range []bool{d.TwoFactor, d.Passkey, d.Closed} {
		if did {
			flags += []string{" --2fa", " --passkey", " --closed"}[i]
		}
	}
	return flags
}

// Done records what was done today to each of some accounts, or to none if it fails.
func (c *Companion) Done(ctx context.Context, deed Deed, refs ...Ref) (*Progress, error) {
	var measured *vaultio.Password
	if deed.Words != nil {
		described, err := c.describe(ctx, deed.Password.Label, Rating{Secret: deed.Words})
		if err != nil {
			return nil, err
		}
		measured = &described
	}
	return c.record(ctx, measured, func(s *session, p *advice.Portfolio) (made []Made, err error) {
		var names []string
		for i, ref := range refs {
			more, err := s.deeds(p, ref, deed)
			switch {
			case err != nil && len(refs) > 1:
				return nil, fmt.Errorf("nothing was recorded, because of site %d of the %d: %w", i+1, len(refs), err)
			case err != nil:
				return nil, err
			case !slices.ContainsFunc(made, func(m Made) bool { return m.Account.ID == more[0].Account.ID }):
				made, names = append(made, more...), append(names, more[0].Account.Name)
			}
		}
		s.command = "done " + plain.List(names, 2) + deed.flags()
		return made, nil
	})
}

// deeds returns the steps that a deed amounts to at one account. There is at least one.
func (s *session) deeds(p *advice.Portfolio, ref Ref, deed Deed) (made []Made, err error) {
	record, err := s.findRecord(p, ref, false)
	if err != nil {
		return nil, err
	}
	a := p.Account(record.ID)
	if deed == (Deed{}) {
		shown, ok := p.Shown(a)
		if !ok {
			others := "--unique (or --password LABEL, --2fa, --passkey, --closed)"
			if a.ToClose() {
				others = "--closed (or --unique, --password LABEL)"
			}
			return nil, fmt.Errorf("you were shown no change for this account; see pwcompanion plan --all, or say what you did: "+
				"pwcompanion done %s %s", p.Reference(a.Records[0]), others)
		}
		if first := DeedOf(advice.Step{Kind: p.FirstStep(a)}).flags(); first != "" {
			s.notices = append(s.notices, fmt.Sprintf("This records a change of password at %s, where the plan has another step first.\n"+
				"If you meant that one, run pwcompanion undo, and then: pwcompanion done %s%s", a.Name, p.Reference(a.Records[0]), first))
		}
		deed.Password = &shown.To
	}
	if deed.Password != nil {
		made = append(made, Made{steps.Change, a, a.Label(), deed.Password.Label})
	}
	if deed.TwoFactor {
		made = append(made, Made{Kind: steps.TwoFactor, Account: a})
	}
	if deed.Passkey {
		made = append(made, Made{Kind: steps.Passkey, Account: a})
	}
	if deed.Closed {
		closed := &advice.Account{ID: record.ID, Site: record.Site, Name: record.Site, User: a.User, Records: identity.Login{record}}
		made = append(made, Made{Kind: steps.Close, Account: closed})
	}
	return made, nil
}

// DoneAll records that every change that the user was last shown was made today.
func (c *Companion) DoneAll(ctx context.Context) (*Progress, error) {
	return c.record(ctx, nil, func(s *session, p *advice.Portfolio) ([]Made, error) {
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
		if shown, ok := p.Shown(a); ok && !shown.Folded && !a.Skipped {
			changes = append(changes, Made{steps.Change, a, a.Label(), shown.To.Label})
		}
	}
	return changes
}

// record records the steps that choose returns. measured, which may be nil, describes the new password of a change.
func (c *Companion) record(ctx context.Context, measured *vaultio.Password, choose func(*session, *advice.Portfolio) ([]Made, error)) (*Progress, error) {
	var progress *Progress
	err := c.transact(ctx, editing, func(s *session) error {
		p := s.assess()
		made, err := choose(s, p)
		if err != nil {
			return err
		}
		progress = &Progress{Made: made}
		progress.View, progress.Altered, err = s.steadily(ctx, p, func() (dealt []*advice.Account, err error) {
			for _, m := range made {
				if err := s.take(p, m, measured); err != nil {
					return nil, err
				}
				dealt = append(dealt, m.Account)
			}
			s.editor.Join()
			return dealt, nil
		})
		if err != nil {
			return err
		}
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

func (s *session) take(p *advice.Portfolio, m Made, measured *vaultio.Password) error {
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
	return s.change(m, measured)
}

// change moves an account to a password, unless that is the one it has.
func (s *session) change(m Made, measured *vaultio.Password) error {
	a := m.Account
	if a.InConflict() || m.To == "" && !s.justImported(a) || m.To != "" && !strings.EqualFold(m.To, m.From) {
		pw, err := s.password(vaultio.Target{Label: m.To})
		if err == nil && measured != nil && pw.Fingerprint == "" {
			pw, err = s.identify(pw, *measured)
		}
		if err != nil {
			return err
		}
		s.editor.Apply(a.Records, history.Change{Password: pw.ID, At: s.now})
	}
	for _, r := range a.Records {
		s.editor.CloseAdvice(r)
		endSkip(r) // or its next leak would go untold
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
