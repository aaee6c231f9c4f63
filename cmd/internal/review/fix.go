package review

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/view"
	"github.com/pwcompanion/pwcompanion/vaultio"
	"github.com/pwcompanion/pwcompanion/vaultio/source"
)

const (
	// maxFirst is the most questions that come before the steps.
	maxFirst = 2
	// pollEvery is for vaults on mounts that raise no events.
	pollEvery = 2 * time.Second
)

// A sitting is a walk through the plan that is under way.
type sitting struct {
	*Walk
	*Tally
	vaults *vaults

	step  advice.Step // on the screen
	topic int
	// Of that step: how often a page was opened, and whether the words are on the screen.
	opened  int
	showing bool
	// doubt is why a d may be a mistake, so that it must be pressed twice, or "".
	doubt string
	// words are those that were drawn, by account. They stay the same for the sitting, since the
	// user may have set them already.
	words  map[vaultio.ID]source.Secret
	latest press
}

// A note is a line of news above the step.
type note struct {
	marker string
	style  view.Style
	text   string
}

// Fix goes through the plan until that ends or the user stops. If it fails, the answers
// so far are still saved.
func (w *Walk) Fix(ctx context.Context, daemonRuns func() bool) (*Tally, error) {
	vaults, err := watchVaults(ctx, w.Companion, daemonRuns)
	if err != nil {
		return nil, err
	}
	defer vaults.Close()
	if err := vaults.catchUp(ctx); err != nil {
		return nil, err
	}
	first, err := w.interview(ctx, w.decisive)
	if err != nil {
		return nil, err
	}
	s := &sitting{Walk: w, Tally: newTally(first), vaults: vaults, words: make(map[vaultio.ID]source.Secret)}
	if first.stopped || len(s.agenda) == 0 {
		return s.Tally, nil
	}
	// Nothing else may write to the terminal, or ask at it, while the screen is up.
	defer func(c companion.Companion) { w.Companion.Notice, w.Companion.Ask = c.Notice, c.Ask }(*w.Companion)
	w.Companion.Notice, w.Companion.Ask = func(text string) { s.warn(text) }, nil

	screen := w.openScreen()
	err = s.run(ctx, screen)
	if _, taken := s.takenWords(); s.showing && !taken {
		s.untaken = view.DoneCommand(s.After.Portfolio, s.step) + either(s.step.Change.To == "", " --unique", " --password "+s.step.Change.To)
	}
	return s.Tally, errors.Join(screen.close(), err)
}

// decisive is the shortlist of the few questions whose answers would change the next steps.
func (w *Walk) decisive(ctx context.Context, o *companion.Overview, put []asked) ([]question, error) {
	if len(put) >= maxFirst {
		return nil, nil
	}
	each, err := w.Companion.Decisive(ctx, o, o.Questions(o.Plan))
	var due []question
	for _, open := range each {
		if q := w.questions(o, open)[0]; !slices.ContainsFunc(put, func(a asked) bool { return a.key == q.key }) && len(put)+len(due) < maxFirst {
			due = append(due, q)
		}
	}
	return due, err
}

func (s *sitting) run(ctx context.Context, screen *screen) error {
	poll := time.NewTicker(pollEvery)
	defer poll.Stop()
	err := s.look(ctx)
	for err == nil && len(s.agenda) > 0 {
		shown := s.card()
		screen.show(shown)
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-screen.ended:
			return nil
		case <-poll.C:
			s.vaults.Poll()
		case <-s.vaults.Changes():
			err = s.follow(ctx)
		case pressed := <-screen.presses:
			if pressed.key == stop {
				return nil
			}
			if err = s.pressed(ctx, pressed, shown.offered); err == nil && len(s.agenda) == 0 {
				err = s.linger(ctx, screen)
			}
		}
	}
	return err
}

// linger waits for a pause in the keys after the last answer, which may yet turn out to be typing or a held key.
func (s *sitting) linger(ctx context.Context, screen *screen) (err error) {
	for err == nil && len(s.agenda) == 0 {
		select {
		case <-time.After(typingPause):
			return nil
		case p := <-screen.presses:
			switch p.key {
			case stop:
				return nil
			case typing, held:
				err = s.pressed(ctx, p, nil)
			default:
				s.latest = p
			}
		}
	}
	return err
}

func (s *sitting) pressed(ctx context.Context, p press, offered []action) error {
	switch i := slices.IndexFunc(offered, func(a action) bool { return a.key == p.key }); {
	case p.key == typing:
		return s.retract(ctx, "That looked like typing that was meant for another window.", func(a answer) bool { return a.by.run == p.run })
	case p.key == held:
		return s.retract(ctx, "That key was held down.", func(a answer) bool { return a.by == s.latest })
	case i >= 0:
		// A save may have come just before the key, which is then not meant for the step that follows.
		if err := s.follow(ctx); err != nil || len(s.agenda) == 0 {
			return err
		}
		if s.latest = p; p.topic == s.topic {
			return s.act(ctx, offered[i].do)
		}
	}
	return nil
}

// act does what a key stands for. An answer that cannot be saved ends nothing, since another
// command may only have changed the account in the meantime.
func (s *sitting) act(ctx context.Context, do func(context.Context) error) error {
	s.notes = nil
	if err := do(ctx); ctx.Err() != nil {
		return ctx.Err()
	} else if err != nil {
		s.notes = append(s.notes, note{"! ", view.Danger, "Not saved: " + err.Error()})
	}
	return s.look(ctx)
}

// look brings the plan up to date, and turns to its first step.
func (s *sitting) look(ctx context.Context) error {
	o, err := s.Companion.Plan(ctx, companion.PlanOptions{Fold: func(*companion.Overview) advice.Fold { return advice.Fold{Steps: 1} }})
	if err != nil {
		return err
	}
	s.After, s.agenda = o, o.Agenda()
	if len(s.agenda) == 0 || s.topic == 0 || !s.agenda[0].Is(s.step) {
		s.topic, s.opened, s.showing, s.doubt = s.topic+1, 0, false, ""
	}
	if len(s.agenda) > 0 {
		s.step = s.agenda[0]
	}
	if s.showing && !s.offersWords() {
		s.topic, s.showing = s.topic+1, false
		s.warn("Another command has given that label a password, so do not use the words that were here.")
	}
	return nil
}

func (s *sitting) warn(text string) {
	if n := (note{"* ", view.Warn, text}); text != "" && !slices.Contains(s.notes, n) {
		s.notes = append(s.notes, n)
	}
}
