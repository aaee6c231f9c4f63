package planner

import "context"

// Stages runs each proof, and the bound, from a layout that was not searched for.
// Best would hide their faults, since its search alone solves small instances.
// A proof that does not apply is left out.
func Stages(ctx context.Context, p *Problem) (proofs map[string][]int, bound float64, err error) {
	m, err := newModel(p)
	if err != nil {
		return nil, 0, err
	}
	c := newCore(m)
	if len(c.open) == 0 {
		return nil, c.bound(ctx), nil
	}
	poor := make([]int, len(c.open))
	for x, a := range c.open {
		if poor[x] = a.home; a.home == nowhere {
			poor[x] = int(a.options[0])
		}
	}
	start := func() *search {
		s := newSearch(c, &meter{ctx, exactWork})
		s.consider(poor)
		return s
	}
	prices := start().tighten(exactWork / 2000)
	proofs = map[string][]int{}
	if s := start(); s.partition(prices) {
		proofs["partition"] = c.assignment(s.best)
	}
	if s := start(); s.branch() {
		proofs["branch"] = c.assignment(s.best)
	}
	return proofs, prices.bound, nil
}
