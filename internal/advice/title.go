package advice

import (
	"fmt"

	"github.com/pwcompanion/pwcompanion/internal/plain"
)

// wordings say what to do about each kind, and why, without naming anything.
var wordings = map[Kind]struct{ title, why string }{
	KindLeaked:       {"Change a leaked password", "A password that you still use has leaked."},
	KindMaybeLeaked:  {"Check a password that may have leaked", "A breach may have taken a password that you still use."},
	KindConflict:     {"Confirm which password you use", "Your records disagree on a password."},
	KindSlotIn:       {"Give a new account a password", "There is advice on which one it should get."},
	KindWeak:         {"Replace a weak password", "A password that you use is easy to guess."},
	KindReSplit:      {"Change a few passwords to lower your risk", "As they are now, one leak could open too much."},
	KindSourceFailed: {"Check a vault that cannot be read", "Changes to it go unnoticed."},
	KindStaleFeed:    {"Update the breach data", "It is out of date, so new leaks go unnoticed."},
}

// Title says what to do about an alert of a kind. It names no site.
func (k Kind) Title() string { return wordings[k].title }

// Why is a sentence that goes with Title. It names no site.
func (k Kind) Why() string { return wordings[k].why }

// Title says what to do about an alert, and where, in about fifty characters.
func (a Alert) Title() string {
	if len(a.Accounts) == 0 {
		return a.Kind.Title()
	}
	sites := plain.List(a.Accounts, 1)
	switch a.Kind {
	case KindLeaked:
		return "Change your password at " + sites
	case KindMaybeLeaked:
		return "Check your password at " + sites
	case KindConflict:
		return "Confirm your password at " + sites
	case KindWeak:
		return "Replace the weak password at " + sites
	case KindReSplit:
		return fmt.Sprintf("Change %s to lower your risk", plain.Count(len(a.Subjects), "password"))
	case KindSlotIn:
		if a.Subjects[0].Password != nil { // the advice may be to keep it
			return "Review your password at " + sites
		}
		return "Give " + sites + " a password"
	}
	return a.Kind.Title()
}
