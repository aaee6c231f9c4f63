package steps

import (
	"cmp"
	"slices"
)

const (
	// maxSweeps bounds one descent, and maxExchanges the size of a plan in which each
	// change is tried against the best that is left out.
	maxSweeps    = 20
	maxExchanges = 20
	// restartWork bounds the moves that are weighed, times the restarts.
	restartWork = 3000
)

// A search chooses the changes, by the loss that is left once all are made. It corrects
// the planner, whose objective is only close to the loss once there are gateways.
type search struct {
	*board
	start   []int   // by account: its password before any change
	targets [][]int // by account: where this search may move it
	pinned  []bool  // by account: it stays where the search has it now
	weights []float64
	// stepwise is set if changes are only added one by one, each gaining.
	stepwise bool
	spent    int     // of the budget
	price    float64 // the least gain that is worth the trouble of a change
}

func (p *Problem) newSearch() *search {
	n := len(p.Accounts)
	s := &search{board: p.newBoard(), targets: make([][]int, n), pinned: make([]bool, n), weights: p.Model.Weights()}
	for j, a := range p.Accounts {
		if s.targets[j] = a.Targets; a.Waits && a.Promised != nil {
			s.take(Step{Change, j, *a.Promised})
		}
	}
	s.start = s.allocation()
	return s
}

// allocation returns each account's password.
func (s *search) allocation() []int {
	to := make([]int, len(s.Accounts))
	for j := range to {
		to[j] = s.at(j)
	}
	return to
}

func (s *search) restore(to []int) {
	for j, g := range to {
		s.move(j, g)
	}
}

func (s *search) moved(j int) bool { return s.at(j) != s.start[j] }

// cost returns how much of the budget account j uses by being on g.
func (s *search) cost(j, g int) int {
	if g == s.start[j] || s.Accounts[j].Leaked {
		return 0
	}
	return 1
}

func (s *search) move(j, g int) {
	if g != s.at(j) {
		s.spent += s.cost(j, g) - s.cost(j, s.at(j))
		s.take(Step{Change, j, g})
	}
}

// trouble returns what account j must gain by being on g. Parting a lone one is always worth it.
func (s *search) trouble(j, g int) float64 {
	if s.Accounts[j].Side == Alone {
		return 0
	}
	return s.price * float64(s.cost(j, g))
}

// score is what the search makes as small as it can.
func (s *search) score() float64 {
	score := s.ledger.Loss()
	for j := range s.Accounts {
		score += s.trouble(j, s.at(j))
	}
	return score
}

// mayTake reports whether account j may move onto g. One on an unsafe password is not made
// to wait for others to leave g, since they may be far down the list.
func (s *search) mayTake(j, g int) bool {
	a := &s.Accounts[j]
	waits := a.Unsafe && g != own && (a.Side == Money && s.atFirst[g][Casual] > 0 || a.Side == Casual && s.atFirst[g][Money] > 0)
	return s.mayJoin(j, g) && !waits
}

// those returns the accounts that pass a test, the weightiest first.
func (s *search) those(test func(j int) bool) (accounts []int) {
	for j := range s.Accounts {
		if test(j) {
			accounts = append(accounts, j)
		}
	}
	slices.SortStableFunc(accounts, func(j, k int) int { return cmp.Compare(s.weights[k], s.weights[j]) })
	return accounts
}

// optional returns the accounts that are moved by choice.
func (s *search) optional() []int {
	return s.those(func(j int) bool { return s.cost(j, s.at(j)) > 0 && !s.pinned[j] })
}

// withoutOptional returns the allocation with those accounts put back.
func (s *search) withoutOptional() []int {
	to := s.allocation()
	for _, j := range s.optional() {
		to[j] = s.start[j]
	}
	return to
}

// setPrice puts a change at a hundredth of the avoidable loss of an average account,
// once the changes that are not by choice are made.
func (s *search) setPrice() {
	defer s.restore(s.allocation())
	s.restore(s.withoutOptional())
	s.price = max(s.ledger.Loss()-s.Model.Floor(), 0) / float64(100*len(s.Accounts))
}

// pin makes the changes among some steps, and holds them.
func (s *search) pin(steps []Step) {
	for _, step := range Changes(steps) {
		s.move(step.Account, step.To)
		s.pinned[step.Account] = true
	}
}

// unmovedLone returns the lone accounts that could move and have not, the weightiest first.
func (s *search) unmovedLone() []int {
	return s.those(func(j int) bool { return s.Accounts[j].Side == Alone && len(s.targets[j]) > 0 && !s.moved(j) })
}

// part moves the lone accounts that have leaked, and ahead of any other use of the budget,
// those that insist.
func (s *search) part() {
	for _, j := range s.unmovedLone() {
		if a := &s.Accounts[j]; a.Leaked || a.Insists && !s.isLast(j) && s.spent < s.Budget {
			s.pin([]Step{{Change, j, s.targets[j][0]}})
		}
	}
}

