package advice

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pwcompanion/pwcompanion/internal/evidence"
	"github.com/pwcompanion/pwcompanion/internal/plain"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// leakAlerts returns the alerts for leaks and maybes, with the slight maybes apart.
func (p *Portfolio) leakAlerts() (weighty, slight []Alert) {
	var maybes, inVault []Alert
	for _, leak := range p.Leaks {
		if len(leak.Password.Opens()) == 0 {
			continue
		}
		switch a := p.LeakAlert(leak); {
		case leak.Exposure == evidence.Leaked:
			weighty = append(weighty, a)
		case a.Slight:
			slight = append(slight, a)
		case leak.Incident.Kind == evidence.Vault:
			inVault = append(inVault, a)
		default:
			maybes = append(maybes, a)
		}
	}
	return slices.Concat(weighty, inVault, maybes), slight
}

// LeakAlert words a leak of a password that is in use.
func (p *Portfolio) LeakAlert(leak *Leak) Alert {
	pw, incident := leak.Password, leak.Incident
	kind, remedies := KindLeaked, []Remedy{{"See what to change", "pwcompanion plan"}}
	if leak.Exposure == evidence.MaybeLeaked {
		kind, remedies = KindMaybeLeaked, p.settle(leak)
	}
	accounts := pw.Opens()
	a := newAlert(kind, fmt.Sprint(incident.Key, " ", pw.id), accounts)
	a.Site, a.Breach, a.Slight, a.Incidents = incident.Site(), incident.Name, leak.IsSlight(), []*evidence.Incident{incident}

	subject := "It"
	for _, account := range accounts {
		variant := p.variantOf(account, pw)
		p.addAccountFact(&a, incident.Key+" ", account, variant)
		if variant != leak.Variant.ID {
			subject = "It, or a near copy,"
		}
	}
	still := "still opens"
	if !slices.ContainsFunc(accounts, func(account *Account) bool { return !account.InConflict() }) {
		still = "may still open"
	}
	name := "your password"
	if at := leak.landmark(); pw.Memorised && (at == nil || at.Site != incident.Site() || !IsAutomatic(pw.Label)) {
		name = Called(pw.Label, at)
	}
	a.say(fmt.Sprintf("%s. %s %s %s.", leak.story(name), subject, still, plain.List(p.Opened(leak), 4)), remedies[0].Lead, remedies[0].Command)
	for _, other := range remedies[1:] {
		a.orElse(other.Lead, other.Command)
	}
	return a
}

// landmark returns the account by which the user will know a leaked password: at best one that
// the alert is about, and has the very variant that leaked.
func (l *Leak) landmark() *Account {
	return leastFlawed(l.Password.Accounts, func(a *Account) []bool {
		return []bool{a.isQuiet(), a.InConflict(), a.Variant != l.Variant, a.Site == l.Incident.Site()}
	})
}

// story tells what happened to a password, as a sentence without its full stop.
func (l *Leak) story(password string) string {
	in, may := l.Incident, ""
	if l.Exposure == evidence.MaybeLeaked {
		may = "may have "
	}
	told := fmt.Sprintf("%s %sleaked %s in %s", in.Site(), may, password, in.When())
	switch {
	case in.Kind == evidence.Pwned:
		return fmt.Sprintf("Pwned Passwords has %s, so it has leaked from somewhere", password)
	case in.Kind == evidence.Phished && may == "":
		return fmt.Sprintf("A fake %s took %s in %s", in.Site(), password, in.When())
	case in.Kind == evidence.Phished:
		return fmt.Sprintf("A fake %s may have taken %s in %s", in.Site(), password, in.When())
	case in.Kind == evidence.Vault:
		return fmt.Sprintf("The encrypted vaults stolen from %s in %s may give away %s", in.Site(), in.When(), password)
	case in.Reach() < 1:
		return told + " (" + Doubt(in) + ")"
	case in.Kind == evidence.Notice:
		return told + ", by its notice to you"
	case in.Kind == evidence.Disclosed:
		return told + ", in a breach that it disclosed"
	}
	return told
}

// Doubt says why a breach may not have reached the user, or returns "".
func Doubt(in *evidence.Incident) string {
	switch {
	case in.Unverified && in.Concerned != "":
		return "unverified; " + in.Concerned
	case in.Unverified:
		return "unverified"
	}
	return in.Concerned
}

// Reason says in one line that a password is out, or may be.
func (l *Leak) Reason() string {
	in, is, was := l.Incident, "leaked", "was"
	if l.Exposure == evidence.MaybeLeaked {
		is, was = "may have leaked", "may have been"
	}
	switch in.Kind {
	case evidence.Pwned:
		return "Its password is in Pwned Passwords, so it has leaked from somewhere."
	case evidence.Phished:
		return fmt.Sprintf("Its password %s phished by a fake %s in %s.", was, in.Site(), in.When())
	case evidence.Vault:
		return fmt.Sprintf("Its password may be in the vault stolen from %s in %s.", in.Site(), in.When())
	}
	return fmt.Sprintf("Its password %s from %s in %s.", is, in.Site(), in.When())
}

// Opened names the accounts that a leak opens. The breached one goes without
// saying, unless it is alone, others are at its site, or the news is the user's own.
func (p *Portfolio) Opened(leak *Leak) []string {
	if leak.Incident.Login == nil {
		return Names(leak.Password.Opens())
	}
	breached, site := p.byRecord[leak.Record.ID], leak.Incident.Site()
	var names, there []string
	for _, a := range leak.Password.Opens() {
		switch {
		case a != breached && a.Site != site:
			names = append(names, a.Name)
		case a.Name != a.Site:
			there = append(there, cmp.Or(a.Tag, a.User))
		}
	}
	switch {
	case len(there) > 1:
		return append(names, "your accounts there ("+plain.List(there, 3)+")")
	case len(there) == 1:
		return append(names, "your account there ("+there[0]+")")
	case len(names) == 0 || leak.Incident.IsOwnWord() && slices.Contains(leak.Password.Opens(), breached):
		return append(names, "your account there")
	}
	return names
}

// variantOf returns the variant of a base password that an account has, or may have.
func (p *Portfolio) variantOf(a *Account, pw *Password) vaultio.ID {
	for _, v := range a.Verdict.Versions() {
		if a.Password != pw && p.bases[v.Password] == pw {
			return v.Password
		}
	}
	return a.Variant.ID
}
