package advice

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// IsAutomatic reports whether a label is of the kind that is handed out, and so tells the user nothing.
func IsAutomatic(label string) bool {
	return label != "" && len(label) <= 2 && strings.Trim(label, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == ""
}

// Called words a password for a sentence. One with an automatic label goes by an account
// that has it, if there is any.
func Called(label string, at *Account) string {
	switch {
	case label == "":
		return "a password of its own"
	case !IsAutomatic(label):
		return fmt.Sprintf("password %q", label)
	case at == nil:
		return "the password labelled " + label
	}
	return "the password that you use at " + at.Name
}

// Called is the function Called, for one of the portfolio's passwords.
func (pw *Password) Called() string {
	if at := pw.Landmark(nil); !pw.Memorised && at != nil {
		return "your password at " + at.Name
	}
	return Called(pw.Label, pw.Landmark(nil))
}

// Landmark returns the account by which the user will best know a password, or nil. That
// is the most valuable that is in use and surely has the very password. avoid, which may
// be nil, says which are only a last resort.
func (pw *Password) Landmark(avoid func(*Account) bool) *Account {
	return leastFlawed(pw.Accounts, func(a *Account) []bool {
		return []bool{a.Variant != pw.Variants[0], a.InConflict(), avoid != nil && avoid(a), a.looksUnused() || a.Skipped}
	})
}

// leastFlawed returns the first of the accounts with the least flaws, or nil. Each flaw outweighs all that follow it.
func leastFlawed(accounts []*Account, flaws func(*Account) []bool) *Account {
	weigh := func(a *Account) (n int) {
		for _, flawed := range flaws(a) {
			if n *= 2; flawed {
				n++
			}
		}
		return n
	}
	if len(accounts) == 0 {
		return nil
	}
	return slices.MinFunc(accounts, func(a, b *Account) int { return weigh(a) - weigh(b) })
}

// placeChanges sets each change's Like. An account that the plan leaves where it is serves best.
func (m *menu) placeChanges(changes []Change) {
	moves, first := make(map[*Account]bool, len(changes)), make(map[string]*Account)
	for _, c := range changes {
		moves[c.Account] = true
	}
	landmarks := make(map[string]*Account)
	for _, pw := range m.Passwords {
		if pw.Memorised {
			landmarks[pw.Label] = pw.Landmark(func(a *Account) bool { return moves[a] })
		}
	}
	for i, c := range changes {
		if c.To == "" {
			continue
		}
		like := landmarks[c.To]
		if like == nil || moves[like] && first[c.To] != nil {
			like = first[c.To]
		}
		changes[i].Like, first[c.To] = like, cmp.Or(first[c.To], c.Account)
	}
}
