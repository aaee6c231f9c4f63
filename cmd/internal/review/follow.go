package review

import (
	"context"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/plain"
	"github.com/pwcompanion/pwcompanion/internal/steps"
	"github.com/pwcompanion/pwcompanion/internal/view"
)

// follow takes in what a vault, the daemon or another command has changed, and says what
// has become of the step that was on the screen.
func (s *sitting) follow(ctx context.Context) error {
	step, topic, older := s.step, s.topic, len(s.notes)
	if err := s.vaults.catchUp(ctx); err != nil {
		return err
	}
	labelled, err := s.labelSaved(ctx)
	if err != nil {
		return err
	}
	if err := s.look(ctx); err != nil {
		return err
	}
	was, now, movedOn := step.Account, s.After.Account(step.Account.ID), s.topic != topic
	changed := now != nil && now.Variant != nil && (was.Variant == nil || was.Variant.ID != now.Variant.ID)
	if !changed && !movedOn {
		return nil
	}
	if s.notes = s.notes[older:]; s.step.Account.ID == was.ID && changed && s.step.Change != nil {
		s.doubt = "The password that was last saved will not do. If you have changed it again"
	} else if movedOn {
		s.doubt = "The screen has moved on by itself. If this step is done too"
	}
	switch {
	case now == nil:
		s.answered(Seen, was, name(was)+" is no longer among your accounts.", nil)
	case changed && flaw(step, now) != "":
		s.warn(name(now) + " has a new password, but " + flaw(step, now) + ".")
	case !movedOn:
		s.warn(name(now) + " has a new password, but this step is still to do.")
	case step.Change != nil && changed, step.Kind == steps.TwoFactor && now.TwoFactor, step.Kind == steps.Passkey && now.Passkey:
		s.answered(Seen, was, view.Recorded(companion.Made{Kind: step.Kind, Account: now}), nil)
		s.answers[len(s.answers)-1].label = labelled
	case len(s.notes) == 0:
		s.warn("Your records have changed, so this is another step.")
	}
	return nil
}

// flaw says what is wrong with the password that an account has taken at a step, or returns "".
func flaw(step advice.Step, now *advice.Account) string {
	switch others := now.Password.Others(now); {
	case now.Password.IsUnsafe():
		return "that is easy to guess, or like one that has or may have leaked"
	case len(others) > 0 && step.Change != nil && (!step.Change.Shares() || now.Label() != step.Change.To):
		return "it shares that with " + plain.List(advice.Names(others), 1)
	}
	return ""
}

// labelSaved gives the step's new label to the words that were drawn for it, if a vault now shows
// that the account has them. It returns that label, or "".
func (s *sitting) labelSaved(ctx context.Context) (string, error) {
	words, drawn := s.words[s.step.Account.ID]
	if !drawn || s.step.Change == nil || !s.step.Change.New {
		return "", nil
	}
	v, err := s.Companion.Look(ctx)
	if err != nil || !v.Has(s.step.Account.ID, words) {
		return "", err
	}
	if _, err := s.Companion.AddPassword(ctx, s.step.Change.To, companion.Rating{Secret: &words}); err != nil {
		s.warn("The words are recorded, but not under their label: " + err.Error())
		return "", ctx.Err()
	}
	return s.step.Change.To, nil
}
