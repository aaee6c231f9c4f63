package planner

import (
	"cmp"
	"fmt"
	"slices"
)

// barred stands in a model for the survival of a pair that is not allowed.
const barred = -1

// A model is a valid, feasible Problem, laid out for the solvers.
type model struct {
	*Problem
	n, k int
	// chances holds a row for each account: Own, then each password.
	chances []float64
	// home is where each account stays without a move. It is Unassigned for
	// those that go anywhere at no further cost.
	home []int
	// budget is how many accounts may leave home, after the forced moves.
	budget int
	// limited is whether the budget can bind.
	limited bool
	total   float64 // of all values
}

func newModel(p *Problem) (*model, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	m := &model{Problem: p, n: len(p.Values), k: len(p.Survival)}
	m.fillChances()
	for j, v := range p.Values {
		if slices.Max(m.row(j)) == barred {
			return nil, noPasswordError(j)
		}
		m.total += v
	}
	return m, m.fillHomes()
}

func noPasswordError(account int) error {
	return fmt.Errorf("every password is forbidden to account %d: allow it at least one", account)
}

func (m *model) fillChances() {
	m.chances = make([]float64, m.n*(m.k+1))
	for j := range m.n {
		row := m.row(j)
		row[0] = barred
		if len(m.OwnSurvival) > 0 {
			row[0] = m.OwnSurvival[j]
		}
		for i, survival := range m.Survival {
			row[i+1] = survival[j]
		}
	}
	for _, f := range m.Forbidden {
		m.row(f.Account)[f.Password+1] = barred
	}
}

func (m *model) fillHomes() error {
	m.home = unassigned(m.n)
	forced, housed := 0, 0
	for j, i := range m.Current {
		switch {
		case i == Unassigned:
		case m.allows(j, i):
			m.home[j] = i
			housed++
		default:
			forced++
		}
	}
	m.budget = housed
	if m.MaxMoves == nil {
		return nil
	}
	if forced > *m.MaxMoves {
		return fmt.Errorf("max_moves is %d, too few to move every account off a password forbidden to it: allow at least %d", *m.MaxMoves, forced)
	}
	m.budget = min(housed, *m.MaxMoves-forced)
	m.limited = m.budget < housed
	return nil
}

func (m *model) row(j int) []float64 { return m.chances[j*(m.k+1) : (j+1)*(m.k+1)] }

// column returns the survival of each password at account j.
func (m *model) column(j int) []float64 { return m.row(j)[1:] }

// chance is the survival of password i, or Own, at account j, or barred.
func (m *model) chance(j, i int) float64 { return m.chances[j*(m.k+1)+i+1] }

func (m *model) allows(j, i int) bool { return m.chance(j, i) != barred }

// cost is 1 if putting account j on i uses a move, and otherwise 0.
func (m *model) cost(j, i int) int {
	if h := m.home[j]; h != i && h != Unassigned {
		return 1
	}
	return 0
}

func (m *model) moves(assignment []int) int {
	moves := 0
	for j, i := range assignment {
		moves += m.cost(j, i)
	}
	return moves
}

// byValue returns the accounts from most to least valuable.
func (m *model) byValue() []int { return descending(m.Values) }

// descending returns the indexes of keys, largest key first and ties in order.
func descending(keys []float64) []int {
	order := make([]int, len(keys))
	for x := range order {
		order[x] = x
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(keys[b], keys[a]), a-b) })
	return order
}

func sum(numbers []float64) (total float64) {
	for _, x := range numbers {
		total += x
	}
	return total
}

func unassigned(n int) []int { return slices.Repeat([]int{Unassigned}, n) }
