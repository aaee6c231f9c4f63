package review

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/browser"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/steps"
	"github.com/pwcompanion/pwcompanion/internal/view"
	"github.com/pwcompanion/pwcompanion/vaultio/source"
)

// actions returns what the keys do at the step on the screen.
func (s *sitting) actions() (offered []action) {
	offer := func(holds bool, key, text string, do func(context.Context) error) {
		if holds {
			offered = append(offered, action{key, text, do})
		}
	}
	address, home := s.address()
	offer(address != "", "o", either(home, "open the front page", "open the page"), s.open)
	offer(true, "d", either(s.showing, "done, with the words", "done"), s.done)
	offer(s.offersWords(), "w", either(s.showing, "do without the words", "five random words"), s.toggleWords)
	offer(true, "l", "later: in a week", s.later)
	offer(true, "n", either(s.step.Kind == steps.Close, "never: I still use it", "never: leave it out"), s.never)
	offer(s.step.Change != nil, "r", "the site refused it", s.refused)
	offer(true, "c", "the account is closed", s.closed)
	offer(s.lastOwn() >= 0, "b", "back", s.back)
	offer(true, stop, "quit", nil)
	return offered
}

// address returns the page to open, or "", and whether that is the site's front page. A guess and
// the front page take turns.
func (s *sitting) address() (address string, home bool) {
	page, front := s.After.Pages(s.step)
	if page.Guessed && s.opened%2 == 1 && front.URL != "" {
		page = front
	}
	return page.URL, page == front
}

func (s *sitting) open(ctx context.Context) error {
	address, _ := s.address()
	s.opened, s.doubt = s.opened+1, ""
	if err := browser.Open(ctx, address); err != nil {
		s.warn("Open the address yourself, since " + err.Error() + ".")
	}
	return nil
}

func either(first bool, this, that string) string {
	if first {
		return this
	}
	return that
}

// offersWords reports whether the step is to a password that the user must make up and remember,
// or to words that they took in this sitting.
func (s *sitting) offersWords() bool {
	a, c := s.step.Account, s.step.Change
	switch _, taken := s.takenWords(); {
	case c == nil || len(a.Rejected) > 0:
		return false
	case c.To == "":
		return a.ByHeart || a.Profile.PasswordManager || !s.After.Settings.OwnPasswords
	default:
		return c.New || taken
	}
}

// takenWords returns the password that the step names, if that is words from this sitting.
func (s *sitting) takenWords() (words source.Secret, ok bool) {
	for _, a := range s.answers {
		if c := s.step.Change; c != nil && a.label != "" && a.label == c.To &&
			s.After.Has(a.account, s.words[a.account]) && s.After.Account(a.account).Label() == c.To {
			return s.words[a.account], true
		}
	}
	return words, false
}

func (s *sitting) toggleWords(context.Context) (err error) {
	if _, ok := s.wordsHere(); !ok {
		if s.words[s.step.Account.ID], err = companion.RandomWords(); err != nil {
			return err
		}
	}
	s.showing, s.doubt = !s.showing, ""
	return nil
}

// wordsHere returns the words for the step, if there are any yet. Those that the account has
// already are no new password.
func (s *sitting) wordsHere() (source.Secret, bool) {
	if words, ok := s.takenWords(); ok {
		return words, true
	}
	words, drawn := s.words[s.step.Account.ID]
	return words, drawn && !s.After.Has(s.step.Account.ID, words)
}

func (s *sitting) ref() companion.Ref { return companion.Ref{Site: advice.FormatID(s.step.Account.ID)} }

func (s *sitting) done(ctx context.Context) error {
	if s.doubt != "" {
		s.warn(s.doubt + ", press d again.")
		s.doubt = ""
		return nil
	}
	deed := companion.DeedOf(s.step)
	if words, _ := s.wordsHere(); s.showing && (s.step.Change.New || s.step.Change.To == "") {
		deed.Words = &words
	}
	err := s.record(ctx, deed)
	if err == nil && deed.Words != nil {
		s.answers[len(s.answers)-1].label = deed.Password.Label
	}
	return err
}

func (s *sitting) closed(ctx context.Context) error {
	return s.record(ctx, companion.Deed{Closed: true})
}

