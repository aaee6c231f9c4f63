package advice

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pwcompanion/pwcompanion/breachdb"
	"github.com/pwcompanion/pwcompanion/internal/plain"
)

// Kind is what an alert is about.
type Kind string

// The kinds of alert, the most pressing first.
const (
	KindLeaked       Kind = "leaked"
	KindMaybeLeaked  Kind = "maybe-leaked"
	KindSlotIn       Kind = "slot-in"
	KindWeak         Kind = "weak"
	KindReSplit      Kind = "re-split"
	KindSourceFailed Kind = "source-failed"
	KindStaleFeed    Kind = "stale-feed"
)

// Title words a kind for a heading. It names no site.
func (k Kind) Title() string {
	return map[Kind]string{
		KindLeaked:       "A password has leaked",
		KindMaybeLeaked:  "A password may have leaked",
		KindSlotIn:       "A new account to slot in",
		KindWeak:         "Weak passwords",
		KindReSplit:      "A re-split is worth it",
		KindSourceFailed: "A vault cannot be read",
		KindStaleFeed:    "Breach data is out of date",
	}[k]
}

// Credit goes wherever breach data is shown, as its licence asks.
const Credit = "Breach data: Have I Been Pwned (https://haveibeenpwned.com), CC BY 4.0"

// An Alert is something that needs the user's attention.
type Alert struct {
	ID       string   `json:"id"`
	Kind     Kind     `json:"kind"`
	Message  string   `json:"message"`
	Site     string   `json:"site"`
	Breach   string   `json:"breach"`
	Accounts []string `json:"accounts"`
	Command  string   `json:"command"`         // the next step
	Parts    []Alert  `json:"parts,omitempty"` // the alerts that a summary stands for

	// Brief is Message without the next step.
	Brief string `json:"-"`
	// facts are what the alert says, in pieces. An alert that only loses pieces
	// is not news.
	facts []string
}

// A StaleFeed is a breach feed that is not being kept up to date.
type StaleFeed struct {
	Updated time.Time // zero if there has never been a copy
	Failure string    // empty if nothing has tried to refresh it
}

// maxMaybes is the most maybe-leaked alerts that are not made one summary.
const maxMaybes = 3

// Alerts returns the open alerts, the most pressing first. stale may be nil.
func (p *Portfolio) Alerts(plan *Plan, stale *StaleFeed) []Alert {
	marks := p.marks()
	alerts := slices.DeleteFunc(p.raised(plan, stale), marks.dismissed)
	isMaybe := func(a Alert) bool { return a.Kind == KindMaybeLeaked }
	if first := slices.IndexFunc(alerts, isMaybe); first >= 0 {
		end := first + 1
		for end < len(alerts) && isMaybe(alerts[end]) {
			end++
		}
		if end-first > maxMaybes {
			alerts = slices.Replace(alerts, first, end, summariseMaybes(slices.Clone(alerts[first:end])))
		}
	}
	return alerts
}

// raised returns every alert that the data supports, dismissed or not.
func (p *Portfolio) raised(plan *Plan, stale *StaleFeed) []Alert {
	alerts := []Alert{}
	for _, exposure := range []Exposure{Leaked, MaybeLeaked} {
		for _, leak := range p.Leaks {
			if leak.Exposure == exposure && len(leak.Password.Accounts) > 0 {
				alerts = append(alerts, p.LeakAlert(leak))
			}
		}
	}
	for _, w := range p.Waiting() {
		alerts = append(alerts, p.slotInAlert(w))
	}
	if weak := p.weakAccounts(); len(weak) > 0 {
		alerts = append(alerts, weakAlert(weak))
	}
	if len(plan.Changes) > plan.Urgent && plan.Gain() >= p.Settings.MinGain {
		alerts = append(alerts, reSplitAlert(plan))
	}
	for _, s := range p.records.Sources {
		if s.Failure != "" {
			a := newAlert(KindSourceFailed, fmt.Sprint(s.ID), nil)
			a.say(fmt.Sprintf("%s cannot be read: %s.", s.Name, strings.TrimSuffix(s.Failure, ".")), "Check it with", "pwcompanion doctor")
			a.addFact("%d %d", s.ID, s.FailingSince.Unix())
			alerts = append(alerts, a)
		}
	}
	if stale != nil {
		alerts = append(alerts, staleAlert(stale))
	}
	return alerts
}

