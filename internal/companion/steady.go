package companion

import (
	"context"
	"slices"

	"github.com/pwcompanion/pwcompanion/internal/advice"
)

// steadily makes an edit that deals with the steps of the accounts that it returns, and leaves
// the rest of the standing plan as it was. It returns the other steps that could not stay, since
// they would no longer gain or would break a rule. p is the portfolio before the edit.
func (s *session) steadily(ctx context.Context, p *advice.Portfolio, edit func() ([]*advice.Account, error)) (*View, []advice.Step, error) {
	if !p.HasPlan() {
		_, err := edit()
		return s.view(), nil, err
	}
	ctx = context.WithoutCancel(ctx) // an interrupted search must not lose the user's answer
	// Any news is taken in first, or it would pass for an effect of the edit.
	before, err := p.StandingPlan(ctx)
	if err != nil {
		return nil, nil, err
	}
	dealt, err := edit()
	if err != nil {
		return nil, nil, err
	}
	view := s.view()
	after, err := view.KeepPlan(ctx)
	if err != nil {
		return nil, nil, err
	}
	return view, slices.DeleteFunc(slices.Clone(before.Steps), func(step advice.Step) bool {
		return slices.ContainsFunc(dealt, func(a *advice.Account) bool { return a.ID == step.Account.ID }) || slices.ContainsFunc(after.Steps, step.Is)
	}), nil
}

// Agenda returns all that there is to do: the plan's steps, and what alerts call for besides.
func (o *Overview) Agenda() []advice.Step { return o.Portfolio.Agenda(o.Plan, o.Alerts) }

// ChangeOf returns the change of password that the agenda has for an account, or nil.
func (o *Overview) ChangeOf(a *advice.Account) *advice.Step {
	for _, step := range o.Agenda() {
		if step.Account == a && step.Change != nil {
			return &step
		}
	}
	return nil
}
