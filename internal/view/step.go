package view

import (
	"fmt"
	"slices"

	"github.com/pwcompanion/pwcompanion/breachdb"
	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/evidence"
	"github.com/pwcompanion/pwcompanion/internal/plain"
	"github.com/pwcompanion/pwcompanion/internal/steps"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// Promise says what the first few steps of a plan would achieve, and how many leaked
// accounts they leave. The plan must have steps.
func Promise(o *companion.Overview) string {
	first := o.Plan.Steps[:min(len(o.Plan.Steps), steps.Few)]
	text := plain.Count(len(first), "step") + removes(first)
	if n := len(o.LeakedAfter(first)); n > 0 {
		text += fmt.Sprintf("; after those, %s still on a leaked password", plain.Count(n, "account")+agree(n, " is", " are"))
	}
	return text
}

func removes(first []advice.Step) string {
	return fmt.Sprintf(" %s %s of your avoidable risk", agree(len(first), "removes", "remove"), plain.Percent(first[len(first)-1].Running))
}

// Deed words what a step asks for. What the records do not know is worded as a check.
func Deed(s advice.Step) string {
	a, c := s.Account, s.Change
	denied := func(word func(*vaultio.Account) *bool) bool {
		return slices.ContainsFunc(a.Records, func(r *vaultio.Account) bool { return word(r) != nil })
	}
	switch {
	case s.Kind == steps.TwoFactor && denied(func(r *vaultio.Account) *bool { return r.TwoFactor }):
		return "turn on two-factor"
	case s.Kind == steps.TwoFactor:
		return "check that two-factor is on"
	case s.Kind == steps.Passkey && denied(func(r *vaultio.Account) *bool { return r.Passkey }):
		return "add a passkey"
	case s.Kind == steps.Passkey:
		return "add a passkey, if it has none"
	case s.Kind == steps.Close && a.IsDisowned():
		return "close the account"
	case s.Kind == steps.Close:
		return "close the account, if you no longer use it"
	case c.To == "" && len(a.Rejected) > 0:
		return "give it a password of its own, made to fit the site's rules"
	case c.To == "" && (a.ByHeart || a.Profile.PasswordManager):
		return "give it five random words of its own, to remember"
	case c.To == "" && c.From == "":
		return "give it a new password of its own"
	case c.To == "":
		return "give it a password of its own"
	}
	var deed string
	switch {
	case c.To == c.From:
		return "keep its password, since no other that you remember is better"
	case c.Like != nil && c.Like.Label() != c.To:
		deed = "give it " + sameAs(c.Like, c.To, c.New)
	case c.New:
		deed = fmt.Sprintf("give it a new password (label %s)", c.To)
	default:
		deed = "give it " + passwordName(c.To, c.Like)
	}
	if !c.Shares() {
		deed += ", for it alone"
	}
	return deed
}

// Link words the page at which to take a step, given the site's front page, or returns "".
func Link(page, home breachdb.Link) string {
	switch {
	case page.Guessed && home.URL != "":
		return page.URL + " (a guess), or " + home.URL
	case page.Guessed:
		return page.URL + " (a guess)"
	case page.OffSite:
		return page.URL + " (off the site)"
	}
	return page.URL
}

// OwnBeside sets a change that reuses a password beside one that does not.
func OwnBeside(c *advice.Change) string {
	return fmt.Sprintf("Chance to lose it then: %s. With a password of its own: %s.", plain.Percent(c.LossChance), plain.Percent(c.OwnLossChance))
}

func doneFlag(kind steps.Kind) string {
	return map[steps.Kind]string{steps.TwoFactor: "--2fa", steps.Passkey: "--passkey", steps.Close: "--closed"}[kind]
}

// DoneCommand returns the command that records a step.
func DoneCommand(p *advice.Portfolio, s advice.Step) string {
	command := "pwcompanion done " + p.Reference(s.Account.Records[0])
	if s.Kind != steps.Change {
		command += " " + doneFlag(s.Kind)
	}
	return command
}

// Notes returns what the user needs to know to take some steps.
func Notes(v *companion.View, list []advice.Step) (notes []string) {
	var labels, spares []string
	for _, s := range list {
		if s.Change == nil || !s.Change.New {
			continue
		}
		if label := s.Change.To; !slices.Contains(labels, label) {
			if labels = append(labels, label); s.Change.Spare {
				spares = append(spares, label)
			}
		}
	}
	if slices.Sort(labels); len(labels) > 0 {
		notes = append(notes, fmt.Sprintf("For %s, take five random words%s: pwcompanion generate %s",
			plain.List(labels, len(labels)), agree(len(labels), "", " each"), plain.Arg(labels[0])))
	}
	if len(spares) > 0 {
		slices.Sort(spares)
		notes = append(notes, fmt.Sprintf("%s past the %d that you can remember, but no other would do.",
			agree(len(spares), "Password ", "Passwords ")+plain.List(spares, len(spares))+agree(len(spares), " is", " are"), v.Settings.Passwords))
	}
	if !v.Settings.OwnPasswords && slices.ContainsFunc(list, func(s advice.Step) bool { return s.Change != nil && s.Change.To == "" }) {
		notes = append(notes, "A password of its own can be written down, or kept by your browser.")
	}
	if slices.ContainsFunc(list, func(s advice.Step) bool { return s.Kind == steps.Close && !s.Account.IsDisowned() }) {
		notes = append(notes, "For an account that you do use: pwcompanion set SITE --unused=false")
	}
	if n, _ := v.Skipped(); n > 0 {
		notes = append(notes, fmt.Sprintf("The figures leave out %s.", plain.Count(n, "skipped account")))
	}
	return notes
}

// Assumption says which links rest on user names alone, or returns "".
func Assumption(p *advice.Portfolio) string {
	n := p.CountAssumed()
	if n == 0 {
		return ""
	}
	links := p.AssumedLinks()
	mailbox := shorten(links[0].Mailbox.Site, 30)
	if len(links) > 1 {
		mailbox = "your mailboxes"
	}
	return fmt.Sprintf("Assumed from user names: %s can reset %s (see review).", mailbox, plain.Count(n, "account"))
}

// Stranded tells of the leaked accounts that have no step.
func Stranded(accounts []*advice.Account) string {
	return "Left on a leaked password, since no step would remove any risk: " + plain.List(advice.Names(accounts), 3) + "."
}

// Credits names the sources of all that some steps say.
func Credits(list []advice.Step) []string {
	var incidents []*evidence.Incident
	for _, s := range list {
		if pw := s.Account.Password; pw != nil && len(pw.Leaks) > 0 {
			incidents = append(incidents, pw.Leaks[0].Incident)
		}
	}
	if credit := GuardCredit(list); credit != "" {
		return append(evidence.Credits(incidents...), credit)
	}
	return evidence.Credits(incidents...)
}

// GuardCredit names the source of what some steps say that a site offers, or returns "".
func GuardCredit(list []advice.Step) string {
	switch {
	case slices.ContainsFunc(list, func(s advice.Step) bool { return s.Kind == steps.Passkey }):
		return "Two-factor and passkeys: 2factorauth (2fa.directory), MIT and CC BY 4.0"
	case slices.ContainsFunc(list, func(s advice.Step) bool { return s.Kind == steps.TwoFactor }):
		return "Two-factor data from 2fa.directory, by 2factorauth"
	}
	return ""
}
