package companion

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/steps"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// A Skipped is an account after a skip.
type Skipped struct {
	*Outcome
	Altered []advice.Step // of other accounts, as they were
}

// Skip leaves an account out of plans, alerts and counts, until a time if that is not zero.
// If kinds of step are named, it leaves out only those.
func (c *Companion) Skip(ctx context.Context, ref Ref, until time.Time, kinds ...steps.Kind) (*Skipped, error) {
	var out *Skipped
	err := c.transact(ctx, editing, func(s *session) error {
		p := s.assess()
		a, err := s.find(p, ref)
		if err != nil {
			return err
		}
		s.command = "skip " + a.Name
		view, altered, err := s.steadily(ctx, p, func() ([]*advice.Account, error) {
			for _, r := range a.Records {
				s.skip(r, until.UTC(), kinds)
			}
			return []*advice.Account{a}, nil
		})
		if err != nil {
			return err
		}
		if out = (&Skipped{&Outcome{View: view, Account: view.Account(a.ID)}, altered}); out.Account.Skipped {
			view.FoldShown(out.Account)
		}
		return nil
	})
	return out, err
}

func (s *session) skip(r *vaultio.Account, until time.Time, kinds []steps.Kind) {
	if len(kinds) == 0 {
		r.Skipped, r.SkippedUntil, r.SkippedAfter = true, until, s.records.State.LastID
	}
	for _, kind := range kinds {
		r.Declined = slices.DeleteFunc(r.Declined, func(d vaultio.Declined) bool { return d.Kind == string(kind) })
		r.Declined = append(r.Declined, vaultio.Declined{Kind: string(kind), Until: until})
	}
}

func endSkip(r *vaultio.Account) { r.Skipped, r.SkippedUntil, r.SkippedAfter = false, time.Time{}, 0 }

// A Refusal is an account whose site has refused a password.
type Refusal struct {
	Skipped
	Label string // of that password; empty for one of the account's own, which stays advised
	// Instead is what it is now advised, if anything.
	Instead *advice.Step
}

// Reject records that an account's site refuses the password that was advised, and advises another.
func (c *Companion) Reject(ctx context.Context, ref Ref) (*Refusal, error) {
	var out *Refusal
	err := c.transact(ctx, editing, func(s *session) error {
		o, err := s.overview(ctx)
		if err != nil {
			return err
		}
		a, err := s.find(o.Portfolio, ref)
		if err != nil {
			return err
		}
		shown, ok := o.Shown(a)
		if step := o.ChangeOf(a); !ok && step != nil {
			shown.To.Label, ok = step.Change.To, true
		}
		if !ok || a.Skipped {
			return errors.New("no password is advised for this account, so there is none to refuse; see pwcompanion plan --all")
		}
		s.command = "skip " + a.Name + " --rejected"
		_, altered, err := s.steadily(ctx, o.Portfolio, func() ([]*advice.Account, error) {
			for _, r := range a.Records {
				if shown.To.Label != "" && !slices.Contains(r.Rejected, shown.To) {
					r.Rejected = append(r.Rejected, shown.To)
				}
			}
			return []*advice.Account{a}, nil
		})
		if err != nil {
			return err
		}
		if o, err = s.overview(ctx); err != nil {
			return err
		}
		a = o.Account(a.ID)
		out = &Refusal{Skipped{&Outcome{View: o.View, Account: a}, altered}, shown.To.Label, o.ChangeOf(a)}
		o.ShowInstead(a, out.Instead)
		return nil
	})
	return out, err
}

// Unskip ends all that Skip and Reject recorded for an account. It reports whether there was anything.
func (c *Companion) Unskip(ctx context.Context, ref Ref) (out *Outcome, ended bool, err error) {
	err = c.transact(ctx, editing, func(s *session) error {
		a, err := s.find(s.assess(), ref)
		if err != nil {
			return err
		}
		s.command, ended = "skip "+a.Name+" --clear", a.Skipped || len(a.Declined)+len(a.Rejected) > 0
		for _, r := range a.Records {
			endSkip(r)
			r.Declined, r.Rejected = nil, nil
		}
		if out = s.outcome(a.Records[0]); a.Skipped {
			out.ReopenPlan()
		}
		return nil
	})
	return out, ended, err
}
