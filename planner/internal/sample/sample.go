// Package sample draws seeded instances for tests, benchmarks and the tables.
package sample

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/pwcompanion/pwcompanion/planner"
)

func source(n, k int, seed uint64) *rand.Rand {
	return rand.New(rand.NewPCG(seed, uint64(n)<<32|uint64(k)))
}

func blank(n, k int) *planner.Problem {
	p := &planner.Problem{Values: make([]float64, n), Survival: make([][]float64, k)}
	for i := range p.Survival {
		p.Survival[i] = make([]float64, n)
	}
	return p
}

// Uniform draws n accounts and k passwords as in the paper's tables: whole
// values from 1 to 1000, and survival uniform from 0 to 1.
func Uniform(n, k int, seed uint64) *planner.Problem {
	r, p := source(n, k, seed), blank(n, k)
	for j := range n {
		p.Values[j] = float64(1 + r.IntN(1000))
		for i := range k {
			p.Survival[i][j] = r.Float64()
		}
	}
	return p
}

// Lifelike draws an instance with a few valuable accounts, small risks, and a
// current allocation that leans on the first passwords. Its parameters are
// fitted to the lifelike reference instances.
func Lifelike(n, k int, seed uint64) *planner.Problem {
	r := source(n, k, seed)
	p, _ := lifelike(r, n, strengths(r, k))
	p.Current = favourites(r, n, k)
	return p
}

// Vault draws a problem shaped like those that advice poses. Six passwords are
// open to all, of which two are new and identical; the other k-6 are only for
// the accounts now on them. A fifth of the accounts are Unassigned, and a few
// worthless ones are pinned. With own, nine accounts in ten may take Own.
func Vault(n, k int, own bool, seed uint64) *planner.Problem {
	const shared, fresh, pinned = 4, 2, 3
	r := source(n, k, seed)
	digits := strengths(r, k)
	digits[k-1], digits[k-2] = 14, 14
	p, ownSurvival := lifelike(r, n, digits)
	p.Current = favourites(r, n, k-fresh)
	if own {
		p.OwnSurvival = ownSurvival
	}
	for j := range n {
		if j < pinned {
			p.Values[j] = 0
		} else if r.IntN(5) == 0 {
			p.Current[j] = planner.Unassigned
		}
		for i := range k {
			if i != p.Current[j] && (j < pinned || i >= shared && i < k-fresh) {
				p.Forbidden = append(p.Forbidden, planner.Pair{Account: j, Password: i})
			}
		}
		if byHeart := r.IntN(10) == 0; own && (byHeart || j < pinned) {
			p.Forbidden = append(p.Forbidden, planner.Pair{Account: j, Password: planner.Own})
		}
	}
	return p
}

// strengths draws the base-10 logarithm of the guesses each password takes.
func strengths(r *rand.Rand, k int) []float64 {
	digits := make([]float64, k)
	for i := range digits {
		digits[i] = 6 + 10*r.Float64()
	}
	return digits
}

func lifelike(r *rand.Rand, n int, digits []float64) (p *planner.Problem, ownSurvival []float64) {
	// The strength at which half of the passwords are recovered: a tenth of the
	// sites keep plain text, four tenths a fast hash, and half a slow one.
	storage := []float64{math.Inf(1), 14, 14, 14, 14, 9.5, 9.5, 9.5, 9.5, 9.5}
	p = blank(n, len(digits))
	for j := range n {
		p.Values[j] = max(1, math.Round(math.Exp(2.3+1.3*r.NormFloat64())))
		breach := min(0.5, 0.012*math.Exp(0.8*r.NormFloat64()))
		half := storage[r.IntN(len(storage))]
		survival := func(strength float64) float64 { return 1 - breach*(0.1+0.9/(1+math.Exp(strength-half))) }
		for i, d := range digits {
			p.Survival[i][j] = survival(d)
		}
		ownSurvival = append(ownSurvival, survival(30))
	}
	return p, ownSurvival
}

// favourites puts each account on password i with a chance in proportion to
// 1/(i+1).
func favourites(r *rand.Rand, n, k int) []int {
	ends, sum := make([]float64, k), 0.0
	for i := range ends {
		sum += 1 / float64(i+1)
		ends[i] = sum
	}
	current := make([]int, n)
	for j := range current {
		current[j], _ = slices.BinarySearch(ends, r.Float64()*sum)
	}
	return current
}