// newAlert starts an alert whose ID stays the same as long as its subject does.
func newAlert(kind Kind, subject string, accounts []*Account) Alert {
	sum := sha256.Sum256([]byte(string(kind) + " " + subject))
	return Alert{ID: hex.EncodeToString(sum[:4]), Kind: kind, Accounts: SiteNames(accounts)}
}

func (a *Alert) say(brief, lead, command string) {
	a.Brief, a.Command = plain.Line(brief), command
	a.Message = fmt.Sprintf("%s %s: %s", a.Brief, lead, command)
}

func (a *Alert) addFact(format string, args ...any) {
	a.facts = append(a.facts, string(a.Kind)+" "+fmt.Sprintf(format, args...))
}

// Site names the breached site, which for an account with several need not be
// the one that it is listed under.
func (l *Leak) Site() string {
	if site, err := breachdb.ParseSite(l.Breach.Domain); err == nil {
		return site.Name
	}
	return l.Record.Site
}

// When gives the month of the breach, or its year if that is all that is known.
func (l *Leak) When() string {
	if l.Breach.Date.YearDay() == 1 {
		return l.Breach.Date.Format("2006")
	}
	return l.Breach.Date.Format("January 2006")
}

// LeakAlert words a leak of a password that is in use.
func (p *Portfolio) LeakAlert(leak *Leak) Alert {
	pw := leak.Password
	kind, verb, lead, command := KindLeaked, "leaked", "See what to change", "pwcompanion plan"
	if leak.Exposure == MaybeLeaked {
		kind, verb = KindMaybeLeaked, "may have leaked"
		lead, command = p.settle(leak)
	}
	a := newAlert(kind, fmt.Sprint(leak.Breach.Name, " ", pw.id), pw.Accounts)
	a.Site, a.Breach = leak.Site(), leak.Breach.Name

	name, subject := "your password", "It"
	if pw.Memorised {
		name = fmt.Sprintf("password %q", pw.Label)
	}
	for _, account := range pw.Accounts {
		a.addFact("%s %d %d", leak.Breach.Name, account.ID, account.Variant.ID)
		if account.Variant.ID != leak.Record.History[leak.Holding].Password {
			subject = "It, or a near copy,"
		}
	}
	opens := slices.DeleteFunc(slices.Clone(a.Accounts), func(site string) bool { return site == a.Site || site == leak.Record.Site })
	if len(opens) == 0 {
		opens = []string{"your account there"}
	}
	a.say(fmt.Sprintf("%s %s %s in %s. %s still opens %s.", a.Site, verb, name, leak.When(), subject, plain.List(opens, 4)), lead, command)
	return a
}

// settle returns the one command that turns a maybe into a yes or a no.
func (p *Portfolio) settle(leak *Leak) (lead, command string) {
	ref := p.Reference(leak.Record)
	switch {
	case leak.Undated == len(leak.Record.History)-1:
		return "Say when you last set the password there", "pwcompanion set " + ref + " --since DATE"
	case leak.Undated >= 0:
		return "Say when you set the earlier password there", "pwcompanion set " + ref + " --earlier-since DATE"
	case leak.Password.Memorised:
		return "The dates are too close to tell, so change it everywhere, then",
			"pwcompanion password replace " + plain.Arg(leak.Password.Label)
	}
	return "The dates are too close to tell, so change it, then",
		"pwcompanion done " + p.Reference(leak.Password.Accounts[0].Records[0]) + " --unique"
}

