package advice

import (
	"strings"

	"github.com/pwcompanion/pwcompanion/vaultio"
)

// labelShared labels the shared passwords that have no label. If all accounts
// on one were advised to take a new password, it is that one.
func (p *Portfolio) labelShared() {
	var labels *labeller
	for _, pw := range p.Passwords {
		if !pw.Memorised || pw.Label != "" {
			continue
		}
		if labels == nil {
			labels = p.labeller()
			labels.reserve(p.records.State.Shown)
			labels.reserve(p.records.State.Plan)
		}
		pw.Label = p.advisedLabel(pw.Accounts)
		if pw.Label == "" || FindLabel(p.records, pw.Label) != nil {
			pw.Label = labels.next()
		}
		pw.Variants[0].Label = pw.Label
	}
}

// advisedLabel returns the label that the user was told to move every one of
// the accounts to, or "".
func (p *Portfolio) advisedLabel(accounts []*Account) string {
	var label string
	for _, a := range accounts {
		shown, ok := p.Shown(a)
		if !ok || shown.To.Label == "" || label != "" && shown.To.Label != label {
			return ""
		}
		label = shown.To.Label
	}
	return label
}

// FindLabel returns the password with a label, in any letter case, or nil.
func FindLabel(records *vaultio.Records, label string) *vaultio.Password {
	for _, r := range records.Passwords {
		if r.Label != "" && strings.EqualFold(r.Label, label) {
			return r
		}
	}
	return nil
}

// A labeller hands out the labels A to Z, AA and so on, skipping those in use.
type labeller struct {
	taken map[string]bool
	n     int
}

func (p *Portfolio) labeller() *labeller {
	l := &labeller{taken: make(map[string]bool)}
	for _, r := range p.records.Passwords {
		l.taken[strings.ToUpper(r.Label)] = true
	}
	for _, a := range p.Accounts {
		if target := a.Advice(); target != nil {
			l.taken[strings.ToUpper(target.Label)] = true
		}
	}
	// A password that is set aside for a lone account stays so while that is skipped.
	for _, c := range p.records.State.Shown {
		if a := p.byRecord[c.Account]; a != nil && a.Skipped && a.Lone != "" {
			l.taken[strings.ToUpper(c.To.Label)] = true
		}
	}
	return l
}

func (l *labeller) reserve(changes []vaultio.Change) {
	for _, c := range changes {
		l.taken[strings.ToUpper(c.To.Label)] = true
	}
}

func (l *labeller) next() string {
	for {
		l.n++
		var label string
		for n := l.n; n > 0; n = (n - 1) / 26 {
			label = string(rune('A'+(n-1)%26)) + label
		}
		if !l.taken[label] {
			return label
		}
	}
}
