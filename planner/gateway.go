package planner

import (
	"fmt"
	"iter"
	"slices"
)

// maxChain limits the accounts on one path of resets, which keeps the work
// linear in the number of accounts.
const maxChain = 1000

// WithGateways applies the gateway transform of the paper's section 1.1.
// recoversVia[j] is the account that can reset account j, or -1. In the result,
// each account also carries the value of all that it can reset, directly or
// through others; in a cycle each counts once. Its other fields share p's memory.
//
// The paper also lowers the survival of the linked accounts. That would count
// their loss twice, and is left out. The loss of an assignment in the result is
// then never below the true one, and exceeds it only by the cases in which
// several accounts of one chain fall together. [Problem.ExpectedSurvivingVia]
// gives the true figure.
func (p *Problem) WithGateways(recoversVia []int) (*Problem, error) {
	if err := p.checkGateways(recoversVia); err != nil {
		return nil, err
	}
	q := *p
	q.Values = make([]float64, len(p.Values))
	for j, chain := range chains(recoversVia) {
		for _, gateway := range chain {
			q.Values[gateway] += p.Values[j]
		}
	}
	return &q, nil
}

// ExpectedSurvivingVia is [Problem.ExpectedSurviving] with gateways counted
// exactly: an account survives when its password does, and so do those of all
// accounts that can reset it. Each distinct password counts once. recoversVia is
// as for [Problem.WithGateways].
func (p *Problem) ExpectedSurvivingVia(assignment, recoversVia []int) (float64, error) {
	if err := p.checkGateways(recoversVia); err != nil {
		return 0, err
	}
	if err := p.checkAssignment("assignment", assignment, Own); err != nil {
		return 0, err
	}
	groups := p.groups(assignment)
	countedFor := unassigned(len(groups))
	sum := 0.0
	for j, chain := range chains(recoversVia) {
		worth := p.Values[j]
		for _, gateway := range chain {
			if i := assignment[gateway]; i == Own {
				worth *= p.OwnSurvival[gateway]
			} else if countedFor[i] != j {
				countedFor[i] = j
				worth *= groups[i].survival
			}
		}
		sum += worth
	}
	return sum, nil
}

func (p *Problem) checkGateways(recoversVia []int) error {
	if err := p.Validate(); err != nil {
		return err
	}
	if len(recoversVia) != len(p.Values) {
		return p.lengthError("the list of gateways", len(recoversVia))
	}
	if j := slices.IndexFunc(recoversVia, func(g int) bool { return g < -1 || g >= len(p.Values) }); j >= 0 {
		return fmt.Errorf("account %d recovers via account %d: %s", j, recoversVia[j], numbering("account", len(p.Values)))
	}
	for j, chain := range chains(recoversVia) {
		if len(chain) > maxChain {
			return fmt.Errorf("account %d starts a chain of %d accounts that reset each other, and the limit is %d", j, len(chain), maxChain)
		}
	}
	return nil
}

// chains yields each account with its chain: itself, then every account that can
// reset it, once each. The slice is reused.
func chains(recoversVia []int) iter.Seq2[int, []int] {
	return func(yield func(int, []int) bool) {
		seenFor := unassigned(len(recoversVia))
		var chain []int
		for j := range recoversVia {
			chain = chain[:0]
			for g := j; g >= 0 && seenFor[g] != j; g = recoversVia[g] {
				seenFor[g] = j
				chain = append(chain, g)
			}
			if !yield(j, chain) {
				return
			}
		}
	}
}
