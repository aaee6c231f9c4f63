package advice

import "github.com/pwcompanion/pwcompanion/internal/chances"

// A Way is one by which someone could get into an account. They are independent.
type Way string

// The ways. Breached, Guessed and Phished are at the account's own site.
const (
	AlreadyOut Way = "out"
	Breached   Way = "breached"
	Guessed    Way = "guessed"
	Phished    Way = "phished"
	Elsewhere  Way = "elsewhere" // in those three ways, at the other sites that have its password
	ViaGateway Way = "gateway"   // through an account that can reset it or sign it in
)

// A Cause is a way with its chance within the horizon. Adds is the chance that it
// happens and none of the ways before it does.
type Cause struct {
	Way         Way
	Alone, Adds float64
}

// Causes takes an account's LossChance apart, so that the Adds sum to it.
func (p *Portfolio) Causes(a *Account) []Cause {
	m, j := p.Model(), a.index
	state := m.Accounts[j].State
	out, safeElsewhere := 0.0, 1.0
	if state.Password != chances.Own {
		out = a.Password.Out
		for _, other := range a.Password.Others(a) {
			safeElsewhere *= m.Survival(other.index, state.Password)
		}
	}
	breached, guessed, phished := m.Hazards(j, state)
	causes := []Cause{
		{Way: AlreadyOut, Alone: out}, {Way: Breached, Alone: breached}, {Way: Guessed, Alone: guessed}, {Way: Phished, Alone: phished},
		{Way: Elsewhere, Alone: 1 - safeElsewhere}, {Way: ViaGateway, Alone: m.Open().GatewayChance(j)},
	}
	safe := 1.0
	for i, c := range causes {
		causes[i].Adds, safe = safe*c.Alone, safe*(1-c.Alone)
	}
	return causes
}
