package planner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Limits on the dynamic programs of the paper.
const (
	maxQuadratic = 2_000_000_000 // accounts x accounts x passwords
	maxCuts      = 4_000_000     // entries in the table that tries every order of passwords
)

func (m *model) checkQuadratic(a Algorithm) error {
	if work := int64(m.n) * int64(m.n) * int64(m.k); work > maxQuadratic {
		return fmt.Errorf("%s would take too long: accounts x accounts x passwords is %d, and the limit is %d; use best", a, work, maxQuadratic)
	}
	return nil
}

// contiguous solves the special cases of section 3, in which some optimum gives
// each password a block of the sorted accounts.
func (m *model) contiguous(ctx context.Context) (answer, error) {
	if m.k == 0 || slices.ContainsFunc(m.Forbidden, func(f Pair) bool { return f.Password != Own }) {
		return answer{}, errors.New("contiguous needs passwords that every account may take: use best or exact")
	}
	if err := m.checkQuadratic(Contiguous); err != nil {
		return answer{}, err
	}
	first := m.Survival[0]
	order := descending(first)
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(m.Values[b], m.Values[a]) })
	// A password beyond the n strongest is never needed.
	passwords := descending(m.column(0))[:min(m.k, m.n)]
	alike := !slices.ContainsFunc(m.Survival, func(row []float64) bool { return !slices.Equal(row, first) })

	found, stages := answer{proved: len(m.OwnSurvival) == 0}, inOrder(passwords)
	switch {
	case !slices.ContainsFunc(m.Survival, varies):
		found.note = "section 3.1: all accounts carry the same risk"
		if all, ok := m.inAnyOrder(passwords); ok {
			stages = all
		} else {
			found.proved = false
			found.note += "; there are too many passwords to try every order, so the strongest come first"
		}
	case alike && !varies(m.Values):
		found.note = "section 3.2: identical passwords, and accounts of equal value"
	case alike && m.fallsExponentially(order):
		found.note = "section 3.3: identical passwords, and accounts that vary exponentially"
	default:
		return answer{}, errors.New("this instance fits none of the three cases that contiguous solves " +
			"(the same risk at every account; identical passwords with equal values; " +
			"identical passwords with exponentially falling values and survival): use best or exact")
	}
	found.assignment = m.cutBest(ctx, order, stages)
	return found, nil
}

func varies(numbers []float64) bool { return slices.Min(numbers) != slices.Max(numbers) }

// fallsExponentially reports whether each account is worth all later ones, and
// is no safer than all earlier ones together.
func (m *model) fallsExponentially(order []int) bool {
	const rounding = 1 + 1e-14
	product, sum := 1.0, 0.0
	for x, j := range order {
		fromEnd := m.Values[order[m.n-1-x]]
		if m.Survival[0][j] > product*rounding || fromEnd*rounding < sum {
			return false
		}
		product *= m.Survival[0][j]
		sum += fromEnd
	}
	return true
}

// A stage gives the next block of accounts a password, which leads from one set
// of used passwords to another. Sets are numbered from 0, the empty one. In a
// list, stages are sorted by from and the last one leads to the full set.
type stage struct{ from, to, password int }

func inOrder(passwords []int) []stage {
	stages := make([]stage, len(passwords))
	for x, i := range passwords {
		stages[x] = stage{x, x + 1, i}
	}
	return stages
}

// inAnyOrder lets blocks take the passwords, which are sorted by strength, in any
// order. Of equally strong ones it only counts how many are used.
func (m *model) inAnyOrder(passwords []int) (stages []stage, ok bool) {
	kinds := cut(passwords, func(x int) int { return slices.Index(m.column(0), m.chance(0, passwords[x])) })
	if len(kinds) == 1 {
		return inOrder(passwords), true
	}
	sets := 1
	for _, kind := range kinds {
		if sets *= len(kind) + 1; sets > maxCuts/(m.n+1) {
			return nil, false
		}
	}
	if int64(sets*len(kinds))*int64(m.n)*int64(m.n) > maxQuadratic {
		return nil, false
	}
	for set := range sets {
		unit := 1
		for _, kind := range kinds {
			if used := set / unit % (len(kind) + 1); used < len(kind) {
				stages = append(stages, stage{set, set + unit, kind[used]})
			}
			unit *= len(kind) + 1
		}
	}
	return stages, true
}

// cutBest returns the best way to cut order into blocks, some perhaps empty,
// along a path of stages. It returns nil if cancelled.
func (m *model) cutBest(ctx context.Context, order []int, stages []stage) []int {
	// An entry is the best way to put the first accounts on a set of passwords.
	type entry struct {
		worth        float64
		stage, start int32 // of the last block
	}
	full, width := stages[len(stages)-1].to, m.n+1
	table := slices.Repeat([]entry{{worth: math.Inf(-1)}}, (full+1)*width)
	table[0].worth = 0
	values, survival := make([]float64, width), make([]float64, width)
	for s, st := range stages {
		for x, j := range order {
			values[x], survival[x] = m.Values[j], m.Survival[st.password][j]
		}
		to := table[st.to*width:][:width]
		for start, before := range table[st.from*width:][:width] {
			if ctx.Err() != nil {
				return nil
			}
			block := emptyGroup()
			for end := start; end < width; end++ {
				if worth := before.worth + block.worth(); worth > to[end].worth {
					to[end] = entry{worth, int32(s), int32(start)}
				}
				block = block.with(values[end], survival[end]).flushed()
			}
		}
	}
	assignment := make([]int, m.n)
	for set, end := full, m.n; end > 0; {
		last := table[set*width+end]
		m.admit(assignment, order[last.start:end], stages[last.stage].password)
		set, end = stages[last.stage].from, int(last.start)
	}
	return assignment
}
