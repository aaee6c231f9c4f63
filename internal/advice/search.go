package advice

import (
	"cmp"
	"slices"
)

const (
	// rounding is the relative difference below which two losses are equal.
	rounding = 1e-12
	// exactWork bounds the accounts visited, in one step, by exact evaluations.
	exactWork = 100_000
	// maxSteps bounds the steps of one descent, and maxExchanges the size of a
	// plan in which each change is tried against the best one left out.
	maxSteps     = 100
	maxExchanges = 20
)

// A search improves an allocation under the exact formula, which the planner's
// objective only approximates once there are gateways.
type search struct {
	*model
	start   allocation // where accounts are before any change
	moves   [][]int    // by account: the groups it may move to
	weights []float64
	budget  int // of changes that are not urgent
}

// newSearch takes accounts that have no password yet to be where they were
// advised to go, so that a plan leaves room for them.
func (m *model) newSearch(budget int) *search {
	s := &search{
		model: m, budget: budget, weights: m.weights(), moves: make([][]int, len(m.Accounts)),
		start: m.pending(func(a *Account) bool { return a.Password == nil }),
	}
	for j, a := range m.Accounts {
		if a.Password != nil {
			s.moves[j] = m.options(j)
		}
	}
	return s
}

// optional returns the accounts that an allocation moves without urgency.
func (s *search) optional(to allocation) []int {
	var moved []int
	for j := range to {
		if to[j] != s.start[j] && !s.urgent(j) {
			moved = append(moved, j)
		}
	}
	return moved
}

// urgentOnly returns an allocation without its optional changes.
func (s *search) urgentOnly(to allocation) allocation {
	to = slices.Clone(to)
	for _, j := range s.optional(to) {
		to[j] = s.start[j]
	}
	return to
}

// placeUrgent moves each account still on a leaked password to its cheapest
// option, the weightiest first.
func (s *search) placeUrgent(to allocation) {
	var left []int
	for j := range to {
		if s.urgent(j) && to[j] == s.start[j] {
			left = append(left, j)
		}
	}
	slices.SortStableFunc(left, func(j, k int) int { return cmp.Compare(s.weights[k], s.weights[j]) })
	for _, j := range left {
		to[j] = s.moves[j][0]
		if len(s.moves[j]) > 1 {
			to[j] = s.cheapest(to, j, s.moves[j])
		}
	}
}

// improve descends from an allocation, then trades changes for better ones.
func (s *search) improve(to allocation) {
	s.descend(to)
	moved := s.optional(to)
	if len(moved) < s.budget || len(moved) > maxExchanges {
		return
	}
	loss := s.loss(to)
	for _, j := range moved {
		trial := slices.Clone(to)
		trial[j] = s.start[j]
		s.descend(trial)
		if l := s.loss(trial); l < loss*(1-rounding) {
			loss = l
			copy(to, trial)
		}
	}
}

// restart tries other beginnings, each a promising move that is held while the
// rest settle round it. It finds changes that pay only together, as when an
// account and its gateway take one password, which the planner cannot see.
func (s *search) restart(to allocation) {
	if s.budget == 0 || !slices.ContainsFunc(s.gateways, func(chain []int) bool { return len(chain) > 0 }) {
		return
	}
	least := s.loss(to)
	base := s.urgentOnly(to)
	s.loss(base)
	firsts := s.shortlist(base)
	for _, first := range firsts[:min(len(firsts), max(2, exactWork/max(len(firsts)*len(to), 1)))] {
		trial := slices.Clone(base)
		trial[first.account] = first.group
		s.pinning([]int{first.account}).descend(trial)
		s.descend(trial)
		if loss := s.loss(trial); loss < least*(1-rounding) {
			least = loss
			copy(to, trial)
		}
	}
}

// pinning returns a search that does not move some accounts.
func (s *search) pinning(accounts []int) *search {
	pinned := *s
	pinned.moves = slices.Clone(s.moves)
	for _, j := range accounts {
		pinned.moves[j] = nil
	}
	return &pinned
}

// descend makes the best single move, within the budget, until none gains.
func (s *search) descend(to allocation) {
	for range maxSteps {
		least := s.loss(to)
		best := move{account: -1}
		for _, c := range s.shortlist(to) {
			if loss := s.lossWith(to, c.account, c.group); loss < least*(1-rounding) {
				best, least = c, loss
			}
		}
		if best.account < 0 {
			return
		}
		to[best.account] = best.group
	}
}

type move struct {
	account, group int
	gain           float64 // estimated
}

// shortlist returns the moves that promise most by the planner's objective. The
// last call of loss must have been for the same allocation.
func (s *search) shortlist(to allocation) []move {
	stake := make([]float64, len(s.groups))
	for j, g := range to {
		if g >= 0 {
			stake[g] += s.weights[j]
		}
	}
	spent := len(s.optional(to)) >= s.budget
	var moves []move
	for j, from := range to {
		if len(s.moves[j]) == 0 || spent && from == s.start[j] {
			continue
		}
		w := s.weights[j]
		leaving := -w * s.survival(own, j)
		if from != own {
			leaving = (stake[from]-w)*s.intact[from]/s.survival(from, j) - stake[from]*s.intact[from]
		}
		for _, g := range s.moves[j] {
			joining := w * s.survival(own, j)
			if g != own {
				joining = (stake[g]+w)*s.intact[g]*s.survival(g, j) - stake[g]*s.intact[g]
			}
			if g != from {
				moves = append(moves, move{j, g, leaving + joining})
			}
		}
	}
	slices.SortFunc(moves, func(a, b move) int {
		return cmp.Or(cmp.Compare(b.gain, a.gain), cmp.Compare(a.account, b.account), cmp.Compare(a.group, b.group))
	})
	return moves[:min(len(moves), max(24, exactWork/max(len(to), 1)))]
}

// prune takes back the changes that are not worth anyone's time: those that
// gain under a hundredth of the avoidable loss of an average account.
func (s *search) prune(to allocation) {
	urgentOnly := s.urgentOnly(to)
	floor := s.risk().Floor
	least := max((s.loss(urgentOnly)-floor)/float64(100*len(to)), floor*rounding)

	loss := s.loss(to)
	for _, j := range slices.Backward(s.optional(to)) {
		if without := s.lossWith(to, j, s.start[j]); without-loss <= least {
			to[j], loss = s.start[j], without
		}
	}
	// Pending advice is not assumed followed, so the changes must also gain
	// without it.
	if s.loss(s.reported(to)) >= s.loss(s.reported(urgentOnly)) {
		copy(to, urgentOnly)
	}
}

// reported returns an allocation without the pending advice that it assumes.
func (s *search) reported(to allocation) allocation {
	to = slices.Clone(to)
	for j, a := range s.Accounts {
		if a.Password == nil {
			to[j] = s.current[j]
		}
	}
	return to
}
