package view

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/evidence"
	"github.com/pwcompanion/pwcompanion/internal/health"
	"github.com/pwcompanion/pwcompanion/internal/plain"
	"github.com/pwcompanion/pwcompanion/internal/steps"
)

// screen is the lines of a small terminal, less one for the prompt.
const screen = 23

// height returns how many lines some text takes in such a terminal.
func height(text string) (n int) {
	for line := range strings.Lines(text) {
		n += 1 + max(ansi.StringWidth(line)-1, 0)/width
	}
	return n
}

// Status writes what needs attention: on one screen, or else all of it.
func (p *Printer) Status(o *companion.Overview, daemon health.State, all bool) {
	if len(o.Accounts) == 0 {
		p.daemonCaveats(o, daemon, all)
		p.alerts(o.Alerts, len(o.Alerts), all)
		p.Begin()
		return
	}
	if all {
		p.status(o, daemon, len(o.Alerts), len(o.Passwords), true)
		return
	}
	var page bytes.Buffer
	for _, limit := range []struct{ alerts, passwords int }{{6, 8}, {4, 6}, {3, 5}, {3, 3}, {2, 3}, {1, 3}, {1, 1}} {
		page.Reset()
		p.To(&page).status(o, daemon, limit.alerts, limit.passwords, false)
		if height(page.String()) <= screen {
			break
		}
	}
	_, _ = page.WriteTo(p) // Err has any failure
}

// Begin tells a user with no data how to begin.
func (p *Printer) Begin() {
	p.Text("No accounts yet.")
	p.Blank()
	p.Command("To see it work on made-up accounts", "pwcompanion demo")
	p.Command("To read your password manager's vault or export", "pwcompanion import FILE")
	p.Command("To record one account, and be told which password it should get", "pwcompanion add github.com")
}

func (p *Printer) status(o *companion.Overview, daemon health.State, alerts, passwords int, all bool) {
	p.Item("", Strong, Census(o.Portfolio))
	if feed := companion.BreachFeed(o.Feeds.Status()); feed.Updated.IsZero() {
		p.Item("", Warn, "No breach data: figures use base rates, and leaks go unnoticed.")
	} else {
		p.Item("", Faint, "Breach data from Have I Been Pwned (haveibeenpwned.com), "+Age(feed, o.Now)+".")
	}
	p.daemonCaveats(o, daemon, all)
	p.caveats(o.Portfolio, all)
	p.Blank()
	// The last line speaks for a re-split that is among the first steps.
	promised := !all && slices.ContainsFunc(o.Plan.Steps[:min(len(o.Plan.Steps), steps.Few)], func(s advice.Step) bool { return s.Change != nil })
	weighty := slices.DeleteFunc(slices.Clone(o.Alerts), func(a advice.Alert) bool { return a.Slight || promised && a.Kind == advice.KindReSplit })
	// Reuse matters more than the slight maybes, so they come after it if there is room.
	if len(weighty) >= alerts {
		p.alerts(o.Alerts, alerts, all)
		p.passwords(o.Portfolio, passwords)
	} else {
		p.alerts(weighty, alerts, all)
		p.passwords(o.Portfolio, passwords)
		p.alerts(slices.DeleteFunc(slices.Clone(o.Alerts), func(a advice.Alert) bool { return !a.Slight }), alerts-len(weighty), all)
	}
	p.nextStep(o, daemon)
}

// caveats says what no alert will tell the user of.
func (p *Printer) caveats(portfolio *advice.Portfolio, all bool) {
	if n := len(portfolio.Unchecked()); n > 0 {
		p.Item("", Warn, fmt.Sprintf("%s unchecked, with no address: pwcompanion list --unchecked", plain.Count(n, "account")+agree(n, " is", " are")))
	}
	if unused := portfolio.UnusedAndExposed(); len(unused) > 0 {
		p.Item("", Warn, "Marked unused, on a password that has or may have leaked: "+plain.List(advice.Names(unused), 2)+".")
	}
	if n, exposed := portfolio.Skipped(); exposed > 0 {
		p.Message(Warn, fmt.Sprintf("%d skipped, %d on a leaked or doubtful password: pwcompanion list --skipped", n, exposed))
	} else if n > 0 {
		p.Message(Faint, fmt.Sprintf("%d skipped: pwcompanion list --skipped", n))
	}
	copied := slices.DeleteFunc(slices.Clone(portfolio.Accounts), func(a *advice.Account) bool { return len(a.OldCopies()) == 0 })
	if all && len(copied) > 0 {
		p.Item("", Faint, "A source still has an earlier password for "+plain.List(advice.Names(copied), 6)+"; pwcompanion why SITE says which.")
	}
}