// placeLeaked moves each leaked account that has not moved yet, to a password of its own
// if it may take no other.
func (s *search) placeLeaked() {
	for _, j := range s.those(func(j int) bool { return s.Accounts[j].Leaked && !s.moved(j) }) {
		if m, ok := s.bestMove(j); ok {
			s.move(j, m.to)
		} else {
			s.move(j, own)
		}
	}
}

type move struct {
	account, to int
	gain        float64 // in score
}

// moves returns the moves that account j could make next, whatever the budget.
func (s *search) moves(j int) (moves []move) {
	if s.pinned[j] {
		return nil
	}
	add := func(g int) {
		moves = append(moves, move{j, g, Step{Change, j, g}.Gain(s.ledger) - s.trouble(j, g) + s.trouble(j, s.at(j))})
	}
	spares, next := s.spares(j)
	for _, g := range append(spares, s.targets[j]...) {
		// The last account on an unsafe password is given one of its own instead.
		if g != s.at(j) && s.mayTake(j, g) && (s.moved(j) || s.Accounts[j].Unsafe || s.mayLeave(j, g)) {
			add(g)
		}
	}
	if !s.moved(j) && next != own && s.isCornered(j, s.Passwords[next].Past <= 0) {
		add(next)
	}
	if s.cost(j, s.at(j)) > 0 {
		add(s.start[j])
	}
	return moves
}

// isCornered reports whether account j may take none of its targets or, if that is to count
// too, would gain on none.
func (s *search) isCornered(j int, orLoses bool) bool {
	return !slices.ContainsFunc(s.Accounts[j].Targets, func(g int) bool {
		return s.mayTake(j, g) && (!orLoses || Step{Change, j, g}.Gain(s.ledger) > s.trouble(j, g))
	})
}

func (s *search) bestMove(j int) (best move, ok bool) {
	for _, m := range s.moves(j) {
		if !ok || s.beats(m.gain, best.gain) {
			best, ok = m, true
		}
	}
	return best, ok
}

// better makes account j's best move if that gains, and reports whether it did.
func (s *search) better(j int) bool {
	m, ok := s.bestMove(j)
	if ok = ok && s.beats(m.gain, 0); ok {
		s.move(j, m.to)
	}
	return ok
}

// spend adds the best changes while the budget lasts, and reports whether there were any.
// Of a large budget it spends an eighth between one weighing and the next.
func (s *search) spend() (spent bool) {
	for s.spent < s.Budget {
		var best []move
		for j, a := range s.Accounts {
			if a.Leaked || s.moved(j) {
				continue
			}
			if m, ok := s.bestMove(j); ok && s.beats(m.gain, 0) {
				best = append(best, m)
			}
		}
		slices.SortStableFunc(best, func(a, b move) int { return s.descending(a.gain, b.gain) })
		before := s.spent
		for _, m := range best[:min(len(best), 1+(s.Budget-s.spent-1)/8)] {
			s.better(m.account)
		}
		if s.spent == before {
			break
		}
		spent = true
	}
	return spent
}

// descend makes single moves until none gains.
func (s *search) descend() {
	for range maxSweeps {
		changed := s.spend()
		if s.stepwise {
			return
		}
		for j := range s.Accounts {
			changed = s.moved(j) && s.better(j) || changed
		}
		if !changed {
			return
		}
	}
}

// try descends from where a change of course leads, holding account j there at first. It
// keeps the outcome only if that is better.
func (s *search) try(j int, course func()) {
	before, score := s.allocation(), s.score()
	course()
	s.pinned[j] = true
	s.descend()
	s.pinned[j] = false
	if s.descend(); !s.beats(score, s.score()) {
		s.restore(before)
	}
}

// improve descends, trades each change for a better one, and then restarts.
func (s *search) improve() {
	s.setPrice()
	if s.descend(); s.spent > maxExchanges {
		return
	}
	if s.spent == s.Budget && !s.stepwise {
		for _, j := range s.optional() {
			s.try(j, func() { s.move(j, s.start[j]) })
		}
	}
	s.restart()
}

// restart begins again from other first moves, those of gateways before the rest. It finds
// changes that pay only together, as when an account and its gateway both leave a password.
func (s *search) restart() {
	isGateway := s.gateways()
	if !slices.Contains(isGateway, true) && !s.stepwise {
		return
	}
	best, base := s.allocation(), s.withoutOptional()
	var firsts []move
	if s.restore(base); s.spent < s.Budget {
		for _, j := range s.those(func(j int) bool { return !s.Accounts[j].Leaked }) {
			firsts = append(firsts, s.moves(j)...)
		}
	}
	s.restore(best)
	firsts = slices.DeleteFunc(firsts, func(m move) bool { return s.stepwise && m.gain <= 0 })
	slices.SortStableFunc(firsts, func(a, b move) int {
		switch {
		case isGateway[a.account] == isGateway[b.account]:
			return s.descending(a.gain, b.gain)
		case isGateway[a.account]:
			return -1
		}
		return 1
	})
	for _, first := range firsts[:min(len(firsts), max(2, restartWork/max(len(firsts), len(best))))] {
		s.try(first.account, func() {
			s.restore(base)
			s.move(first.account, first.to)
		})
	}
}
