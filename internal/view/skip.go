package view

import (
	"strings"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/evidence"
	"github.com/pwcompanion/pwcompanion/internal/steps"
)

func until(t time.Time) string {
	if t.IsZero() {
		return "for good"
	}
	return "until " + Day(t)
}

// LeftOut words what is skipped of an account, or returns "".
func LeftOut(a *advice.Account) string {
	if a.Skipped {
		return "left out of plans and alerts " + until(a.SkippedUntil) + ", even if it leaks"
	}
	var parts []string
	for _, d := range a.Declined {
		parts = append(parts, map[steps.Kind]string{steps.TwoFactor: "two-factor", steps.Passkey: "a passkey"}[steps.Kind(d.Kind)]+" is left out "+until(d.Until))
	}
	return strings.Join(parts, ", and ")
}

// StillOpen warns that a skipped account's password has leaked or may have, or returns "".
func StillOpen(v *companion.View, a *advice.Account) string {
	if !a.Skipped || a.Password == nil || a.Password.Exposure == evidence.Unexposed {
		return ""
	}
	warning := a.Password.Leaks[0].Reason() + " Someone could still get in"
	if a.Lone == advice.MainMailbox || len(v.Dependants(a)) > 0 {
		warning += ", and reset your other accounts"
	}
	return warning + "."
}

// Skipped writes what skip recorded.
func (p *Printer) Skipped(out *companion.Skipped) {
	a := out.Account
	p.Text(a.FullName() + ": " + LeftOut(a) + ".")
	if warning := StillOpen(out.View, a); warning != "" {
		p.Item("! ", Warn, warning)
	}
	p.altered(out.Altered)
	p.Command("To end that", "pwcompanion skip "+out.Reference(a.Records[0])+" --clear")
}

// Refused words what comes of a site's refusing a password.
func Refused(out *companion.Refusal) string {
	switch name := out.Account.FullName(); {
	case out.Label == "":
		return "Make another for " + name + " that fits the site's rules: shorter, say, or with other symbols. It must still be used nowhere else."
	case out.Instead == nil:
		return name + " will not be advised that password again, and no other would lower your risk."
	default:
		return name + " will not be advised that password again. Instead, " + Deed(*out.Instead) + "."
	}
}

// Refusal writes what skip --rejected recorded.
func (p *Printer) Refusal(out *companion.Refusal) {
	p.Text(Refused(out))
	if s := out.Instead; s != nil && s.Change.Shares() {
		p.Item("", Faint, OwnBeside(s.Change))
	}
	if p.altered(out.Altered); out.Instead != nil {
		p.Command("Once it is set", DoneCommand(out.Portfolio, *out.Instead))
	}
}
