package companion

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/identity"
	"github.com/pwcompanion/pwcompanion/internal/plain"
	"github.com/pwcompanion/pwcompanion/internal/strength"
	"github.com/pwcompanion/pwcompanion/vaultio"
	"github.com/pwcompanion/pwcompanion/vaultio/source"
)

// password returns the record that a target names, making it if need be. A
// label that the user names is one that they remember.
func (s *session) password(target vaultio.Target) (*vaultio.Password, error) {
	if target.Label == "" {
		return s.editor.NewPlaceholder(), nil
	}
	if pw := advice.FindLabel(s.records, target.Label); pw != nil {
		return pw, nil
	}
	if slices.ContainsFunc(s.targets(), func(t *vaultio.Target) bool { return strings.EqualFold(t.Label, target.Label) }) {
		return s.editor.NewPassword(vaultio.Password{Label: target.Label, Declared: true, Strength: strength.Strong}), nil
	}
	if err := s.checkLabel(target.Label); err != nil {
		return nil, err
	}
	notice := "That label is new, and its password is taken to be of fair strength.\nTo measure it: pwcompanion password add LABEL --ask"
	if near := s.nearestLabel(target.Label); near != "" {
		notice = fmt.Sprintf("That label is new. Did you mean %s?\nIf so: pwcompanion set SITE --password %[1]s", plain.Arg(near))
	}
	s.notices = append(s.notices, notice)
	return s.editor.NewPassword(vaultio.Password{Label: target.Label, Declared: true, Strength: strength.Fair}), nil
}

// targets returns every place where stored advice names a password.
func (s *session) targets() []*vaultio.Target {
	var targets []*vaultio.Target
	for _, r := range s.records.Accounts {
		if r.Advice != nil {
			targets = append(targets, r.Advice)
		}
		for i := range r.Rejected {
			targets = append(targets, &r.Rejected[i])
		}
	}
	for _, changes := range [][]vaultio.Change{s.records.State.Plan, s.records.State.Shown} {
		for i := range changes {
			targets = append(targets, &changes[i].To)
		}
	}
	return targets
}

// A Rating is what is known of a memorised password: the user's estimate of its
// strength, or the password itself, to be measured.
type Rating struct {
	Strength float64
	Secret   *source.Secret
}

// describe turns a rating into a record that is not yet in the store.
func (c *Companion) describe(ctx context.Context, label string, rating Rating) (vaultio.Password, error) {
	if rating.Secret == nil {
		return vaultio.Password{Strength: rating.Strength}, nil
	}
	secret := rating.Secret.Reveal()
	if label == secret || identity.Censor(func(text string) bool { return strings.EqualFold(text, secret) }).Betrays(label) {
		return vaultio.Password{}, errSecretLabel
	}
	store, err := c.ensureStore(ctx)
	if err != nil {
		return vaultio.Password{}, err
	}
	records, err := c.Records(ctx)
	if err != nil {
		return vaultio.Password{}, err
	}
	measured, unanswered, err := c.measure(ctx, store.Fingerprint, map[source.Secret][]string{*rating.Secret: nil}, records.Passwords)
	if unanswered != nil {
		c.notice("Not checked against Pwned Passwords: " + unanswered.Cause.Error())
	}
	if err != nil {
		return vaultio.Password{}, err
	}
	return *measured[*rating.Secret], nil
}

// AddPassword declares a memorised password, or rates one that has the label.
func (c *Companion) AddPassword(ctx context.Context, label string, rating Rating) (*advice.Password, error) {
	described, err := c.describe(ctx, label, rating)
	if err != nil {
		return nil, err
	}
	var base *advice.Password
	err = c.transact(ctx, creating, func(s *session) error {
		s.command = "password add"
		s.learnRated(rating, described)
		pw := advice.FindLabel(s.records, label)
		if pw == nil {
			if err := s.checkLabel(label); err != nil {
				return err
			}
			pw = s.editor.NewPassword(vaultio.Password{Label: label})
		}
		pw.Declared = true
		switch {
		case pw.Fingerprint != "" && described.Fingerprint == "":
			s.notices = append(s.notices, "That password has been measured, so the measured strength stands.")
		case pw.Fingerprint != "" && pw.Fingerprint != described.Fingerprint:
			return fmt.Errorf("that is not the password with this label; if you changed it everywhere: "+
				"pwcompanion password replace %s --ask", plain.Arg(pw.Label))
		default:
			if pw, err = s.identify(pw, described); err != nil {
				return err
			}
		}
		base = s.view().Base(pw.ID)
		return nil
	})
	return base, err
}

