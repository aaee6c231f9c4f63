package steps

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pwcompanion/pwcompanion/breachdb"
	"github.com/pwcompanion/pwcompanion/internal/chances"
	"github.com/pwcompanion/pwcompanion/internal/testenv"
	"github.com/pwcompanion/pwcompanion/planner"
)

// A sketch builds a problem.
type sketch struct{ Problem }

func newSketch(budget int) *sketch {
	return &sketch{Problem{Model: chances.NewModel(), Budget: budget}}
}

func (s *sketch) password(strength, out float64, rules Password) int {
	pw := chances.NewPassword(strength)
	pw.Out = out
	s.Model.Passwords, s.Passwords = append(s.Model.Passwords, pw), append(s.Passwords, rules)
	return len(s.Passwords) - 1
}

// account adds one that may go to the targets, or if there are none, to a password of its own.
func (s *sketch) account(value float64, password, gateway int, targets ...int) int {
	if targets == nil {
		targets = []int{own}
	}
	leaked := s.Model.Passwords[password].Out > 0.5
	s.Model.Accounts = append(s.Model.Accounts, chances.Account{
		State: chances.State{Password: password}, Value: value, Gateway: gateway, Threat: chances.Threat{Breach: 0.03, Guessing: 1},
	})
	s.Accounts = append(s.Accounts, Account{Targets: targets, Leaked: leaked, Unsafe: leaked, Pressed: leaked && !slices.Contains(targets, own)})
	return len(s.Accounts) - 1
}

// order plans, checks that every step gains, and returns the steps' accounts.
func (s *sketch) order(t *testing.T) (steps []Step, accounts []int) {
	t.Helper()
	steps, _, err := s.Plan(t.Context(), planner.Best)
	if err != nil {
		t.Fatal(err)
	}
	losses := s.Losses(steps)
	for i, step := range steps {
		if accounts = append(accounts, step.Account); losses[i+1] >= losses[i] {
			t.Errorf("step %d of %v takes the loss from %g to %g", i+1, steps, losses[i], losses[i+1])
		}
	}
	return steps, accounts
}

func TestTwoMailboxesThatResetEachOtherComeFirst(t *testing.T) {
	for _, out := range []float64{1, 0.9, 0.3} {
		s := newSketch(5)
		both, other := s.password(9, out, Password{}), s.password(9, out, Password{})
		s.account(100, both, 1)
		s.account(100, both, 0)
		for range 3 {
			s.account(100, other, chances.None)
			s.account(100, s.password(20, 0, Password{}), 0, []int{}...)
		}
		s.account(1, both, chances.None)
		if _, order := s.order(t); order[0]+order[1] != 1 {
			t.Errorf("with a chance of %g that their password is out, the order is %v", out, order)
		}
	}
}

func TestAPoorMailboxOpensTheWayToTheBanksBehindIt(t *testing.T) {
	s := newSketch(5)
	leaked := s.password(9, 1, Password{})
	shop, mailbox := s.account(40, leaked, chances.None), s.account(1, leaked, chances.None)
	first, second := s.account(100, leaked, mailbox), s.account(90, leaked, mailbox)
	if _, order := s.order(t); !slices.Equal(order, []int{mailbox, first, second, shop}) {
		t.Errorf("the order is %v", order)
	}
}

func TestOneChangePartsTheLastTwoOnAPassword(t *testing.T) {
	s := newSketch(5)
	pair, blank := s.password(8, 0, Password{}), s.password(15, 0, Password{Open: true, Kept: true, Blank: true})
	s.account(100, pair, chances.None, blank)
	s.account(100, pair, chances.None, blank)
	if steps, _ := s.order(t); len(steps) != 1 {
		t.Errorf("the one that is left has its own password, but the steps are %v", steps)
	}
}

func TestAForumIsNotPutWithWhatItWouldEndanger(t *testing.T) {
	s := newSketch(0)
	leaked, work := s.password(9, 1, Password{Kept: true}), s.password(9, 0, Password{Open: true, Kept: true})
	spare := s.password(15, 0, Password{Kept: true, Spare: true})
	s.account(500, work, chances.None, []int{}...)
	forum, shop := s.account(1, leaked, chances.None, work), s.account(50, leaked, chances.None, work)
	if steps, _ := s.order(t); !slices.Contains(steps, Step{Change, forum, spare}) || len(steps) != 2 || steps[0].Account != shop {
		t.Errorf("the steps are %v", steps)
	}
}

func TestTwoChangesAreNearTheBestTwo(t *testing.T) {
	for seed := range uint64(testenv.Count(300, 3000)) {
		random := rand.New(rand.NewPCG(seed, 5))
		s := newSketch(2)
		for range 3 {
			s.password(6+10*random.Float64(), 0, Password{Open: true, Kept: true})
		}
		n, manager := 3+random.IntN(5), random.IntN(3) == 0
		for j := range n {
			g, gateway := random.IntN(2), random.IntN(2*n)
			if gateway >= 3 || gateway == j {
				gateway = chances.None
			}
			targets := []int{1 - g, 2}
			if manager {
				targets = nil
			}
			s.account(float64(1+random.IntN(100)), g, gateway, targets...)
			s.Model.Accounts[j].Threat = chances.Threat{Breach: 0.2 * random.Float64(), Storage: breachdb.Storage(random.IntN(4))}
		}
		steps, _ := s.order(t)
		losses, least := s.Losses(steps), leastAfter(s.newBoard(), 2)
		if gap := losses[len(steps)] - least; gap > 0.03*(losses[0]-s.Model.Floor()) || gap < -1e-9 {
			t.Errorf("seed %d: %v leave %g of %g, and the best %g", seed, steps, losses[len(steps)], losses[0], least)
		}
	}
}

// leastAfter tries every run of up to n changes in which each gains and keeps the rules.
func leastAfter(b *board, n int) float64 {
	least := b.ledger.Loss()
	for j, a := range b.Accounts {
		for _, g := range a.Targets {
			if s := (Step{Change, j, g}); n > 0 && b.at(j) == b.Model.Accounts[j].Password && b.allows(s) && s.Gain(b.ledger) > 0 {
				undo := b.take(s)
				least = math.Min(least, leastAfter(b, n-1))
				undo()
			}
		}
	}
	return least
}

func TestAFreshListKeepsTheMeaningOfBlankPasswords(t *testing.T) {
	p := &Problem{Passwords: []Password{{}, {Blank: true}, {Blank: true}}}
	old := []Step{{Change, 0, 1}, {Change, 1, 2}, {Change, 2, 2}}
	got := p.matchBlanks([]Step{{Change, 1, 1}, {Change, 3, 0}, {Change, 0, 2}, {Change, 4, 1}}, old)
	if want := []Step{{Change, 1, 2}, {Change, 3, 0}, {Change, 0, 1}, {Change, 4, 2}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
