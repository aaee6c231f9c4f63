package view

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/chances"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/evidence"
	"github.com/pwcompanion/pwcompanion/internal/plain"
)

// Why writes where an account's figures come from.
func (p *Printer) Why(out *companion.Outcome) {
	a := out.Account
	p.Item("", Strong, a.FullName()+", "+advice.FormatID(a.ID))
	fact := func(name, text string) {
		if text != "" {
			p.Item(fmt.Sprintf("  %-12s", name), Normal, text)
		}
	}
	fact("Hosts", plain.List(a.Hosts, 6))
	fact("Same login", plain.List(sisterSites(a), 6))
	fact("Source", plain.List(out.SourceNames(a), 4))
	if sources := oldCopies(out.Portfolio, a); sources != "" {
		fact("Old copy", "in "+sources+", with an earlier password; delete or update it there")
	}
	if a.Profile.CategorySource != "" {
		credited := strings.Replace(a.Profile.CategorySource, "2fa.directory", "2fa.directory, by 2factorauth", 1) // as its terms ask
		fact("Category", a.Profile.Category+", from "+credited)
	}
	fact("Worth", worth(a))
	fact("Password", passwordFacts(a))
	if since := generatedSince(a); !since.IsZero() {
		fact("Generated", "after "+since.Format(time.DateOnly)+", by your word on its source")
	}
	if a.Password != nil {
		fact("Also opens", plain.List(advice.Names(a.Password.Others(a)), 30))
	}
	if a.Password != nil && a.SignsInWith != "" {
		fact("Signs in", "with "+provider(a)+" too")
	}
	fact("Reset via", resetVia(a))
	fact("Can reset", plain.List(advice.Names(out.Dependants(a)), 6))
	if a.TwoFactor {
		fact("Two-factor", fmt.Sprintf("on, so a stolen password gets in only %s of the time (assumed)", plain.Percent(chances.TwoFactorCost)))
	}
	if a.Passkey {
		fact("Passkey", fmt.Sprintf("yes, so the password is phished only %s as often (assumed)", plain.Percent(chances.PasskeyPhishing)))
	}
	if a.Excluded {
		fact("Excluded", "from reports by your vault, so only leaks count")
	}
	if a.Unused {
		fact("Unused", "by your word or because its entry has expired, so no alert names it")
	}
	fact("Skipped", LeftOut(a))
	if n := len(a.Rejected); n > 0 {
		fact("Refused", plain.Count(n, "password")+", by your word, so it is advised no new one to share")
	}
	if !a.Idle.IsZero() {
		fact("Unused", fmt.Sprintf("perhaps: your browser last used it in %d", a.Idle.Year()))
	}
	if a.Lone != "" {
		fact("Alone", "advice has it share with nothing, since "+string(a.Lone))
	}
	if a.Profile.Local {
		fact("Local", "on your own network, so not a site that gets breached")
	}
	p.Blank()
	p.breaches(a)
	p.evidence(a)
	p.forecast(a)
	p.causes(out)
	incidents := slices.Clone(a.Incidents)
	for _, f := range a.Evidence() {
		incidents = append(incidents, f.Incident)
	}
	p.credits("  ", incidents...)
	p.Blank()
	p.doubts(out)
	p.leak(out)
	p.conflict(out)
	p.hints(out)
}

func resetVia(a *advice.Account) string {
	names := advice.Names(a.Gateways())
	if a.Assumed {
		names[0] += " (assumed from its user name)"
	}
	return plain.List(names, 6)
}

func passwordFacts(a *advice.Account) string {
	switch {
	case a.Waits():
		return "none yet"
	case a.Password == nil:
		return "none: it signs in with " + provider(a)
	}
	basis := "measured"
	if a.Variant.Fingerprint == "" {
		basis = "assumed"
	}
	text := fmt.Sprintf("%s; %s, about 10^%.0f guesses (%s)", passwordAt(a), a.Password.Rating(), a.Password.Strength, basis)
	if n := len(a.Password.Variants); n > 1 {
		text += fmt.Sprintf("; one of %d near copies, which count as one", n)
	}
	if a.Password.Pwned {
		text += "; in Pwned Passwords"
	}
	for _, r := range a.Records {
		for _, h := range slices.Backward(r.History) {
			if h.Password == a.Variant.ID {
				return text + "; set " + when(h.Earliest, h.Latest)
			}
		}
	}
	return text
}

// generatedSince returns the date, if any, by which the user cleared an account's
// generated password of a breach.
func generatedSince(a *advice.Account) (since time.Time) {
	for _, in := range a.Incidents {
		since = cmp.Or(since, in.GeneratedSince)
	}
	return since
}

// oldCopies names the sources that have an earlier password for an account.
func oldCopies(p *advice.Portfolio, a *advice.Account) string {
	var names []string
	for _, source := range a.OldCopies() {
		names = append(names, p.SourceName(source))
	}
	slices.Sort(names)
	return plain.List(slices.Compact(names), 3)
}

