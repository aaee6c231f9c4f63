package advice

import (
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
	flaws := func(a *Account) (n int) {
		for _, flawed := range []bool{a.Variant != pw.Variants[0], a.InConflict(), avoid != nil && avoid(a), a.looksUnused()} {
			if n *= 2; flawed {
				n++
			}
		}
		return n
	}
	if len(pw.Accounts) == 0 {
		return nil
	}
	return slices.MinFunc(pw.Accounts, func(a, b *Account) int { return flaws(a) - flaws(b) })
}
