package steps

import "slices"

// contending is how many steps from the top of a list, besides the changes of a few gateways,
// are tried in every combination for its first places.
const contending = 10

// withBestFew brings to the front of a list the few steps that gain most together, if that is
// notably more. Taking the best step each time can miss them: two-factor on a mailbox may gain
// more than a new password at first, and less once its gateway is secured.
func (s *search) withBestFew(steps []Step) []Step {
	if len(steps) <= Few {
		return steps
	}
	pool, isGateway := slices.Clone(steps[:min(len(steps), contending)]), s.gateways()
	for _, step := range steps[len(pool):] {
		if step.Kind == Change && isGateway[step.Account] && len(pool) < contending+3 {
			pool = append(pool, step)
		}
	}
	best := s.newBoard().bestFew(pool, (1+notable)*s.early(steps))
	if best == nil {
		return steps
	}
	var all []candidate
	for _, step := range steps {
		all = append(all, candidate{Step: step})
	}
	q := s.newQueue(all, s.weights)
	q.left = slices.DeleteFunc(slices.Clone(all), func(c candidate) bool { return !slices.Contains(best, c.Step) })
	q.run()
	// The rest keep their order, in which each makeshift has its turn.
	for _, step := range steps {
		if !slices.Contains(best, step) {
			q.left = append(q.left, candidate{Step: step, placed: true})
		}
	}
	q.run()
	changed := func(step Step) bool { return !slices.Contains(steps, step) }
	if len(q.steps) < len(steps) || slices.ContainsFunc(q.steps, changed) || s.early(q.steps) <= s.early(steps) {
		return steps
	}
	return q.steps
}

// bestFew returns the few of some steps that gain most together, or nil if none gain over least.
func (b *board) bestFew(pool []Step, least float64) (best []Step) {
	loss := b.ledger.Loss()
	var extend func(chosen, rest []Step)
	extend = func(chosen, rest []Step) {
		if len(chosen) == Few {
			if gain := loss - b.ledger.Loss(); b.beats(gain, least) {
				best, least = slices.Clone(chosen), gain
			}
			return
		}
		for i, step := range rest {
			if !b.isMakeshift(step) {
				undo := b.take(step)
				extend(append(chosen, step), rest[i+1:])
				undo()
			}
		}
	}
	extend(nil, pool)
	return best
}
