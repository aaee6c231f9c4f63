package planner

import "math"

// bestPassword returns the allowed password whose worth account j raises most,
// and by how much. If there is none it returns Own and minus infinity.
func (m *model) bestPassword(groups []group, j int) (password int, gain float64) {
	password, gain = Own, math.Inf(-1)
	for i, s := range m.column(j) {
		if s == barred {
			continue
		}
		if d := groups[i].with(m.Values[j], s).worth() - groups[i].worth(); d > gain {
			password, gain = i, d
		}
	}
	return password, gain
}

// bestPlace is bestPassword with Own as one more choice, which wins a tie.
func (m *model) bestPlace(groups []group, j int) int {
	i, gain := m.bestPassword(groups, j)
	if m.allows(j, Own) && m.Values[j]*m.chance(j, Own) >= gain {
		return Own
	}
	return i
}

// join puts account j on i.
func (m *model) join(assignment []int, groups []group, j, i int) {
	assignment[j] = i
	if i != Own {
		groups[i] = groups[i].with(m.Values[j], m.chance(j, i))
	}
}

// fill gives each Unassigned account, most valuable first, the password with
// the best marginal return. It uses Own only where no password is allowed.
func (m *model) fill(assignment []int) []int {
	groups := m.groups(assignment)
	for _, j := range m.byValue() {
		if assignment[j] == Unassigned {
			i, _ := m.bestPassword(groups, j)
			m.join(assignment, groups, j, i)
		}
	}
	return assignment
}

// mmr is Ordered Maximum Marginal Return (section 5.1).
func (m *model) mmr() []int { return m.fill(unassigned(m.n)) }

// cmmr is Clairvoyant MMR (section 5.2): accounts that would lower the total
// wait in a dumpster, which goes on one password at the end.
func (m *model) cmmr() []int {
	assignment, groups := unassigned(m.n), m.groups(nil)
	var dumpster []int
	for _, j := range m.byValue() {
		if i, gain := m.bestPassword(groups, j); gain < 0 && i != Own {
			dumpster = append(dumpster, j)
		} else {
			m.join(assignment, groups, j, i)
		}
	}
	target, most, best := Own, 0, math.Inf(-1)
	for i, g := range groups {
		admitted := 0
		for _, j := range dumpster {
			if m.allows(j, i) {
				g = g.with(m.Values[j], m.chance(j, i))
				admitted++
			}
		}
		if gain := g.worth() - groups[i].worth(); admitted > most || admitted == most && gain > best {
			target, most, best = i, admitted, gain
		}
	}
	m.admit(assignment, dumpster, target)
	return m.fill(assignment)
}

// admit puts on password i those of the accounts that are allowed it.
func (m *model) admit(assignment, accounts []int, i int) {
	for _, j := range accounts {
		if m.allows(j, i) {
			assignment[j] = i
		}
	}
}