// Census counts the accounts by what kind of password they have.
func Census(p *advice.Portfolio) string {
	var sharing, shared, own, signedIn, waiting int
	for _, a := range p.Accounts {
		switch {
		case a.Waits():
			waiting++
		case a.Password == nil:
			signedIn++
		case len(a.Password.Accounts) == 1:
			own++
		default:
			if sharing++; a.Password.Accounts[0] == a {
				shared++
			}
		}
	}
	var parts []string
	if sharing > 0 {
		parts = append(parts, fmt.Sprintf("%d share %s", sharing, plain.Count(shared, "password")))
	}
	if own > 0 {
		parts = append(parts, fmt.Sprintf("%d %s", own, agree(own, "has its own", "have their own")))
	}
	if signedIn > 0 {
		parts = append(parts, fmt.Sprintf("%d %s in with another", signedIn, agree(signedIn, "signs", "sign")))
	}
	if waiting > 0 {
		parts = append(parts, fmt.Sprintf("%d %s for a password", waiting, agree(waiting, "waits", "wait")))
	}
	return plain.Count(len(p.Accounts), "account") + ": " + strings.Join(parts, ", ") + "."
}

func agree(n int, one, many string) string {
	if n == 1 {
		return one
	}
	return many
}

// passwords lists the memorised passwords in use, those with most at risk first.
func (p *Printer) passwords(portfolio *advice.Portfolio, limit int) {
	shared := Riskiest(portfolio)
	if len(shared) == 0 {
		return
	}
	var rows []Row
	for _, pw := range shared[:min(len(shared), limit)] {
		style, outlook := outlook(pw)
		rows = append(rows, Row{style, []string{pw.Label, fmt.Sprint(len(pw.Accounts)), outlook, pw.Landmark(nil).Name}})
	}
	p.Table([]Column{
		{Title: "Label"}, {Title: "Accounts", Right: true, Fixed: true},
		{Title: "Chance to leak in " + horizon(shared[0].Accounts[0]), Fixed: true}, {Title: "The password at"},
	}, rows)
	if len(shared) > limit {
		p.Line(Faint, fmt.Sprintf("  … and %d more: pwcompanion password list", len(shared)-limit))
	}
	p.Blank()
}

// Riskiest returns the memorised passwords in use: the leaked ones, then those
// with the most to lose.
func Riskiest(p *advice.Portfolio) []*advice.Password {
	atRisk := make(map[*advice.Password]float64)
	var shared []*advice.Password
	for _, pw := range p.Passwords {
		if pw.Memorised && len(pw.Accounts) > 0 {
			shared = append(shared, pw)
			for _, a := range pw.Accounts {
				atRisk[pw] += a.Value * pw.Chance
			}
		}
	}
	slices.SortStableFunc(shared, func(a, b *advice.Password) int {
		return cmp.Or(cmp.Compare(b.Exposure, a.Exposure), cmp.Compare(atRisk[b], atRisk[a]))
	})
	return shared
}

func outlook(pw *advice.Password) (Style, string) {
	switch pw.Exposure {
	case evidence.Leaked:
		return Danger, "leaked"
	case evidence.MaybeLeaked:
		return Warn, "may have leaked"
	}
	return Normal, Bar(pw.Chance)
}

func (p *Printer) promise(text string) {
	p.Text(text + ".")
	fmt.Fprintf(p, "  See them: %s    Go through them: %s\n", p.Paint(Action, "pwcompanion plan"), p.Paint(Action, "pwcompanion fix"))
}

func (p *Printer) nextStep(o *companion.Overview, daemon health.State) {
	has := func(test func(advice.Step) bool) bool { return slices.ContainsFunc(o.Plan.Steps, test) }
	reSplit := slices.ContainsFunc(o.Alerts, func(a advice.Alert) bool { return a.Kind == advice.KindReSplit })
	switch {
	case reSplit || has(func(s advice.Step) bool { return s.Account.IsLeaked() }):
		p.promise(Promise(o))
	case len(o.Alerts) > 0 && o.Alerts[0].Kind == advice.KindConflict:
		p.Text("Next, settle the conflict above.")
	case len(o.Alerts) > 0:
		p.Command("Next", o.Alerts[0].Command)
	case len(daemon.Faults(o.Now)) > 0:
		p.Command("No alerts, but the daemon may not tell you of the next. To mend that", "pwcompanion doctor")
	case companion.BreachFeed(o.Feeds.Status()).Location != "" && BaseRates(o.Feeds) != "":
		p.Command("No alerts, but nothing has been checked against breaches. Next", "pwcompanion refresh")
	case len(o.Unchecked()) > 0:
		p.Command("No alerts, but not every account could be checked. To give one its address",
			"pwcompanion set "+o.Reference(slices.MinFunc(o.Unchecked(), advice.ByValue).Records[0])+" --site SITE")
	case !daemon.Running && !has(func(s advice.Step) bool { return s.Kind == steps.TwoFactor || s.Kind == steps.Close }):
		p.Command("No alerts. To hear of new breaches without asking, start the daemon", "pwcompanion service install")
	case len(o.Plan.Steps) > 0:
		p.promise("No alerts. " + Promise(o))
	default:
		p.Item("", Good, "Nothing to do. The daemon will tell you when there is.")
	}
}
