package view

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/evidence"
	"github.com/pwcompanion/pwcompanion/internal/plain"
)

// Breaches writes a table of the breaches at the user's sites.
func (p *Printer) Breaches(v *companion.View) {
	incidents := v.Breaches()
	if len(incidents) == 0 {
		p.Command("No breach of passwords is known at your sites. Most are never listed, so if a site tells you of one",
			"pwcompanion breach add SITE --date DATE")
		return
	}
	var rows []Row
	for _, in := range incidents {
		style, took := Normal, "no"
		switch {
		case in.Current == evidence.Leaked && !isRemoved(v, in):
			style, took = Danger, "leaked"
		case in.Current == evidence.MaybeLeaked && !isRemoved(v, in):
			style, took = Warn, "maybe"
		case max(in.Current, in.Earlier) == evidence.Leaked:
			took = "earlier"
		case max(in.Current, in.Earlier) == evidence.MaybeLeaked:
			took = "earlier?"
		case len(in.Findings) > 0 && in.Reach() > 0:
			took = "unlikely"
		}
		site := in.Site()
		if in.Kind == evidence.Vault {
			site += " (your vault)"
		} else if in.Login != nil {
			if a := v.Account(in.Login[0].ID); a != nil && a.Site == site {
				site = a.Name
			}
		}
		known := cmp.Or(string(in.Answer), string(in.Kind))
		rows = append(rows, Row{style, []string{site, in.Name, in.Date.Format("2006-01"), known, plain.Percent(in.Reach()), took}})
	}
	p.Table([]Column{
		{Title: "Site"}, {Title: "Name"}, {Title: "When", Fixed: true}, {Title: "Known", Fixed: true},
		{Title: "Reach", Right: true, Fixed: true}, {Title: "Yours", Fixed: true},
	}, rows)
	p.Item("", Faint, "Reach is the chance that an account of that time was in it. Yours says whether it took your password, "+
		"or an earlier one. For more: pwcompanion why SITE")
	p.credits("", incidents...)
}

func isRemoved(v *companion.View, in *evidence.Incident) bool {
	return in.Login != nil && v.Account(in.Login[0].ID) == nil
}

// credits names where some incidents are known from.
func (p *Printer) credits(indent string, incidents ...*evidence.Incident) {
	for _, credit := range evidence.Credits(incidents...) {
		p.Item(indent, Faint, credit)
	}
}

// Heard writes what the user said of some breaches, and what follows from it.
func (p *Printer) Heard(h *companion.Heard) {
	var names []string
	for _, word := range h.Words {
		names = append(names, word.Name)
	}
	slices.Sort(names)
	which := fmt.Sprintf("%s at %s", plain.List(slices.Compact(names), 4), h.Site)
	switch kind := h.Words[0].Kind; kind {
	case string(evidence.Denied):
		p.Text("Recorded: you were not in " + which + ". A breach that becomes known later will still count.")
		return
	case string(evidence.Confirmed):
		p.Text("Recorded: you were in " + which + ".")
	case string(evidence.Phished):
		p.Text(fmt.Sprintf("Recorded: you gave your password for %s away in %s.", h.Site, h.Touched[0].When()))
	default:
		p.Text(fmt.Sprintf("Recorded: %s lost passwords in %s.", h.Site, h.Touched[0].When()))
	}
	switch {
	case p.heardLeaks(h):
		if leak := h.Leaks()[0]; leak.Incident.Kind == evidence.Phished && leak.Exposure == evidence.Leaked &&
			leak.Holding == len(leak.Record.History)-1 && leak.Record.History[leak.Holding].Latest.After(leak.Incident.Until) {
			p.Command("If that is not the password that you gave away, say when you set it", "pwcompanion set "+h.Reference(leak.Record)+" --since DATE")
		}
	case h.Touched[0].Login == nil && h.Touched[0].Kind != evidence.Vault:
		p.Command("No account of yours is recorded there, so nothing follows yet. If you had one",
			"pwcompanion add "+plain.Arg(h.Site)+" --password LABEL --since DATE")
	case slices.ContainsFunc(h.Touched, func(in *evidence.Incident) bool { return len(in.Findings) > 0 }):
		p.Text("The password that you had there at the time opens no account that you still use.")
	default:
		p.Text("No password that is recorded there is as old, so nothing follows. If one is, correct its date with pwcompanion set.")
	}
}