// evidence gives the factors of the chance that an account's password is out.
func (p *Printer) evidence(a *advice.Account) {
	const most = 8
	findings := a.Evidence()
	if len(findings) == 0 {
		return
	}
	var rows []Row
	for _, f := range findings[:min(len(findings), most)] {
		rows = append(rows, row(Origin(f.Incident), plain.Percent(f.Held), "x "+plain.Percent(f.Incident.Reach()), "x "+plain.Percent(f.Recovered), plain.Percent(f.Chance())))
	}
	if len(findings) > most {
		rows = append(rows, row(fmt.Sprintf("… and %d more", len(findings)-most), "", "", "", plain.Percent(evidence.Out(findings[most:]))))
	}
	if len(findings) > 1 {
		rows = append(rows, Row{Strong, []string{"By any of them", "", "", "", plain.Percent(a.Password.Out)}})
	}
	p.Item("", Strong, "Is the password out already?")
	p.Table([]Column{
		{}, {Title: "Held", Right: true, Fixed: true}, {Title: "Reach", Right: true, Fixed: true},
		{Title: "Recovered", Right: true, Fixed: true}, {Title: "Chance", Right: true, Fixed: true},
	}, rows)
	p.Item("  ", Faint, "The chances that it was in use then, that the breach reached you, and that the thief can read it. Each is assumed, unless certain.")
	if i := slices.IndexFunc(findings, func(f *evidence.Finding) bool { return f.Incident.Kind == evidence.Vault }); i >= 0 {
		master := "is not recorded, and is taken to be fair"
		if strength := findings[i].Incident.Master; strength != nil {
			master = fmt.Sprintf("takes about 10^%.0f guesses", *strength)
		}
		p.Item("  ", Faint, "The vault opens with your master password of that time, which "+master+".")
	}
	p.Blank()
}

// Origin names an incident in a few words.
func Origin(in *evidence.Incident) string {
	switch in.Kind {
	case evidence.Pwned:
		return in.Title
	case evidence.Vault:
		return "The vaults at " + in.Site() + ", " + in.When()
	case evidence.Phished:
		return "A fake " + in.Site() + ", " + in.When()
	}
	return in.Site() + ", " + in.When()
}

// forecast gives the factors of the chance that a future breach yields the password.
func (p *Printer) forecast(a *advice.Account) {
	profile := a.Profile
	if profile.Local || a.Password == nil && !a.Waits() {
		return // nothing leaks here
	}
	p.Item("", Strong, "Forecast for "+horizon(a)+" (rough: it could be off severalfold)")
	p.Table([]Column{{}, {Right: true, Fixed: true}, {Fixed: true}}, []Row{
		row("Listed breaches a year, for such sites", fmt.Sprintf("%.2g%%", 100*profile.BaseRate), "measured"),
		row("Factor for its own past breaches", fmt.Sprintf("x %.2g", profile.HistoryFactor), "estimated"),
		row("Factor for breaches that are never listed", fmt.Sprintf("x %.2g", profile.UnderReporting), "assumed"),
		{Strong, []string{"Chance of a breach here", plain.Percent(profile.Chance()), ""}},
		row(fmt.Sprintf("Chance it yields the password (storage: %s)", profile.Storage), plain.Percent(a.Recovery()), "assumed"),
	})
	p.Blank()
}

// causes takes the chance of losing an account apart.
func (p *Printer) causes(out *companion.Outcome) {
	a := out.Account
	// Rounding the running sum, and not each row, makes the column add up.
	digits := 0
	if a.LossChance < 0.095 || a.LossChance > 0.99 && a.LossChance < 1 {
		digits = 1
	}
	scale := math.Pow10(digits)
	percent := func(units float64) string { return fmt.Sprintf("%.*f%%", digits, units/scale) }
	var rows []Row
	var sum, shown float64
	for _, c := range out.Causes(a) {
		sum += c.Adds
		if c.Alone <= 0 {
			continue
		}
		if name, basis := way(a, c.Way); name != "" {
			units := math.Round(100 * scale * sum)
			alone := plain.Percent(c.Alone)
			if digits > 0 && c.Alone >= 0.001 {
				alone = percent(100 * scale * c.Alone)
			}
			rows, shown = append(rows, row(name, alone, percent(units-shown), basis)), units
		}
	}
	p.Item("", Strong, "How someone could get in, within "+horizon(a))
	p.Table([]Column{{}, {Title: "Alone", Right: true, Fixed: true}, {Title: "Adds", Right: true, Fixed: true}, {Fixed: true}},
		append(rows, Row{Strong, []string{"Chance of losing this account", "", percent(shown), ""}}))
}

// way words one way into an account, and says what its chance rests on.
func way(a *advice.Account, way advice.Way) (name, basis string) {
	where := "here"
	if a.Password == nil && !a.Waits() {
		where = "at " + a.SignsInWith
	}
	switch way {
	case advice.AlreadyOut:
		return "The password is out already", ""
	case advice.Breached:
		return "A breach " + where + " yields the password", ""
	case advice.Guessed:
		return "It is guessed at the login page", "assumed"
	case advice.Phished:
		return "It is phished", "assumed"
	case advice.Elsewhere:
		return "It leaks through " + plain.Count(len(a.Password.Accounts)-1, "other account"), ""
	}
	if a.Gateway == nil {
		return "", ""
	}
	return "Through " + a.Gateway.Name, ""
}
