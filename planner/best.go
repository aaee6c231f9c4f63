package planner

import (
	"context"
	"slices"
)

// best repeats the most useful single change, starting from home.
func (m *model) best(ctx context.Context) answer {
	a := m.fill(slices.Clone(m.home))
	for ctx.Err() == nil {
		groups, moves := m.groups(a), m.moves(a)
		gain, account, to := m.total*1e-12, -1, 0
		for j, from := range a {
			v := m.Values[j]
			leave := -v * m.chance(j, from)
			if from != Own {
				g := groups[from]
				leave = (g.value-v)*g.survival/max(m.chance(j, from), 1e-300) - g.worth()
			}
			for i := Own; i < m.k; i++ {
				if i == from || !m.allows(j, i) || moves+m.cost(j, i)-m.cost(j, from) > m.budget {
					continue
				}
				d := v * m.chance(j, i)
				if i != Own {
					d = groups[i].with(v, m.chance(j, i)).worth() - groups[i].worth()
				}
				if leave+d > gain {
					gain, account, to = leave+d, j, i
				}
			}
		}
		if account < 0 {
			break
		}
		a[account] = to
	}
	return answer{assignment: a}
}
