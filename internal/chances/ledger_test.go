package chances

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/pwcompanion/pwcompanion/breachdb"
)

func randomState(random *rand.Rand, m *Model) State {
	return State{Password: random.IntN(len(m.Passwords)+2) - 2, TwoFactor: random.IntN(3) == 0, Passkey: random.IntN(3) == 0}
}

func randomModel(random *rand.Rand) *Model {
	m := NewModel()
	for range 3 {
		pw := NewPassword(2 + 15*random.Float64())
		pw.Out = []float64{0, 0, random.Float64(), 1}[random.IntN(4)]
		m.Passwords = append(m.Passwords, pw)
	}
	n := 2 + random.IntN(4)
	for j := range n {
		a := Account{State: randomState(random, m), Value: float64(random.IntN(100)), Gateway: random.IntN(n)}
		if a.Gateway == j || random.IntN(4) == 0 {
			a.Gateway = None
		}
		a.Threat = Threat{random.Float64() / 2, breachdb.Storage(random.IntN(4)), 1, random.Float64() / 5}
		m.Accounts = append(m.Accounts, a)
	}
	return m
}

// lossByCases sums the loss over every set of passwords that could be lost.
func lossByCases(m *Model) (loss float64) {
	pots, risks := make([]int, len(m.Accounts)), make([]float64, len(m.Passwords)+len(m.Accounts))
	for g, pw := range m.Passwords {
		risks[g] = pw.Out
	}
	for j, a := range m.Accounts {
		if pots[j] = a.Password; a.Password < 0 {
			pots[j] = len(m.Passwords) + j
		}
		if a.Password != Absent {
			risks[pots[j]] = 1 - (1-risks[pots[j]])*m.survival(j, a.State)
		}
	}
	// climb returns the chance that account j is taken, given the passwords that are lost.
	var climb func(j, lost, seen int) float64
	climb = func(j, lost, seen int) float64 {
		a := m.Accounts[j]
		switch {
		case seen&(1<<j) != 0:
			return 0
		case lost&(1<<pots[j]) != 0:
			return m.opens(a.State)
		case a.Gateway == None:
			return 0
		}
		return m.opens(a.State) * m.resets(j) * climb(a.Gateway, lost, seen|1<<j)
	}
	for lost := range 1 << len(risks) {
		chance := 1.0
		for g, risk := range risks {
			if lost&(1<<g) == 0 {
				risk = 1 - risk
			}
			chance *= risk
		}
		for j, a := range m.Accounts {
			if a.Password != Absent {
				loss += chance * a.Value * climb(j, lost, 0)
			}
		}
	}
	return loss
}

func TestALedgerFollowsTheLossThroughChanges(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 1))
		m := randomModel(random)
		l := m.Open()
		for range 10 {
			j, state := random.IntN(len(m.Accounts)), randomState(random, m)
			before, gain := lossByCases(m), l.Gain(j, state)
			l.Set(j, state)
			m.Accounts[j].State = state
			var byAccount float64
			for j, a := range m.Accounts {
				if a.Password != Absent {
					byAccount += m.Cost(j) * l.Chance(j)
				}
			}
			if want := lossByCases(m); math.Abs(l.Loss()-want)+math.Abs(byAccount-want)+math.Abs(before-want-gain) > 1e-9 {
				t.Fatalf("seed %d: from %g, a gain of %g leaves %g (%g by account), and not %g", seed, before, gain, l.Loss(), byAccount, want)
			}
		}
	}
}

func TestAPasswordRecoversFromAnyNumberOfAccounts(t *testing.T) {
	m := NewModel()
	m.Passwords = []Password{NewPassword(0)}
	for range 2000 {
		m.Accounts = append(m.Accounts, Account{Value: 1, Gateway: None, Threat: Threat{Guessing: 1}})
	}
	l := m.Open()
	for j := range m.Accounts[1:] {
		l.Set(j, State{Password: Own})
	}
	if got, want := l.Loss(), m.Passwords[0].Guessed; math.Abs(got-want) > 1e-6 {
		t.Errorf("the loss is %g, and not %g", got, want)
	}
}

func TestASecondFactorOnAMailboxGuardsWhatItCanReset(t *testing.T) {
	m := NewModel()
	m.Passwords = []Password{{Out: 1}}
	m.Accounts = []Account{{Value: 100, Gateway: None}, {State: State{Password: Own}, Value: 300, Gateway: 0}}
	if gain := m.Open().Gain(0, State{TwoFactor: true}); math.Abs(gain-300) > 1e-9 {
		t.Errorf("it gains %g of 400", gain)
	}
}
