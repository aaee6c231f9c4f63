package steps

import "slices"

const (
	// head is how many steps are chosen with a look ahead, of up to reach steps from
	// each of the mostOpeners weightiest gateways, among mostSequels others.
	head, reach, mostOpeners, mostSequels = 20, 5, 8, 48
	// mostWeighed is how many steps are all weighed again after each one that is taken.
	// Past the head, a longer list is taken in batches of about an eighth.
	mostWeighed = 128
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
		leaving: make([]bool, n), chains: make([][]int, n),
	}
	for _, c := range candidates {
		j := c.Account
		q.leaving[j], q.chains[j] = q.leaving[j] || c.Kind == Change, p.Model.Gateways(j)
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
func (q *queue) isDue(j int) bool { return q.leaving[j] && q.at(j) == q.first(j) }

// isReady reports whether nothing has to come before a step. A gateway that is more likely
// open than not has to, unless the account can reset it in turn. And no second factor or
// passkey stands in for the change of an unsafe password.
func (q *queue) isReady(s Step) bool {
	j := s.Account
	if (s.Kind == TwoFactor || s.Kind == Passkey) && q.Accounts[j].Unsafe && q.at(j) == q.first(j) {
		return false
	}
	return s.Kind == Close || !slices.ContainsFunc(q.chains[j], func(g int) bool {
		return q.isDue(g) && !q.Model.Accounts[g].TwoFactor && q.Model.Passwords[q.first(g)].Out > 0.5 && !slices.Contains(q.chains[g], j)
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
				c.gain = q.rollOut(c, q.left)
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
		batch += len(ranked) / mostWeighed * (mostWeighed / 8)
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
