package planner

import (
	"context"
	"math"
	"slices"
)

// A trail lists, latest first, the passwords that a partial assignment chose.
type trail struct {
	password int
	before   *trail
}

// A partial is an assignment of the most valuable accounts.
type partial struct {
	groups []group
	worth  float64
	trail  *trail
}

// dph is the dynamic program with a trimmed state space (section 5.3).
func (m *model) dph(ctx context.Context) (answer, error) {
	if err := m.checkQuadratic(DPH); err != nil {
		return answer{}, err
	}
	order := m.byValue()
	states := []partial{{groups: m.groups(nil)}}
	var spare []partial
	for _, j := range order {
		if ctx.Err() != nil {
			return answer{}, ctx.Err()
		}
		states, spare = m.extend(states, j, spare), states
	}
	best := states[0]
	for _, s := range states {
		if s.worth > best.worth {
			best = s
		}
	}
	assignment := make([]int, m.n)
	for _, j := range slices.Backward(order) {
		assignment[j], best.trail = best.trail.password, best.trail.before
	}
	return answer{assignment: assignment}, nil
}

// extend puts account j on each password of each state, and trims the results to
// at most n: they fall on a square grid by the value and the survival of the
// group that j joined, and the best in each cell stays. It may overwrite spare.
func (m *model) extend(states []partial, j int, spare []partial) []partial {
	if !slices.ContainsFunc(m.column(j), func(s float64) bool { return s != barred }) {
		next := spare[:0]
		for _, s := range states {
			next = append(next, partial{slices.Clone(s.groups), s.worth, &trail{Own, s.trail}})
		}
		return next
	}
	type extension struct {
		parent   *partial
		password int
		worth    float64
	}
	side, value, heaviest := int(math.Sqrt(float64(m.n))), m.Values[j], tiny
	for _, s := range states {
		for _, g := range s.groups {
			heaviest = max(heaviest, g.value+value)
		}
	}
	band := func(share float64) int { return min(side-1, int(share*float64(side))) }
	cells := make([]extension, side*side)
	for x := range states {
		s := &states[x]
		for i, survival := range m.column(j) {
			if survival == barred {
				continue
			}
			g := s.groups[i].with(value, survival)
			worth := s.worth + g.worth() - s.groups[i].worth()
			if cell := &cells[band(g.value/heaviest)*side+band(g.survival)]; cell.parent == nil || worth > cell.worth {
				*cell = extension{s, i, worth}
			}
		}
	}
	next := spare[:0]
	for _, e := range cells {
		if e.parent == nil {
			continue
		}
		var groups []group
		if len(next) < len(spare) {
			groups = spare[len(next)].groups[:0]
		}
		groups = append(groups, e.parent.groups...)
		groups[e.password] = groups[e.password].with(value, m.chance(j, e.password)).flushed()
		next = append(next, partial{groups, e.worth, &trail{e.password, e.parent.trail}})
	}
	return next
}
