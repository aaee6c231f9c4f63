package steps

import "slices"

// rescue is for when no step that is left can be taken. It finds other targets for the
// leaked accounts among them, and reports whether there were any.
func (q *queue) rescue() (found bool) {
	stuck := slices.DeleteFunc(slices.Clone(q.left), func(c candidate) bool {
		return c.Kind != Change || !q.Accounts[c.Account].Leaked || !q.isReady(c.Step)
	})
	slices.SortStableFunc(stuck, func(a, b candidate) int { return q.descending(q.weights[a.Account], q.weights[b.Account]) })
	for _, c := range stuck {
		if other := q.reaimed(c); other.gain == 0 || !q.emit(other) {
			q.drop(c)
			q.leaving[c.Account] = false
		}
	}
	return len(stuck) > 0
}

// detour looks for a change that has to wait for its target, but would gain more than the
// best step if it went elsewhere now. It tries the weightiest few.
func (q *queue) detour(gain float64) (best candidate, ok bool) {
	var tried int
	for _, c := range q.left {
		if tried < mostOpeners && c.Kind == Change && q.Accounts[c.Account].Unsafe && q.isReady(c.Step) && !q.allows(q.aimed(c.Step)) {
			tried++
			if c = q.reaimed(c); q.beats(c.gain, gain) && c.To != own {
				best, gain, ok = c, c.gain, true
			}
		}
	}
	return best, ok
}

// reaimed returns a change with the best target that it can take now, or with no gain if there is
// none. What the user is to remember anyway goes before one more, and that before a generated one.
func (q *queue) reaimed(c candidate) (best candidate) {
	a := &q.Accounts[c.Account]
	used, next := q.spares(c.Account)
	planned := slices.DeleteFunc(append(used, a.Targets...), func(g int) bool {
		return g != own && slices.ContainsFunc(q.left, func(other candidate) bool {
			return other.Kind == Change && other.To == g && other.Account != c.Account && a.Side.Opposes(q.Accounts[other.Account].Side) && q.allows(other.Step)
		})
	})
	choices := [][]int{planned}
	if a.Leaked {
		cornered := !slices.ContainsFunc(planned, func(g int) bool { return q.mayJoin(c.Account, g) })
		if next != own && (cornered || q.Passwords[next].Past <= 1) {
			choices = append(choices, []int{next})
		}
		choices = append(choices, []int{own})
	}
	for _, targets := range choices {
		for _, c.To = range targets {
			if c.gain = q.weigh(c); q.beats(c.gain, best.gain) && q.holdsAlone(q.aimed(c.Step)) {
				best = c
			}
		}
		if best.gain > 0 {
			break
		}
	}
	return best
}
