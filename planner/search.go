package planner

import (
	"math"
	"math/rand/v2"
	"slices"
)

const nobody = -1

// A search is an iterated local search: kick the layout, descend, and keep the
// result unless it is much worse.
type search struct {
	*state
	work      *meter
	random    *rand.Rand
	best      []int
	bestMerit float64

	held    int    // an account that the next sweep leaves alone, or nobody
	shunned []bool // accounts that fillUp leaves at home

	// Scratch space.
	stale   []int32
	isStale []bool
	offers  []offer
	members []int
}

func newSearch(c *core, work *meter) *search {
	return &search{
		state:     newState(c),
		work:      work,
		random:    rand.New(rand.NewPCG(1, 2)),
		bestMerit: math.Inf(-1),
		held:      nobody,
		shunned:   make([]bool, len(c.open)),
		isStale:   make([]bool, len(c.base)),
	}
}

// consider keeps a layout if it is within the budget and the best so far.
func (s *search) consider(layout []int) {
	s.work.spend(lookCost * s.model.n)
	if merit := s.merit(layout); merit > s.bestMerit && s.moves(layout) <= s.budget {
		s.best, s.bestMerit = slices.Clone(layout), merit
	}
}

// startFrom descends from a layout, which may exceed the budget.
func (s *search) startFrom(layout []int) {
	s.consider(layout)
	s.load(layout)
	s.descend(math.Inf(-1))
	s.consider(s.at)
}

// explore kicks the best layout about for the given work. It accepts setbacks
// as annealing does, and cools several times over.
func (s *search) explore(work int64) {
	const rounds = 4
	for range rounds {
		s.work.left = work / rounds
		s.load(s.best)
		s.cool()
	}
	s.work.left = work / rounds
	s.startFrom(s.best)
}

func (s *search) cool() {
	hot := 0.3 * (s.model.total - s.bestMerit) / float64(len(s.open))
	const fall = 30
	start, present := float64(s.work.left), s.value()
	for kicks := 1; !s.work.spent(); kicks++ {
		temperature := hot * math.Pow(fall, float64(s.work.left)/start-1)
		goal := present - temperature*s.random.ExpFloat64()
		s.kick()
		s.descend(goal)
		clear(s.shunned)
		if value := s.value(); value < goal {
			s.work.spend(lookCost * len(s.journal))
			s.undo()
		} else {
			s.commit()
			if present = value; value > s.bestMerit+s.tie/2 {
				s.consider(s.at)
			}
		}
		if kicks%256 == 0 {
			s.load(s.at)
			present = s.value()
		}
	}
}
