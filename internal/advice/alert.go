package advice

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/evidence"
	"github.com/pwcompanion/pwcompanion/internal/plain"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// Kind is what an alert is about.
type Kind string

// The kinds of alert, the most pressing first.
const (
	KindLeaked       Kind = "leaked"
	KindMaybeLeaked  Kind = "maybe-leaked"
	KindConflict     Kind = "conflict"
	KindSlotIn       Kind = "slot-in"
	KindWeak         Kind = "weak"
	KindReSplit      Kind = "re-split"
	KindSourceFailed Kind = "source-failed"
	KindStaleFeed    Kind = "stale-feed"
	// KindDaemon is not among the open alerts. The daemon sends it when it cannot work.
	KindDaemon Kind = "daemon"
)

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

	// Brief is Message without the next step, and Lead the words that lead to that.
	Brief        string   `json:"-"`
	Lead         string   `json:"-"`
	Alternatives []Remedy `json:"-"`
	// Incidents are those that it tells of. Slight marks a maybe that goes last.
	Incidents []*evidence.Incident `json:"-"`
	Slight    bool                 `json:"-"`
	// facts are what the alert says, in pieces. An alert that only loses pieces
	// is not news.
	facts []string
	// ofEntries marks a conflict between the entries of one source.
	ofEntries bool

	Subjects []*Account `json:"-"` // behind Accounts
	Reminder bool       `json:"-"` // it is being delivered once more
}

// A Remedy is a command, with the words that say when to run it.
type Remedy struct{ Lead, Command string }

// A StaleFeed is a breach feed that is not being kept up to date.
type StaleFeed struct {
	Updated time.Time // zero if there has never been a copy
	Failure string    // empty if nothing has tried to refresh it
}

// maxAlike is the most maybes, or conflicts, that are not made one summary.
const maxAlike = 3

// Alerts returns the open alerts, the most pressing first. stale may be nil.
func (p *Portfolio) Alerts(plan *Plan, stale *StaleFeed) []Alert {
	alerts := slices.DeleteFunc(p.raised(plan, stale), p.marks().dismissed)
	return summarise(summariseMaybes(alerts), maxAlike, func(a Alert) bool { return a.ofEntries }, summariseConflicts)
}

// summarise replaces a run of alike alerts, if there are more than most, by their summary.
func summarise(alerts []Alert, most int, alike func(Alert) bool, summary func([]Alert) Alert) []Alert {
	first := slices.IndexFunc(alerts, alike)
	end := first + 1
	for end < len(alerts) && alike(alerts[end]) {
		end++
	}
	if first < 0 || end-first <= most {
		return alerts
	}
	return slices.Replace(alerts, first, end, summary(slices.Clone(alerts[first:end])))
}

// newSummary starts an alert that stands for others, and returns their sites.
func newSummary(subject string, parts []Alert) (a Alert, sites []string) {
	a = newAlert(parts[0].Kind, subject, nil)
	a.Parts, a.Slight = parts, parts[0].Slight
	for _, part := range parts {
		a.facts = append(a.facts, part.facts...)
		a.Accounts = append(a.Accounts, part.Accounts...)
		a.Subjects = append(a.Subjects, part.Subjects...)
		a.Incidents = append(a.Incidents, part.Incidents...)
		sites = append(sites, part.Site)
	}
	a.Accounts = distinct(a.Accounts)
	return a, distinct(sites)
}

