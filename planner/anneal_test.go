package planner_test

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/pwcompanion/pwcompanion/planner"
)

// An annealer is the yardstick for Best: plain simulated annealing, with single
// moves and swaps. It shares no code with the package, and knows nothing of Own,
// Unassigned or forbidden pairs.
type annealer struct {
	*planner.Problem
	random *rand.Rand
	// groups is whether whole groups may also trade passwords, which is not plain.
	groups bool

	at              []int
	value, survival []float64 // by password
	moved           int
}

func newAnnealer(p *planner.Problem, seed uint64) *annealer {
	return &annealer{Problem: p, random: rand.New(rand.NewPCG(seed, 3))}
}

// run cools once from a fresh start, and returns the best assignment that it saw.
func (a *annealer) run(steps int) []int {
	start := slices.Clone(a.Current)
	if a.MaxMoves == nil {
		start = make([]int, len(a.Values))
		for j := range start {
			start[j] = a.random.IntN(len(a.Survival))
		}
	}
	present := a.load(start)
	best, most := slices.Clone(a.at), present
	temperature := (total(a.Problem) - present) / float64(len(a.Values))
	cooling := math.Pow(1e-3, 1/float64(steps))
	for step := range steps {
		temperature *= cooling
		least := -temperature * a.random.ExpFloat64()
		if a.groups && step%len(a.Values) == 0 {
			present = a.trade(least)
		} else {
			present += a.try(least)
		}
		if present > most {
			copy(best, a.at)
			most = present
		}
	}
	return best
}

func (a *annealer) load(assignment []int) (worth float64) {
	a.at, a.moved = assignment, moves(a.Problem, assignment)
	a.value, a.survival = make([]float64, len(a.Survival)), slices.Repeat([]float64{1}, len(a.Survival))
	for j, i := range assignment {
		a.value[i] += a.Values[j]
		a.survival[i] *= a.Survival[i][j]
	}
	for i, v := range a.value {
		worth += v * a.survival[i]
	}
	return worth
}

func (a *annealer) withinBudget() bool { return a.MaxMoves == nil || a.moved <= *a.MaxMoves }

// move puts account j on a password, and returns the gain.
func (a *annealer) move(j, to int) float64 {
	from := a.at[j]
	if from == to {
		return 0
	}
	before := a.value[from]*a.survival[from] + a.value[to]*a.survival[to]
	a.value[from], a.survival[from] = a.value[from]-a.Values[j], a.survival[from]/a.Survival[from][j]
	a.value[to], a.survival[to] = a.value[to]+a.Values[j], a.survival[to]*a.Survival[to][j]
	if a.at[j] = to; a.Current != nil && from == a.Current[j] {
		a.moved++
	} else if a.Current != nil && to == a.Current[j] {
		a.moved--
	}
	return a.value[from]*a.survival[from] + a.value[to]*a.survival[to] - before
}

// try makes a random move or swap, and keeps it if it gains at least least. Over
// budget, some moved account goes home.
func (a *annealer) try(least float64) (gain float64) {
	j, other := a.random.IntN(len(a.at)), a.random.IntN(len(a.at))
	from, otherFrom := a.at[j], a.at[other]
	if a.MaxMoves == nil && a.random.IntN(2) == 0 {
		gain = a.move(j, otherFrom) + a.move(other, from)
	} else if gain = a.move(j, a.random.IntN(len(a.Survival))); !a.withinBudget() {
		for a.at[other] == a.Current[other] {
			other = a.random.IntN(len(a.at))
		}
		otherFrom = a.at[other]
		gain += a.move(other, a.Current[other])
	}
	if gain >= least {
		return gain
	}
	a.move(other, otherFrom)
	a.move(j, from)
	return 0
}

// trade is try for two whole groups. It returns the worth afterwards.
func (a *annealer) trade(least float64) float64 {
	old, x, y := a.at, a.random.IntN(len(a.Survival)), a.random.IntN(len(a.Survival))
	traded := slices.Clone(old)
	for j, i := range old {
		if (i == x || i == y) && (a.MaxMoves == nil || i != a.Current[j]) {
			traded[j] = x + y - i
		}
	}
	if before, after := a.load(old), a.load(traded); after-before >= least && a.withinBudget() {
		return after
	}
	return a.load(old)
}
