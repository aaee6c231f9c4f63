package planner

import (
	"fmt"
	"math"
)

// SlotIn picks the password for one account and leaves the others where
// p.Current has them, ignoring those that are Unassigned. It honours Forbidden;
// MaxMoves does not apply.
//
// Best and Exact pick the place that adds the least loss, which may be Own.
// MMR, CMMR and DPH do the same among the shared passwords. The others follow
// rule 4 of the paper's section 7: the account joins the password whose range of
// values it fits best (for KDropsRisk, whose range of survival). Where ranges
// overlap, it takes the one that holds the least value, which keeps the split
// near even. They take an unused password rather than widen a range. All but
// Best and Exact return Own only if nothing else is allowed.
func SlotIn(p *Problem, account int, a Algorithm) (password int, err error) {
	if err := a.check(); err != nil {
		return 0, err
	}
	if err := p.Validate(); err != nil {
		return 0, err
	}
	if account < 0 || account >= len(p.Values) {
		return 0, fmt.Errorf("cannot slot in account %d: %s", account, numbering("account", len(p.Values)))
	}
	m := &model{Problem: p, n: len(p.Values), k: len(p.Survival)}
	m.fillChances()
	others := unassigned(m.n)
	copy(others, p.Current)
	others[account] = Unassigned

	switch a {
	case Best, Exact:
		password = m.bestPlace(m.groups(others), account)
	case MMR, CMMR, DPH:
		password, _ = m.bestPassword(m.groups(others), account)
	case KDropsRisk:
		password = m.nearestRange(others, m.meanSurvival(), account)
	default:
		password = m.nearestRange(others, m.Values, account)
	}
	if !m.allows(account, password) {
		return 0, noPasswordError(account)
	}
	return password, nil
}

// nearestRange returns the allowed password whose accounts' range of keys lies
// nearest to that of account j, or Own if none is allowed.
func (m *model) nearestRange(others []int, keys []float64, j int) int {
	type span struct {
		low, high float64
		used      bool
	}
	spans := make([]span, m.k)
	for other, i := range others {
		if i < 0 {
			continue
		}
		if s, key := spans[i], keys[other]; s.used {
			spans[i] = span{min(s.low, key), max(s.high, key), true}
		} else {
			spans[i] = span{key, key, true}
		}
	}
	groups := m.groups(others)
	lighter := func(a, b int) bool {
		if groups[a].value != groups[b].value {
			return groups[a].value < groups[b].value
		}
		return groups[a].survival*m.chance(j, a) > groups[b].survival*m.chance(j, b)
	}
	password, nearest := Own, math.Inf(1)
	for i, s := range spans {
		if !m.allows(j, i) {
			continue
		}
		distance := 0.0
		if s.used {
			distance = max(0, s.low-keys[j], keys[j]-s.high)
		}
		if distance < nearest || distance == nearest && lighter(i, password) {
			password, nearest = i, distance
		}
	}
	return password
}
