package companion

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/evidence"
	"github.com/pwcompanion/pwcompanion/internal/steps"
)

// Decisive returns those of some open questions whose answers would change the next few steps,
// the one that would change most first. It finds out by planning with each answer in turn, so it
// tries only those that bear on the steps' accounts, and one for each password.
func (c *Companion) Decisive(ctx context.Context, o *Overview, open advice.Questions) ([]advice.Questions, error) {
	next := o.Plan.Steps[:min(len(o.Plan.Steps), steps.Few)]
	var decisive []trial
	for _, t := range trials(open, next) {
		for _, r := range t.replies {
			plan, err := c.suppose(ctx, r)
			if errors.Is(err, ErrOvertaken) {
				continue
			} else if err != nil {
				return nil, err
			}
			t.weight = max(t.weight, displaced(next, plan.Steps))
		}
		if t.weight > 0 {
			decisive = append(decisive, t)
		}
	}
	slices.SortStableFunc(decisive, func(a, b trial) int { return b.weight - a.weight })
	questions := make([]advice.Questions, len(decisive))
	for i, t := range decisive {
		questions[i] = t.question
	}
	return questions, nil
}

// A trial is one question, with the replies to it that could matter.
type trial struct {
	question advice.Questions
	replies  []reply
	weight   int
}

func trials(open advice.Questions, next []advice.Step) (trials []trial) {
	add := func(question advice.Questions, replies ...reply) {
		trials = append(trials, trial{question: question, replies: replies})
	}
	inPlay := make(map[*advice.Password]bool)
	for _, s := range next {
		inPlay[s.Account.Password] = true
	}
	for _, link := range open.Links {
		if slices.ContainsFunc(next, func(s advice.Step) bool { return s.Account == link.Mailbox }) {
			add(advice.Questions{Links: []advice.Link{link}}, replyOfLink(link, nil)) // a yes is assumed already
		}
	}
	for _, g := range open.Generators {
		if _, last := g.Span(); slices.ContainsFunc(g.Maybes, func(l *advice.Leak) bool { return inPlay[l.Password] }) {
			add(advice.Questions{Generators: []advice.Generator{g}}, replyOfGenerator(g, last.Until.Add(time.Nanosecond)))
		}
	}
	for _, leak := range slices.Concat(open.Reaches, open.Maybes) {
		switch {
		case !inPlay[leak.Password] || leak != leak.Password.Leaks[0] && slices.Contains(open.Maybes, leak.Password.Leaks[0]):
			continue
		case slices.Contains(open.Reaches, leak):
			add(advice.Questions{Reaches: []*advice.Leak{leak}}, replyOfReach(leak, evidence.Denied), replyOfReach(leak, evidence.Confirmed))
		default:
			before, after := leak.Sides()
			add(advice.Questions{Maybes: []*advice.Leak{leak}}, replyOfDate(leak, before), replyOfDate(leak, after))
		}
		inPlay[leak.Password] = false
	}
	return trials
}

// suppose returns the plan that a reply would lead to, and saves nothing.
func (c *Companion) suppose(ctx context.Context, r reply) (plan *advice.Plan, err error) {
	err = c.transact(ctx, trying, func(s *session) error {
		if err := r(s, s.assess()); err != nil {
			return err
		}
		plan, err = s.assess().StandingPlan(ctx)
		return err
	})
	return plan, err
}

// displaced scores how many of the next steps another list has out of their places. The earlier count for more.
func displaced(next, other []advice.Step) (weight int) {
	for i, s := range next {
		if i >= len(other) || other[i].Kind != s.Kind || other[i].Account.ID != s.Account.ID {
			weight += len(next) - i
		}
	}
	return weight
}
