package advice

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pwcompanion/pwcompanion/internal/evidence"
	"github.com/pwcompanion/pwcompanion/internal/plain"
	"github.com/pwcompanion/pwcompanion/internal/steps"
)

// reasonToChange says briefly why an account should leave its password.
func (m *menu) reasonToChange(a *Account, weights []float64) string {
	var role string
	switch {
	case a.resets > 0:
		role = "It can reset " + plain.Count(a.reaches, "account") + ". "
	case a.Lone != "":
		role = strings.ToUpper(string(a.Lone[:1])) + string(a.Lone[1:]) + ". "
	case a.looksUnused():
		role = "It looks unused, but its site is not known to close accounts. "
	}
	pw := a.Password
	switch {
	case pw.IsUnsafe():
		return role + pw.fault()
	case len(pw.Accounts) == 1:
		return role + "The new password is harder to crack."
	}

	// A breach of its own site opens an account whatever it shares.
	elsewhere := slices.DeleteFunc(pw.Others(a), func(other *Account) bool { return other.Site == a.Site })
	if len(elsewhere) == 0 {
		return role + fmt.Sprintf("It shares its password with %s.", plain.List(Names(pw.Others(a)), 1))
	}
	g := m.model.Accounts[a.index].Password
	hazard := func(at *Account) float64 { return 1 - m.model.Survival(at.index, g) }
	var stakes, hazards float64
	for _, other := range pw.Accounts {
		stakes, hazards = stakes+weights[other.index], hazards+hazard(other)
	}
	if role == "" && share(weights[a.index], stakes) < share(hazard(a), hazards) && pw.Accounts[0] != a {
		return fmt.Sprintf("A breach there also opens %s.", plain.List(Names(elsewhere), 1))
	}
	threat := slices.MaxFunc(elsewhere, func(x, y *Account) int { return cmp.Compare(hazard(x), hazard(y)) }).Site
	if n := len(SiteNames(elsewhere)) - 1; n > 0 {
		threat += fmt.Sprintf(" or %d more", n)
	}
	return fmt.Sprintf("%sA breach at %s opens it.", cmp.Or(role, "It is worth protecting. "), threat)
}

// fault says what is wrong with an unsafe password.
func (pw *Password) fault() string {
	if pw.Exposure != evidence.Unexposed {
		return pw.Leaks[0].Reason()
	}
	return "Its password is easy to guess."
}

// reasonTo says briefly why an account should take a step that is not a change.
func (a *Account) reasonTo(kind steps.Kind) string {
	switch {
	case kind == steps.Passkey:
		return "Unlike a password, it cannot be typed into a fake site."
	case kind == steps.TwoFactor && a.resets > 0:
		return fmt.Sprintf("It guards the %s that it can reset, even from a stolen password.", plain.Count(a.reaches, "account"))
	case kind == steps.TwoFactor:
		return "With it, a stolen password is not enough to get in."
	}
	reason := "Its entry has expired."
	if !a.Unused {
		reason = fmt.Sprintf("Your browser last used it in %d.", a.Idle.Year())
	} else if a.IsDisowned() {
		reason = "You marked it unused."
	}
	switch pw := a.Password; {
	case pw == nil:
	case pw.Exposure != evidence.Unexposed:
		reason += " " + pw.Leaks[0].Reason()
	case len(pw.Accounts) > 1:
		reason += fmt.Sprintf(" A breach there also opens %s.", plain.List(Names(pw.Others(a)), 1))
	}
	if a.isMail() {
		reason += " First move every account off its address."
	}
	return reason
}
