package steps

import "slices"

// opener looks for the change of a gateway or lone account that gains less than the best step,
// but opens the way to a run of steps that gain more on average. Securing one of two mailboxes
// that reset each other is such a change, and so is one that lets the bank behind it be secured.
func (q *queue) opener(ranked []candidate) (best candidate, ok bool) {
	isGateway, rate := q.gateways(), ranked[0].gain
	openers := slices.DeleteFunc(slices.Clone(ranked), func(c candidate) bool {
		return c.Kind != Change || !isGateway[c.Account] && q.Accounts[c.Account].Side != Alone
	})
	slices.SortStableFunc(openers, func(a, b candidate) int { return q.descending(q.weights[a.Account], q.weights[b.Account]) })
	for _, c := range openers[:min(len(openers), mostOpeners)] {
		if r := q.rollOut(c, q.sequels(c, ranked)); q.beats(r, rate) {
			best, rate, ok = c, r, true
		}
	}
	return best, ok
}

// sequels returns the candidates that are likeliest to follow an opener: the best at present,
// and the weightiest of those that hang on its account or wait for it to leave its password.
func (q *queue) sequels(opener candidate, ranked []candidate) []candidate {
	pool, j := slices.Clone(ranked[:min(len(ranked), reach)]), opener.Account
	for _, c := range q.left {
		if len(pool) < mostSequels && (slices.Contains(q.chains[c.Account], j) || c.Kind == Change && c.To == q.first(j)) {
			pool = append(pool, c)
		}
	}
	return pool
}

// rollOut returns the best average gain of a run that starts with one step, and then takes
// the best in a pool, or if that step was placed before, those that were placed after it.
// A new run that starts among the first few steps must pay by the last of them.
func (q *queue) rollOut(next candidate, pool []candidate) (rate float64) {
	var total float64
	taken := make(map[Step]bool, reach)
	for placed := next.placed; next.gain > 0; {
		taken[next.Step], total = true, total+next.gain
		if rate = max(rate, total/float64(len(taken))); len(taken) == reach || !placed && len(q.steps)+len(taken) == Few {
			break
		}
		defer q.take(q.aimed(next.Step))()
		next = candidate{}
		for _, c := range pool {
			if taken[c.Step] || placed && (!c.placed || next.placed) {
				continue
			}
			if c.gain = q.weigh(c); q.beats(c.gain, next.gain) {
				next = c
			}
		}
	}
	return rate
}
