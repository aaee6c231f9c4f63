package companion

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/evidence"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// ErrOvertaken means that an answer was not saved, because another process
// changed what the question was about while it was being asked.
var ErrOvertaken = errors.New("the account changed while the question was open, so that answer was not saved")

// A reply is the edit that records an answer.
type reply func(*session, *advice.Portfolio) error

// AnswerMaybe records when the holding that a maybe turns on began. If when is
// nil, it records only that the user does not know.
func (c *Companion) AnswerMaybe(ctx context.Context, maybe *advice.Leak, when *Period) error {
	return c.answer(ctx, replyOfDate(maybe, when))
}

func replyOfDate(maybe *advice.Leak, when *Period) reply {
	return func(s *session, p *advice.Portfolio) error {
		i := slices.IndexFunc(p.Leaks, func(l *advice.Leak) bool { return l.Undated >= 0 && l.Question() == maybe.Question() })
		if i < 0 {
			return ErrOvertaken
		}
		leak := p.Leaks[i]
		advice.MarkAsked(&s.records.State, leak.Question(), s.now)
		if when != nil {
			s.date(leak.Record, leak.Undated, *when)
		}
		return nil
	}
}

// AnswerGenerator records from when a source's passwords were generated. If since is
// zero, it records only that the user does not know.
func (c *Companion) AnswerGenerator(ctx context.Context, asked advice.Generator, since time.Time) error {
	return c.answer(ctx, replyOfGenerator(asked, since))
}

func replyOfGenerator(asked advice.Generator, since time.Time) reply {
	return func(s *session, _ *advice.Portfolio) error {
		i := slices.IndexFunc(s.records.Sources, func(src *vaultio.Source) bool { return src.ID == asked.Source.ID })
		if i < 0 || !s.records.Sources[i].GeneratedSince.IsZero() {
			return ErrOvertaken
		}
		if s.records.Sources[i].GeneratedSince = since; since.IsZero() {
			advice.MarkAsked(&s.records.State, asked.Question(), s.now)
		}
		return nil
	}
}

// AnswerReach records whether the user was in the breach that a maybe comes from. An
// empty answer records only that they do not know.
func (c *Companion) AnswerReach(ctx context.Context, maybe *advice.Leak, answer evidence.Answer) error {
	return c.answer(ctx, replyOfReach(maybe, answer))
}

func replyOfReach(maybe *advice.Leak, answer evidence.Answer) reply {
	return func(s *session, p *advice.Portfolio) error {
		i := slices.IndexFunc(p.Leaks, func(l *advice.Leak) bool { return l.ReachQuestion() == maybe.ReachQuestion() })
		switch {
		case i < 0:
			return ErrOvertaken
		case answer == "":
			advice.MarkAsked(&s.records.State, maybe.ReachQuestion(), s.now)
		default:
			s.say(answerOf(p.Leaks[i].Incident, answer))
		}
		return nil
	}
}

// AnswerLink records that the link's mailbox can reset those of its accounts
// that are confirmed, and not the others.
func (c *Companion) AnswerLink(ctx context.Context, link advice.Link, confirmed []*advice.Account) error {
	return c.answer(ctx, replyOfLink(link, confirmed))
}

func replyOfLink(link advice.Link, confirmed []*advice.Account) reply {
	return func(_ *session, p *advice.Portfolio) error {
		for _, asked := range link.Accounts {
			a, mailbox := p.Account(asked.ID), p.Account(link.Mailbox.ID)
			if a == nil || mailbox == nil || a == mailbox || a.Gateway != nil && !a.Assumed {
				return ErrOvertaken
			}
			for _, r := range a.Records {
				r.Reviewed = true
				if slices.Contains(confirmed, asked) {
					r.RecoversVia = mailbox.ID
				}
			}
		}
		return nil
	}
}

// AnswerValue records an account's value.
func (c *Companion) AnswerValue(ctx context.Context, asked *advice.Account, value float64) error {
	return c.answer(ctx, func(s *session, p *advice.Portfolio) error {
		a := p.Account(asked.ID)
		if a == nil {
			return ErrOvertaken
		}
		return s.apply(a.Records[0], Edit{Value: &value})
	})
}

// answer does not plan, so that an interrupted search cannot lose an answer. The
// answers of one review are undone together.
func (c *Companion) answer(ctx context.Context, edit reply) error {
	var last *session
	err := c.transact(ctx, editing, func(s *session) error {
		last, s.command, s.extends = s, "review", c.sitting
		return edit(s, s.assess())
	})
	if err == nil {
		c.sitting = last.extends
	}
	return err
}
