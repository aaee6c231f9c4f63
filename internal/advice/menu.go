package advice

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pwcompanion/pwcompanion/internal/chances"
	"github.com/pwcompanion/pwcompanion/internal/evidence"
	"github.com/pwcompanion/pwcompanion/internal/steps"
	"github.com/pwcompanion/pwcompanion/internal/strength"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// maxSpares is the most passwords past the user's limit that advice can name.
const maxSpares = 4

// A menu is every password that advice can name: the portfolio's, in their order, and
// then those that the user has yet to make up.
type menu struct {
	*Portfolio
	model     *chances.Model
	passwords []steps.Password
	labels    []string
	open      []int            // the passwords that are Open
	private   map[*Account]int // the password that is set aside for each lone account that needs one
}

func (p *Portfolio) menu() *menu {
	m := &menu{Portfolio: p, model: p.withoutSkipped(p.Model()), private: make(map[*Account]int)}
	room, doubtful := p.Settings.Passwords, 0
	for _, pw := range p.Passwords {
		m.list(pw.Label, steps.Password{Open: pw.Offered(), Kept: pw.Variants[0].Declared})
		// Without a manager, a password that was once shared is still remembered.
		if pw.Exposure != evidence.Leaked && (pw.Memorised || pw.Label != "" && !p.Settings.OwnPasswords) {
			if room--; pw.mayWellBeOut() {
				doubtful++
			}
		}
	}
	var lone []*Account
	var homeless int
	for _, a := range p.Accounts {
		switch {
		case a.Lone != "" && a.HasOwnPassword() && p.mayOwn(a) && m.isPlannedAnew(a) && !a.isPicky():
			lone = append(lone, a) // the others have left its password, and its step stays as it was
		case p.mayOwn(a) || !a.movable() || a.HasOwnPassword() || a.isPicky():
		case a.Lone != "" && (a.Waits() || len(a.Password.Accounts) > 1 || a.Password.IsUnsafe()):
			lone = append(lone, a)
		case p.isPressed(a):
			homeless++
		}
	}
	room = m.reserve(lone, room)
	for _, a := range p.Accounts {
		if t := a.Advice(); t != nil && !a.Skipped && m.isFree(t.Label) {
			m.invent(t.Label, steps.Password{Open: room > 0, Spare: room <= 0})
			room--
		}
	}
	blanks := min(max(room, 0), len(p.Accounts))
	for i, label := range m.newLabels(blanks + min(homeless, maxSpares)) {
		blank := i < blanks
		m.invent(label, steps.Password{Open: blank, Blank: blank, Spare: !blank, Past: i + 1 - room - doubtful})
	}
	return m
}

// newLabels returns n free labels, in order. Those that the standing plan names are among them.
func (m *menu) newLabels(n int) (labels []string) {
	add := func(label string) {
		if len(labels) < n && m.isFree(label) && !slices.Contains(labels, label) {
			labels = append(labels, label)
		}
	}
	for _, c := range m.records.State.Plan {
		if a := m.byRecord[c.Account]; a != nil && !a.Skipped && !a.isPicky() && IsAutomatic(c.To.Label) {
			add(c.To.Label)
		}
	}
	for fresh := m.labeller(); len(labels) < n; {
		add(fresh.next())
	}
	slices.SortFunc(labels, func(a, b string) int { return cmp.Or(len(a)-len(b), cmp.Compare(a, b)) })
	return labels
}

func (m *menu) list(label string, rules steps.Password) int {
	g := len(m.labels)
	if m.labels, m.passwords = append(m.labels, label), append(m.passwords, rules); rules.Open {
		m.open = append(m.open, g)
	}
	return g
}

// invent lists a password that the user has yet to make up.
func (m *menu) invent(label string, rules steps.Password) int {
	m.model.Passwords, rules.Kept = append(m.model.Passwords, chances.NewPassword(strength.Strong)), true
	return m.list(label, rules)
}

// isFree reports whether a label could be given to a new password.
func (m *menu) isFree(label string) bool {
	_, listed := m.find(vaultio.Target{Label: label})
	return !listed && FindLabel(m.records, label) == nil
}

// reserve sets a password aside for each of some lone accounts, and returns the room that is
// left for new ones. It goes by what the account was advised before. Failing that it takes a
// declared password that opens nothing, if that is as strong as a new one, or nearly and there is
// no room. Or else it takes a new one.
func (m *menu) reserve(lone []*Account, room int) int {
	if len(lone) == 0 {
		return room
	}
	var advice []vaultio.Change
	for _, a := range m.Accounts {
		if t := a.Advice(); t != nil {
			advice = append(advice, vaultio.Change{Account: a.ID, To: *t})
		}
	}
	advice = slices.Concat(advice, m.records.State.Shown, m.records.State.Plan)
	unseen := m.labeller()
	unseen.reserve(advice)
	slices.SortStableFunc(lone, func(a, b *Account) int { return cmp.Compare(b.stake, a.stake) })
	for _, a := range lone {
		var labels []string
		for _, c := range advice {
			if m.byRecord[c.Account] == a {
				labels = append(labels, c.To.Label)
			}
		}
		for _, g := range m.open {
			pw := m.Passwords[g]
			if pw.Strength >= strength.Strong || room <= 0 && pw.Rating() == "strong" && (a.Waits() || pw.Strength >= a.Strength()) {
				labels = append(labels, m.labels[g])
			}
		}
		i := slices.IndexFunc(labels, func(label string) bool {
			claimed := func(c vaultio.Change) bool { return strings.EqualFold(c.To.Label, label) && m.byRecord[c.Account] != a }
			return (m.isFree(label) || m.isIdle(label, a)) && !slices.ContainsFunc(advice, claimed)
		})
		if i < 0 {
			i, labels = 0, []string{unseen.next()}
		}
		g, listed := m.find(vaultio.Target{Label: labels[i]})
		if !listed {
			g, room = m.invent(labels[i], steps.Password{}), room-1
		}
		m.private[a], m.passwords[g].Open = g, false
		m.open = slices.DeleteFunc(m.open, func(other int) bool { return other == g })
	}
	return room
}

// isPlannedAnew reports whether the standing plan gives an account a password that is yet to be made up.
func (m *menu) isPlannedAnew(a *Account) bool {
	return slices.ContainsFunc(m.records.State.Plan, func(c vaultio.Change) bool { return m.byRecord[c.Account] == a && m.isFree(c.To.Label) })
}

// isIdle reports whether a label is that of a sound password that opens nothing, and that an
// account has never had.
func (m *menu) isIdle(label string, a *Account) bool {
	g, _ := m.find(vaultio.Target{Label: label})
	return slices.Contains(m.open, g) && len(m.Passwords[g].contested)+len(m.Passwords[g].Accounts) == 0 && !m.held(a, m.Passwords[g])
}

// find returns the password, or own, that a target names.
func (m *menu) find(t vaultio.Target) (int, bool) {
	if t.Label == "" {
		return own, true
	}
	g := slices.IndexFunc(m.labels, func(label string) bool { return strings.EqualFold(label, t.Label) })
	return g, g >= 0
}

func (m *menu) label(g int) string {
	if g == own {
		return ""
	}
	return m.labels[g]
}

func moveTo(j, g int) steps.Step { return steps.Step{Kind: steps.Change, Account: j, To: g} }