// raised returns every alert that the data supports, dismissed or not.
func (p *Portfolio) raised(plan *Plan, stale *StaleFeed) []Alert {
	weighty, slight := p.leakAlerts()
	alerts := append([]Alert{}, weighty...)
	alerts = append(alerts, p.conflictAlerts()...)
	for _, w := range p.Waiting() {
		alerts = append(alerts, p.slotInAlert(w))
	}
	if weak := p.weakAccounts(); len(weak) > 0 {
		alerts = append(alerts, p.weakAlert(weak))
	}
	if plan.reSplitGain > 0 && plan.reSplitGain >= p.Settings.MinGain {
		alerts = append(alerts, p.reSplitAlert(plan))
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
	return append(alerts, slight...)
}

// newAlert starts an alert whose ID stays the same as long as its subject does.
func newAlert(kind Kind, subject string, accounts []*Account) Alert {
	sum := sha256.Sum256([]byte(string(kind) + " " + subject))
	return Alert{ID: hex.EncodeToString(sum[:4]), Kind: kind, Accounts: SiteNames(accounts), Subjects: accounts}
}

func (a *Alert) say(brief, lead, command string) {
	a.Brief, a.Lead, a.Command = plain.Line(brief), lead, command
	a.Message = fmt.Sprintf("%s %s: %s", a.Brief, lead, command)
}

// orElse offers another way to settle an alert.
func (a *Alert) orElse(lead, command string) {
	a.Alternatives = append(a.Alternatives, Remedy{lead, command})
	a.Message += fmt.Sprintf(" (%s: %s)", lead, command)
}

func (a *Alert) addFact(format string, args ...any) {
	a.facts = append(a.facts, string(a.Kind)+" "+fmt.Sprintf(format, args...))
}

// addAccountFact adds the fact that an account has a password. If that was marked
// under one of its records before they were joined, it stays the same fact.
func (p *Portfolio) addAccountFact(a *Alert, prefix string, account *Account, password vaultio.ID) {
	fact := func(r *vaultio.Account) string { return fmt.Sprintf("%s %s%d %d", a.Kind, prefix, r.ID, password) }
	chosen := fact(account.Records[0])
	for _, r := range account.Records[1:] {
		_, known := p.marked[chosen]
		if mark, ok := p.marked[fact(r)]; ok && (!known || mark.Dismissed) {
			chosen = fact(r)
		}
	}
	a.facts = append(a.facts, chosen)
}

func (p *Portfolio) slotInAlert(w Waiting) Alert {
	account := w.Account
	a := newAlert(KindSlotIn, fmt.Sprint(account.ID), []*Account{account})
	a.Site = account.Site
	a.addFact("%d %s", account.ID, w.Advised.Label)

	brief := account.Name + " needs a password."
	if account.Password != nil {
		brief = fmt.Sprintf("%s is new and shares its password with %s.", account.Name,
			plain.List(Names(account.Password.Others(account)), 1))
	}
	switch c := w.Advised; {
	case c.Label == "":
		brief += " Give it one of its own."
	case c.Label == account.Label():
		brief += " No other that you remember is better."
	case c.New:
		brief += " Give it a new one to remember (label " + c.Label + ")."
	default:
		brief += " Give it " + Called(c.Label, c.Like) + "."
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
		if a.Password != nil && a.Password.IsWeak() && a.Password.Exposure != evidence.Leaked && !a.Excluded && !a.isQuiet() {
			weak = append(weak, a)
		}
	}
	slices.SortFunc(weak, ByValue)
	return weak
}

func (p *Portfolio) weakAlert(weak []*Account) Alert {
	a := newAlert(KindWeak, "summary", weak)
	for _, account := range weak {
		p.addAccountFact(&a, "", account, account.Variant.ID)
	}
	a.say(fmt.Sprintf("A password that is easy to guess opens %s.", plain.List(Names(weak), 3)), "List them", "pwcompanion list --weak")
	return a
}

func (p *Portfolio) reSplitAlert(plan *Plan) Alert {
	var accounts []*Account
	for _, c := range plan.Optional() {
		accounts = append(accounts, c.Account)
	}
	a := newAlert(KindReSplit, "plan", accounts)
	for _, account := range accounts {
		p.addAccountFact(&a, "", account, account.Variant.ID)
	}
	brief := fmt.Sprintf("%s would remove %s of your avoidable password risk", plain.Count(len(accounts), "password change"), plain.Percent(plan.optionalGain))
	if len(accounts) < len(plan.Changes) {
		brief += ", after the leaked ones"
	}
	a.say(brief+".", "See which", "pwcompanion plan")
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