func (s *sitting) record(ctx context.Context, deed companion.Deed) error {
	progress, err := s.Companion.Done(ctx, deed, s.ref())
	if err != nil {
		return err
	}
	kind := Done
	if deed.Closed {
		kind = Closed
	}
	s.answered(kind, s.step.Account, view.Recorded(progress.Made[0]), progress.Entry())
	s.warn(view.Altered(progress.Altered))
	return nil
}

func (s *sitting) later(ctx context.Context) error {
	year, month, day := s.After.Now.Local().Date()
	return s.skip(ctx, Later, time.Date(year, month, day+7, 0, 0, 0, 0, time.Local))
}

func (s *sitting) never(ctx context.Context) error {
	if s.step.Kind != steps.Close {
		return s.skip(ctx, Never, time.Time{})
	}
	out, err := s.Companion.Set(ctx, s.ref(), companion.Edit{Unused: new(false)})
	if err == nil {
		s.answered(Never, out.Account, name(out.Account)+" is still in use.", out.Entry())
	}
	return err
}

// skip leaves out the account or, for a second factor or a passkey, only that: to do without
// one must not silence a leak.
func (s *sitting) skip(ctx context.Context, kind Kind, until time.Time) error {
	var only []steps.Kind
	if s.step.Kind == steps.TwoFactor || s.step.Kind == steps.Passkey {
		only = append(only, s.step.Kind)
	}
	out, err := s.Companion.Skip(ctx, s.ref(), until, only...)
	if err != nil {
		return err
	}
	s.answered(kind, out.Account, name(out.Account)+": "+view.LeftOut(out.Account)+".", out.Entry())
	s.warn(view.StillOpen(out.View, out.Account))
	s.warn(view.Altered(out.Altered))
	return nil
}

func (s *sitting) refused(ctx context.Context) error {
	_, taken := s.takenWords()
	if words, _ := s.wordsHere(); s.showing && !taken && companion.ForStrictSites(words) != words {
		s.words[s.step.Account.ID] = companion.ForStrictSites(words)
		s.warn("Many sites want a capital, a digit and a symbol, and no spaces. If this form is refused too, press r again.")
		return nil
	}
	out, err := s.Companion.Reject(ctx, s.ref())
	switch {
	case err != nil:
		return err
	case out.Label == "":
		s.showing = false
		delete(s.words, out.Account.ID)
		s.warn(view.Refused(out))
	default:
		s.answered(Refused, out.Account, view.Refused(out), out.Entry())
		s.warn(view.Altered(out.Altered))
	}
	return nil
}

// lastOwn returns the index of the last answer that was given with a key, or -1.
func (s *sitting) lastOwn() int {
	for i, a := range slices.Backward(s.answers) {
		if a.entry != nil {
			return i
		}
	}
	return -1
}

func (s *sitting) back(ctx context.Context) error {
	i := s.lastOwn()
	undone, err := s.Companion.TakeBack(ctx, s.answers[i].entry)
	if errors.Is(err, companion.ErrNotLast) {
		s.warn("That is as far back as it goes: " + err.Error() + ".")
		return nil
	} else if err != nil {
		return err
	}
	s.notes = append(s.notes, note{"* ", view.Normal, "Taken back: your answer for " + short(s.answers[i].Site) + "."})
	if s.answers = slices.Delete(s.answers, i, i+1); len(undone.Watched) > 0 {
		clear(s.vaults.read)
	}
	return s.vaults.catchUp(ctx)
}

// retract takes back the last answers, for as long as they turn out not to have been meant.
func (s *sitting) retract(ctx context.Context, why string, unmeant func(answer) bool) error {
	if i := s.lastOwn(); i < 0 || !unmeant(s.answers[i]) {
		return nil
	}
	return s.act(ctx, func(ctx context.Context) (err error) {
		for i, was := s.lastOwn(), -1; err == nil && i >= 0 && i != was && unmeant(s.answers[i]); i, was = s.lastOwn(), i {
			err = s.back(ctx)
		}
		s.warn(why)
		return err
	})
}

// answered notes an answer that is saved. entry takes it back, if it is not nil.
func (s *sitting) answered(kind Kind, a *advice.Account, message string, entry *companion.Entry) {
	s.answers = append(s.answers, answer{Answer: Answer{kind, a.Site, message}, account: a.ID, entry: entry, by: s.latest})
	s.notes = slices.Insert(s.notes, 0, note{kind.marker(), view.Normal, message})
}