// TakenBack writes what breach remove took back.
func (p *Printer) TakenBack(h *companion.Heard) {
	var said []string
	for _, word := range h.Words {
		if said = append(said, evidence.NameOf(word)); word.Name != "" {
			said[len(said)-1] += " (" + word.Kind + ")"
		}
	}
	p.Text(fmt.Sprintf("Took back your word at %s: %s.", h.Site, plain.List(slices.Compact(said), 6)))
	p.heardLeaks(h)
}

func (p *Printer) heardLeaks(h *companion.Heard) (some bool) {
	const most = 3
	leaks := h.Leaks()
	for _, leak := range leaks[:min(len(leaks), most)] {
		p.alert(h.LeakAlert(leak), true)
	}
	if len(leaks) > most {
		p.Text(fmt.Sprintf("… and %s: pwcompanion status --all", plain.Count(len(leaks)-most, "more password")))
	}
	if len(leaks) > 0 {
		p.credits("  ", h.Touched...)
	}
	return len(leaks) > 0
}

// breaches tells what each breach of its site means for an account.
func (p *Printer) breaches(a *advice.Account) {
	if len(a.Incidents) == 0 {
		return
	}
	p.Item("", Strong, "Breaches of this site")
	for _, in := range slices.Backward(a.Incidents) {
		date := fmt.Sprintf("  %-10s  ", dateOf(in))
		p.Item(date, Normal, cmp.Or(in.Title, in.Name)+": "+verdict(a, in)+".")
		indent := strings.Repeat(" ", len(date))
		if extent := extent(in); extent != "" {
			p.Item(indent, Normal, extent)
		}
		if in.Source != "" {
			p.Line(Faint, indent+in.Source)
		}
	}
	p.Blank()
}

// dateOf gives the user's own word no more exactly than they did.
func dateOf(in *evidence.Incident) string {
	switch days := in.Until.Sub(in.From).Hours() / 24; {
	case in.IsOwnWord() && days > 31:
		return in.Date.Format("2006")
	case in.IsOwnWord() && days > 1:
		return in.Date.Format("2006-01")
	}
	return in.Date.Format(time.DateOnly)
}

// extent tells how far a breach went.
func extent(in *evidence.Incident) string {
	var facts []string
	if in.Kind == evidence.Disclosed {
		facts = append(facts, "Disclosed by the company on "+in.Added.Format(time.DateOnly)+".")
	}
	if in.Accounts > 0 {
		facts = append(facts, thousands(in.Accounts)+agree(in.Accounts, " account.", " accounts."))
	}
	if in.Passwords && in.Concerned != "" {
		facts = append(facts, "It concerned "+in.Concerned+".")
	}
	if in.Passwords && in.Unverified {
		facts = append(facts, "It is unverified.")
	}
	if in.Answer == evidence.Confirmed {
		facts = append(facts, "You say that you were in it.")
	}
	return strings.Join(facts, " ")
}

func thousands(n int) string {
	if n < 1000 {
		return fmt.Sprint(n)
	}
	return fmt.Sprintf("%s,%03d", thousands(n/1000), n%1000)
}

func verdict(a *advice.Account, in *evidence.Incident) string {
	switch {
	case in.Fabricated:
		return "thought to be fabricated, so not counted"
	case !in.Passwords:
		return "took none of the site's passwords"
	case in.Kind == evidence.Phished:
		return "by your word, it took " + cmp.Or(strings.TrimSuffix(whose(in), " among them"), "none that is recorded")
	}
	took := fmt.Sprintf("took passwords (storage: %s), ", in.Storage)
	switch {
	case whose(in) != "":
		return took + whose(in)
	case in.Answer == evidence.Denied:
		return took + "but you say that you were not in it"
	case len(in.Findings) > 0:
		return took + "too few for yours to be likely"
	case a.Password == nil && !a.Waits():
		return took + "but you had none there"
	}
	return took + "before you set yours"
}

// whose says which of an account's passwords an incident took, or returns "".
func whose(in *evidence.Incident) string {
	switch {
	case in.Current == evidence.Leaked:
		return "yours among them"
	case in.Current == evidence.MaybeLeaked:
		return "perhaps yours"
	case in.Earlier == evidence.Leaked:
		return "an earlier one of yours among them"
	case in.Earlier == evidence.MaybeLeaked:
		return "perhaps an earlier one of yours"
	}
	return ""
}
