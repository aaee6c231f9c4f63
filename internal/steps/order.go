package steps

import "slices"

const (
	// head is how many steps are chosen with a look ahead, of up to reach steps from
	// each of the mostOpeners weightiest gateways.
	head, reach, mostOpeners = 20, 5, 8
	// mostWeighed is how many steps are all weighed again after each one that is taken.
	// Past the head, a longer list is taken in batches.
	mostWeighed = 256
	// slight is the share of the floor that a step other than a change must remove.
	slight = 0.005
)

// A queue puts steps in order.
type queue struct {
	*board         // after the steps so far
	changes *board // after the changes among them, which some users make alone
	left    []candidate
	steps   []Step // so far
	wanted  []Step // the same, before they were aimed

	start    []int   // by account: its first password
	leaving  []bool  // by account: a change is left or taken
	chains   [][]int // by account: its gateways
	weights  []float64
	smallest float64 // gain of a step other than a change
}

// A candidate is a step that waits for its place.
type candidate struct {
	Step
	placed bool // it was in an earlier list, and keeps its order among the others that were
	gain   float64
}

func (p *Problem) newQueue(candidates []candidate, weights []float64) *queue {
	n := len(p.Accounts)
	q := &queue{
		board: p.newBoard(), changes: p.newBoard(), left: candidates, weights: weights, smallest: slight * p.Model.Floor(),
		start: make([]int, n), leaving: make([]bool, n), chains: make([][]int, n),
	}
	for _, c := range candidates {
		j := c.Account
		q.start[j], q.leaving[j], q.chains[j] = q.at(j), q.leaving[j] || c.Kind == Change, p.Model.Gateways(j)
	}
	return q
}

// run takes the steps in order. It leaves out those that find no moment at which they
// gain and keep the rules. A leaked account is first given another target.
func (q *queue) run() {
	for len(q.left) > 0 {
		if !q.advance() && !q.rescue() {
			return
		}
	}
}

// isDue reports whether account j's change is still to come.
func (q *queue) isDue(j int) bool { return q.leaving[j] && q.at(j) == q.start[j] }

// isReady reports whether nothing has to come before a step. A gateway that is more likely
// open than not has to, unless the account can reset it in turn. And no second factor or
// passkey stands in for the change of an unsafe password.
func (q *queue) isReady(s Step) bool {
	j := s.Account
	if (s.Kind == TwoFactor || s.Kind == Passkey) && q.Accounts[j].Unsafe && q.at(j) == q.start[j] {
		return false
	}
	return s.Kind == Close || !slices.ContainsFunc(q.chains[j], func(g int) bool {
		return q.isDue(g) && !q.Model.Accounts[g].TwoFactor && q.Model.Passwords[q.start[g]].Out > 0.5 && !slices.Contains(q.chains[g], j)
	})
}

// aimed returns a step as it would be taken now. The last account on an unsafe password
// that is not kept has one of its own by then, and so gets another of its own.
func (q *queue) aimed(s Step) Step {
	if s.Kind == Change && q.Accounts[s.Account].Unsafe && !q.mayLeave(s.Account, s.To) {
		s.To = own
	}
	return s
}

// allows reports whether a step keeps the rules now.
func (b *board) allows(s Step) bool {
	return s.Kind != Change || b.mayLeave(s.Account, s.To) && b.mayJoin(s.Account, s.To)
}

// weigh returns what a step gains if it is taken now, or 0 if it cannot be.
func (q *queue) weigh(c candidate) float64 {
	s := q.aimed(c.Step)
	if !q.isReady(s) || !q.allows(s) {
		return 0
	}
	gain, least := s.Gain(q.ledger), q.smallest
	if s.Kind == Change || c.placed || q.Accounts[s.Account].Unwanted {
		least = 0
	}
	if !q.beats(gain, least) {
		return 0
	}
	return gain
}

// holdsAlone reports whether a step is also sound for a user who makes only the changes.
func (q *queue) holdsAlone(s Step) bool {
	return s.Kind != Change || s.To == own || q.changes.allows(s) && q.beats(s.Gain(q.changes.ledger), 0)
}

// emit takes a candidate, if it can be taken now.
func (q *queue) emit(c candidate) bool {
	s := q.aimed(c.Step)
	if q.weigh(c) == 0 || !q.holdsAlone(s) {
		return false
	}
	if q.take(s); s.Kind == Change {
		q.changes.take(s)
	}
	q.drop(c)
	q.steps, q.wanted = append(q.steps, s), append(q.wanted, c.Step)
	return true
}

func (q *queue) drop(c candidate) {
	q.left = slices.DeleteFunc(q.left, func(other candidate) bool { return other.Account == c.Account && other.Kind == c.Kind })
}

// contenders returns the candidates that could be next, the best first. Of those that
// were placed before, only the first that can be taken contends, with the run that it opens.
func (q *queue) contenders() (ranked []candidate) {
	var placed bool
	for _, c := range q.left {
		if c.placed && placed {
			continue
		}
		if c.gain = q.weigh(c); c.gain > 0 && (!c.placed || q.holdsAlone(q.aimed(c.Step))) {
			if c.placed && len(q.steps) < head {
				c.gain = q.rollOut(c)
			}
			ranked, placed = append(ranked, c), placed || c.placed
		}
	}
	slices.SortStableFunc(ranked, func(a, b candidate) int { return q.descending(a.gain, b.gain) })
	return ranked
}

// advance takes the next step, or batch of steps, and reports whether there was one.
func (q *queue) advance() bool {
	ranked, batch := q.contenders(), 1
	switch {
	case len(ranked) == 0:
		return false
	case len(q.steps) >= head:
		batch += len(ranked) / mostWeighed * 16
	case !slices.ContainsFunc(q.left, func(c candidate) bool { return c.placed }):
		if c, ok := q.opener(ranked); ok && q.emit(c) {
			return true
		}
		if c, ok := q.detour(ranked[0].gain); ok && q.emit(c) {
			return true
		}
	}
	before := len(q.steps)
	for _, c := range ranked {
		if q.emit(c) && len(q.steps) == before+batch {
			break
		}
	}
	return len(q.steps) > before
}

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
		if r := q.rollOut(c); q.beats(r, rate) {
			best, rate, ok = c, r, true
		}
	}
	return best, ok
}

// rollOut returns the best average gain of a run that starts with one step, and then takes
// whatever is best, or if that step was placed before, those that were placed after it.
// A new run that starts among the first few steps must pay by the last of them.
func (q *queue) rollOut(next candidate) (rate float64) {
	var total float64
	taken := make(map[Step]bool, reach)
	for placed := next.placed; next.gain > 0; {
		taken[next.Step], total = true, total+next.gain
		if rate = max(rate, total/float64(len(taken))); len(taken) == reach || !placed && len(q.steps)+len(taken) == Few {
			break
		}
		defer q.take(q.aimed(next.Step))()
		next = candidate{}
		for _, c := range q.left {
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
// best step if it went elsewhere now.
func (q *queue) detour(gain float64) (best candidate, ok bool) {
	for _, c := range q.left {
		if c.Kind == Change && q.Accounts[c.Account].Unsafe && q.isReady(c.Step) && !q.allows(q.aimed(c.Step)) {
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
