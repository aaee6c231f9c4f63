package advice

import (
	"slices"
	"strings"

	"github.com/pwcompanion/pwcompanion/internal/chances"
	"github.com/pwcompanion/pwcompanion/internal/evidence"
	"github.com/pwcompanion/pwcompanion/internal/steps"
	"github.com/pwcompanion/pwcompanion/internal/strength"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// maxSpares is the most passwords past the user's limit that advice can name.
const maxSpares = 12

// A menu is every password that advice can name: the portfolio's, in their order, and
// then those that the user has yet to make up.
type menu struct {
	*Portfolio
	model     *chances.Model
	passwords []steps.Password
	labels    []string
	open      []int            // the passwords that are Open
	private   map[*Account]int // the new password of each lone account that needs one
}

func (p *Portfolio) menu() *menu {
	m := &menu{Portfolio: p, model: p.Model(), private: make(map[*Account]int)}
	room := p.Settings.Passwords
	for _, pw := range p.Passwords {
		m.list(pw.Label, steps.Password{Open: pw.Offered(), Kept: pw.Variants[0].Declared})
		// Without a manager, a password that was once shared is still remembered.
		if pw.Exposure != evidence.Leaked && (pw.Memorised || pw.Label != "" && !p.Settings.OwnPasswords) {
			room--
		}
	}
	unseen := p.labeller()
	unseen.reserve(slices.Concat(p.records.State.Plan, p.records.State.Shown))
	var homeless int
	for _, a := range p.Accounts {
		switch {
		case p.mayOwn(a) || !a.movable() || a.HasOwnPassword():
		case a.Lone != "" && (a.Waits() || len(a.Password.Accounts) > 1 || a.Password.unsafe()):
			label := m.privateLabel(a)
			if label == "" {
				label = unseen.next()
			}
			m.private[a] = m.invent(label, steps.Password{})
			room--
		case a.Waits() || a.mustChange():
			homeless++
		}
	}
	for _, a := range p.Accounts {
		if t := a.Advice(); t != nil && m.isFree(t.Label) {
			m.invent(t.Label, steps.Password{Open: room > 0, Spare: room <= 0})
			room--
		}
	}
	labels, blanks := p.labeller(), min(max(room, 0), len(p.Accounts))
	for made := 0; made < blanks+min(homeless, maxSpares); {
		if label := labels.next(); m.isFree(label) {
			m.invent(label, steps.Password{Open: made < blanks, Blank: made < blanks, Spare: made >= blanks})
			made++
		}
	}
	return m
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

// privateLabel returns the label of a new password that has been advised for an account
// and for no other, or "".
func (m *menu) privateLabel(a *Account) string {
	var advice []vaultio.Change
	for _, other := range m.Accounts {
		if t := other.Advice(); t != nil {
			advice = append(advice, vaultio.Change{Account: other.ID, To: *t})
		}
	}
	advice = slices.Concat(advice, m.records.State.Shown, m.records.State.Plan)
	for _, c := range advice {
		rival := func(other vaultio.Change) bool { return other.To == c.To && m.byRecord[other.Account] != a }
		if m.byRecord[c.Account] == a && m.isFree(c.To.Label) && !slices.ContainsFunc(advice, rival) {
			return c.To.Label
		}
	}
	return ""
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
