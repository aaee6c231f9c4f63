package planner

import (
	"context"
	"fmt"
	"slices"
)

// Work allowed, in the steps of a meter. A billion take about a second.
const (
	exactWork = 1_000_000_000
	// Up to surelyExact open accounts, Exact works on for much longer.
	surelyExact     = 16
	surelyExactWork = 100 * exactWork
)

// effort is the work of Best's local search. Other stages get shares of it.
func (c *core) effort() int64 {
	pairs := int64(c.pairs)
	if c.limited {
		return min(pairs, 3000)*int64(min(c.budget, 20))*800 + min(pairs, 1_000_000)*500
	}
	return min(pairs, 6000)*20_000 + min(pairs, 1_000_000)*4000
}

// startSearch descends from each of some assignments, and from the present one.
func (c *core) startSearch(ctx context.Context, starts ...[]int) *search {
	s := newSearch(c, &meter{ctx: ctx})
	for _, start := range append([][]int{c.model.fill(slices.Clone(c.model.home))}, starts...) {
		s.work.left = c.effort() / 8
		s.startFrom(c.layout(start))
	}
	return s
}

// prove tries, within the given work, to make the best layout optimal.
func (s *search) prove(t tariff, work int64) bool {
	if s.limited || len(s.open) > maxPartitioned {
		if s.work.left = min(work, exactWork); s.branch() {
			return true
		}
	}
	s.work.left = work
	return s.partition(t)
}

func (s *search) answer(t tariff, proved bool) answer {
	return answer{assignment: s.assignment(s.best), bound: t.bound, proved: proved}
}

func (c *core) best(ctx context.Context) answer {
	s := c.startSearch(ctx, c.model.nes(), c.model.mmr())
	s.explore(c.effort())
	t := s.tighten(c.boundWork())
	work := max(c.effort()/4, exactWork/100)
	if len(c.open) <= surelyExact {
		work = exactWork / 4
	}
	return s.answer(t, s.prove(t, work))
}

func (c *core) boundWork() int64 { return max(c.effort()/4, exactWork/200) }

func (c *core) exact(ctx context.Context) (answer, error) {
	if len(c.open) <= maxPartitioned || c.branchable() {
		s := c.startSearch(ctx, c.model.nes(), c.model.mmr())
		s.explore(min(c.effort(), exactWork/4))
		t, work := tariff{}, int64(exactWork)
		if len(c.open) <= maxPartitioned {
			t = s.tighten(exactWork / 8)
		}
		if len(c.open) <= surelyExact {
			work = surelyExactWork
		}
		if s.prove(t, work) {
			return s.answer(t, true), nil
		}
	}
	return answer{}, fmt.Errorf("exact cannot prove an optimum for %d accounts and %d passwords in reasonable time "+
		"(it can for %d accounts, and often for more with a limit of a few moves): use best", c.model.n, c.model.k, surelyExact)
}

// bound returns an upper bound, for less work than Best puts into it.
func (c *core) bound(ctx context.Context) float64 {
	if len(c.open) == 0 {
		return c.simpleTariff().bound
	}
	return c.startSearch(ctx, c.model.mmr()).tighten(c.boundWork() / 4).bound
}
