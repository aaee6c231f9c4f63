package advice

import "github.com/pwcompanion/pwcompanion/internal/chances"

// own stands for a password of the account's own, where an index names any other.
const own = chances.Own

// Model returns the figures of the accounts and passwords, in the portfolio's order. An
// account that has no password yet counts as having a generated one.
func (p *Portfolio) Model() *chances.Model {
	m := chances.NewModel()
	m.Accounts, m.Passwords = make([]chances.Account, len(p.Accounts)), make([]chances.Password, len(p.Passwords))
	for j, a := range p.Accounts {
		priced := &m.Accounts[j]
		priced.State = chances.State{Password: own, TwoFactor: a.TwoFactor, Passkey: a.Passkey}
		if priced.Value, priced.Gateway = a.worth(), chances.None; a.Gateway != nil {
			priced.Gateway = a.Gateway.index
		}
		switch {
		case a.Password != nil || a.Waits():
			priced.Threat = chances.ThreatAt(a.Profile)
		case a.Gateway == nil: // the account that signs it in is not recorded, and is taken to have a generated password
			priced.Threat = chances.ThreatAt(p.sites.Profile(a.SignsInWith, []string{a.SignsInWith}, p.Now))
		}
	}
	for g, pw := range p.Passwords {
		priced := &m.Passwords[g]
		*priced = chances.NewPassword(pw.Strength)
		if priced.Out = pw.Out; pw.Pwned {
			priced.Recovery = [...]float64{1, 1, 1, 1}
		}
		for _, a := range pw.Accounts {
			m.Accounts[a.index].Password = g
		}
	}
	return m
}

// Risk is the outlook for a whole portfolio, in the unit of account values.
type Risk struct {
	Total float64 // what the accounts are worth
	// Unguarded is Total, less the share that each account's second factor guards.
	Unguarded float64
	Loss      float64 // expected
	Floor     float64 // expected if every account had a generated password
}

func riskOf(m *chances.Model, l *chances.Ledger) Risk {
	risk := Risk{Loss: l.Loss(), Floor: m.Floor()}
	for j, a := range m.Accounts {
		risk.Total, risk.Unguarded = risk.Total+a.Value, risk.Unguarded+m.Cost(j)
	}
	return risk
}

// Forecast returns the portfolio's risk, and sets the Chance of each password
// and the LossChance of each account.
func (p *Portfolio) Forecast() Risk {
	m := p.Model()
	l := m.Open()
	for g, pw := range p.Passwords {
		pw.Chance = l.PasswordChance(g)
	}
	for j, a := range p.Accounts {
		a.LossChance = l.Chance(j)
	}
	return riskOf(m, l)
}
