package planner

import (
	"context"
	"slices"
)

func (m *model) best(ctx context.Context) answer {
	c := newCore(m)
	if len(c.open) == 0 {
		return answer{assignment: c.settled, proved: true}
	}
	s := newSearch(c, &meter{ctx, 1 << 40})
	for _, start := range [][]int{m.fill(slices.Clone(m.home)), m.nes(), m.mmr()} {
		s.startFrom(c.layout(start))
	}
	s.explore(c.effort())
	return answer{assignment: c.assignment(s.best)}
}

func (c *core) effort() int64 {
	if c.limited {
		return int64(min(c.pairs, 3000)) * int64(min(c.budget, 20)) * 800 + int64(c.pairs)*500
	}
	return int64(min(c.pairs, 6000))*20_000 + int64(c.pairs)*4000
}
