package advice

import (
	"github.com/pwcompanion/pwcompanion/internal/chances"
	"github.com/pwcompanion/pwcompanion/internal/evidence"
	"github.com/pwcompanion/pwcompanion/internal/steps"
)

// describe prices and words a list of steps.
func (m *menu) describe(problem *steps.Problem, list []steps.Step) *Plan {
	l := m.model.Open()
	plan := &Plan{Risk: riskOf(m.model, l), Least: problem.Least(), problem: problem, list: list, sharing: !m.Settings.OwnPasswords}
	m.priceChanges(plan, l, steps.Changes(list))
	m.priceReSplit(plan)
	m.placeChanges(plan.Changes)
	losses, next := problem.Losses(list), 0
	for i, s := range list {
		step := Step{Kind: s.Kind, Account: m.Accounts[s.Account], Gain: losses[i] - losses[i+1]}
		step.Running = min(share(losses[0]-losses[i+1], losses[0]-plan.Least), 1)
		if s.Kind == steps.Change {
			step.Change, next = &plan.Changes[next], next+1
			step.Reason = step.Change.Reason
		} else {
			step.Reason = step.Account.reasonTo(s.Kind)
		}
		plan.Steps = append(plan.Steps, step)
	}
	return plan
}

// priceChanges takes the changes in a ledger that has had no step yet.
func (m *menu) priceChanges(plan *Plan, l *chances.Ledger, changes []steps.Step) {
	weights := m.model.Weights()
	gains, running := make(map[bool]float64), make(map[bool]float64) // by Urgent
	plan.LossAfter = plan.Risk.Loss
	for _, s := range changes {
		s.Take(l)
		a := m.Accounts[s.Account]
		c := Change{
			Account: a, From: a.Label(), To: m.label(s.To), New: s.To >= len(m.Passwords), Spare: s.To != own && m.passwords[s.To].Spare,
			Urgent: a.IsLeaked(), Reason: m.reasonToChange(a, weights), Gain: max(plan.LossAfter-l.Loss(), 0),
		}
		plan.Changes, plan.LossAfter = append(plan.Changes, c), l.Loss()
		gains[c.Urgent] += c.Gain
	}
	plan.chancesAfter = make(map[string]float64)
	for g, label := range m.labels {
		plan.chancesAfter[label] = l.PasswordChance(g)
	}
	for i, s := range changes {
		c := &plan.Changes[i]
		running[c.Urgent] += c.Gain
		c.Share, c.Running = share(c.Gain, gains[c.Urgent]), share(running[c.Urgent], gains[c.Urgent])
		c.LossChance = l.Chance(s.Account)
		if c.OwnLossChance = c.LossChance; s.To != own {
			moveTo(s.Account, own).Take(l)
			c.OwnSaves, c.OwnLossChance = max(plan.LossAfter-l.Loss(), 0), l.Chance(s.Account)
			s.Take(l)
		}
	}
}

// mended returns a ledger in which only those steps of a plan are taken that leave a leaked password.
func (p *Portfolio) mended(plan *Plan) *chances.Ledger {
	l := plan.problem.Model.Open()
	for _, s := range plan.list {
		if p.Accounts[s.Account].IsLeaked() && (s.Kind == steps.Change || s.Kind == steps.Close) {
			s.Take(l)
		}
	}
	return l
}

func (m *menu) priceReSplit(plan *Plan) {
	l := m.mended(plan)
	avoidable := l.Loss() - plan.Risk.Floor
	for _, s := range plan.list {
		if a := m.Accounts[s.Account]; s.Kind == steps.Change && !a.IsLeaked() {
			gain := share(s.Gain(l), avoidable)
			if plan.optionalGain = min(plan.optionalGain+gain, 1); !a.HasOwnPassword() || a.Password.Exposure == evidence.Unexposed {
				plan.reSplitGain += gain
			}
			s.Take(l)
		}
	}
}

func share(part, whole float64) float64 {
	if whole <= 0 {
		return 0
	}
	return part / whole
}