func (s *session) learnRated(rating Rating, described vaultio.Password) {
	if rating.Secret != nil {
		s.learn(map[source.Secret]*vaultio.Password{*rating.Secret: &described})
	}
}

// identify gives a labelled record its description. If the store knows that
// password already, the two become one, which it returns.
func (s *session) identify(pw *vaultio.Password, described vaultio.Password) (*vaultio.Password, error) {
	if described.Fingerprint == "" {
		pw.Strength = described.Strength
		return pw, nil
	}
	known := s.editor.Intern(&described)
	if known != pw && known.Declared && known.Label != "" {
		return nil, fmt.Errorf("that password already has the label %[1]s; to change that: pwcompanion password rename %[1]s NEW", plain.Arg(known.Label))
	}
	if known != pw {
		s.relabel(known, pw.Label)
		s.editor.Identify(map[vaultio.ID]*vaultio.Password{pw.ID: known})
		s.editor.Join()
	}
	return known, nil
}

// relabel renames a password, in stored advice too.
func (s *session) relabel(pw *vaultio.Password, label string) {
	for _, target := range s.targets() {
		if pw.Label != "" && strings.EqualFold(target.Label, pw.Label) {
			target.Label = label
		}
	}
	pw.Label = label
}

// unlabel frees a password's label. No site has refused the next password to bear it.
func (s *session) unlabel(pw *vaultio.Password) {
	for _, r := range s.records.Accounts {
		r.Rejected = slices.DeleteFunc(r.Rejected, func(t vaultio.Target) bool { return strings.EqualFold(t.Label, pw.Label) })
	}
	pw.Label, pw.Declared = "", false
}

// RenamePassword gives a password another label.
func (c *Companion) RenamePassword(ctx context.Context, label, to string) error {
	return c.transact(ctx, editing, func(s *session) error {
		s.assess()
		pw, err := s.findLabel(label)
		if err != nil {
			return err
		}
		if other := advice.FindLabel(s.records, to); other != nil && other != pw {
			return errors.New("another password has the new label; choose a different one")
		}
		if err := s.checkLabel(to); err != nil {
			return err
		}
		mistake := looksLikePassword(pw.Label)
		s.command = "password rename"
		if s.relabel(pw, to); mistake {
			s.forgetUndo() // which would keep the old label
		}
		return nil
	})
}

// RemovePassword forgets the label of a password that no account has. Its
// history stays, so that it is still known as leaked if it turns up again.
func (c *Companion) RemovePassword(ctx context.Context, label string) error {
	return c.transact(ctx, editing, func(s *session) error {
		p := s.assess()
		pw, err := s.findLabel(label)
		if err != nil {
			return err
		}
		if holders := holdersOf(p, pw); len(holders) > 0 {
			return fmt.Errorf("that password still opens %s; record their new passwords first, with pwcompanion done or "+
				"pwcompanion password replace", plain.Line(plain.List(advice.SiteNames(holders), 3)))
		}
		s.command = "password remove"
		s.unlabel(pw)
		s.editor.Sweep()
		return nil
	})
}

// holdersOf returns the accounts that are shown with a password's label.
func holdersOf(p *advice.Portfolio, pw *vaultio.Password) []*advice.Account {
	return slices.DeleteFunc(slices.Clone(p.Base(pw.ID).Accounts), func(a *advice.Account) bool {
		return a.Variant != pw && a.Label() != pw.Label
	})
}

// ReplacePassword records that every account on a password got the same new
// one today, which takes over the label.
func (c *Companion) ReplacePassword(ctx context.Context, label string, rating Rating) (*advice.Password, error) {
	described, err := c.describe(ctx, label, rating)
	if err != nil {
		return nil, err
	}
	var base *advice.Password
	err = c.transact(ctx, editing, func(s *session) error {
		s.command = "password replace"
		s.learnRated(rating, described)
		p := s.assess()
		old, err := s.findLabel(label)
		if err != nil {
			return err
		}
		if old.Fingerprint != "" && old.Fingerprint == described.Fingerprint {
			return errors.New("that is the old password; type the new one")
		}
		holders := holdersOf(p, old)
		pw := s.editor.NewPassword(vaultio.Password{Label: old.Label, Declared: true})
		s.unlabel(old)
		if pw, err = s.identify(pw, described); err != nil {
			return err
		}
		for _, a := range holders {
			if err := s.change(Made{Account: a, To: pw.Label}, nil); err != nil {
				return err
			}
		}
		s.editor.Sweep()
		base = s.view().Base(pw.ID)
		return nil
	})
	return base, err
}