func summariseMaybes(parts []Alert) Alert {
	a := newAlert(KindMaybeLeaked, "summary", nil)
	a.Parts = parts
	var sites []string
	for _, part := range parts {
		a.facts = append(a.facts, part.facts...)
		a.Accounts = append(a.Accounts, part.Accounts...)
		sites = append(sites, part.Site)
	}
	sites, a.Accounts = distinct(sites), distinct(a.Accounts)
	a.say(fmt.Sprintf("%s may have taken passwords that you still use, at %s.", plain.Count(len(parts), "breach"), plain.List(sites, 3)),
		"Say when you set them", "pwcompanion review")
	return a
}

func (p *Portfolio) slotInAlert(w Waiting) Alert {
	account := w.Account
	a := newAlert(KindSlotIn, fmt.Sprint(account.ID), []*Account{account})
	a.Site = account.Site
	a.addFact("%d %s", account.ID, w.Advised.Label)

	brief := account.Site + " needs a password."
	if account.Password != nil {
		brief = fmt.Sprintf("%s is new and shares password %q with %s.", account.Site, account.Label(),
			plain.List(SiteNames(account.Password.Others(account)), 1))
	}
	switch c := w.Advised; {
	case c.Label == "":
		brief += " Give it one of its own."
	case c.Label == account.Label():
		brief += " No other that you remember is better."
	case c.New:
		brief += fmt.Sprintf(" Give it a new one, labelled %q.", c.Label)
	default:
		brief += fmt.Sprintf(" Give it %q.", c.Label)
	}
	if w.Advised.Label != "" {
		brief += fmt.Sprintf(" One of its own would add %s less risk.", plain.Percent(OwnSaving(w.Advised, w.Own)))
	}
	a.say(brief, "Then", "pwcompanion done "+p.Reference(account.Records[0]))
	return a
}

// OwnSaving returns the share of a choice's cost that a password of the
// account's own would save.
func OwnSaving(c, own Choice) float64 { return max(share(c.AddedLoss-own.AddedLoss, c.AddedLoss), 0) }

func (p *Portfolio) weakAccounts() []*Account {
	var weak []*Account
	for _, a := range p.Accounts {
		if a.Password != nil && a.Password.IsWeak() && a.Password.Exposure != Leaked && !a.Excluded {
			weak = append(weak, a)
		}
	}
	slices.SortFunc(weak, ByValue)
	return weak
}

func weakAlert(weak []*Account) Alert {
	a := newAlert(KindWeak, "summary", weak)
	for _, account := range weak {
		a.addFact("%d %d", account.ID, account.Variant.ID)
	}
	a.say(fmt.Sprintf("A password that is easy to guess opens %s.", plain.List(a.Accounts, 3)), "List them", "pwcompanion list --weak")
	return a
}

func reSplitAlert(plan *Plan) Alert {
	var accounts []*Account
	for _, c := range plan.Changes[plan.Urgent:] {
		accounts = append(accounts, c.Account)
	}
	a := newAlert(KindReSplit, "plan", accounts)
	for _, account := range accounts {
		a.addFact("%d %d", account.ID, account.Variant.ID)
	}
	a.say(fmt.Sprintf("%s would remove %s of your avoidable risk.", plain.Count(len(accounts), "password change"), plain.Percent(plan.Gain())),
		"See which", "pwcompanion plan")
	return a
}

func staleAlert(stale *StaleFeed) Alert {
	a := newAlert(KindStaleFeed, "breaches", nil)
	a.addFact("%d", stale.Updated.Unix())
	brief := "There is no breach data, so leaks go unnoticed"
	if !stale.Updated.IsZero() {
		brief = "Breach data is from " + stale.Updated.Format(time.DateOnly) + ", so newer leaks go unnoticed"
	}
	if stale.Failure != "" {
		brief += " (" + stale.Failure + ")"
	}
	a.say(brief+".", "Try", "pwcompanion refresh")
	return a
}
