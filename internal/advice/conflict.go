package advice

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/history"
	"github.com/pwcompanion/pwcompanion/internal/plain"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// A dispute is two witnesses that disagree. The first is always a source. The
// second is history.User also where nobody upholds the recorded password any more.
type dispute struct{ source, other vaultio.ID }

// conflictAlerts has one alert for each pair of witnesses that disagree, and then
// one for each account whose own entries do.
func (p *Portfolio) conflictAlerts() []Alert {
	var ofEntries []Alert
	var disputes []dispute
	accounts := make(map[dispute][]*Account)
	for _, a := range slices.SortedFunc(slices.Values(p.InConflict()), ByValue) {
		if a.Skipped {
			continue
		}
		d, ok := disputeOf(a)
		if !ok {
			ofEntries = append(ofEntries, p.entriesAlert(a))
			continue
		}
		if accounts[d] = append(accounts[d], a); len(accounts[d]) == 1 {
			disputes = append(disputes, d)
		}
	}
	var alerts []Alert
	for _, d := range disputes {
		alerts = append(alerts, p.disputeAlert(d, accounts[d]))
	}
	return append(alerts, ofEntries...)
}

// InConflict returns the accounts on whose passwords the witnesses disagree.
func (p *Portfolio) InConflict() (accounts []*Account) {
	for _, a := range p.Accounts {
		if a.InConflict() {
			accounts = append(accounts, a)
		}
	}
	return accounts
}

// ConflictAlert words the conflict of one account.
func (p *Portfolio) ConflictAlert(a *Account) Alert {
	if d, ok := disputeOf(a); ok {
		return p.disputeAlert(d, []*Account{a})
	}
	return p.entriesAlert(a)
}

// disputeOf returns two witnesses of an account, such that to prefer the first
// settles its conflict. It fails if each source is on more than one side.
func disputeOf(a *Account) (dispute, bool) {
	sides := make(map[vaultio.ID]int)
	for _, v := range a.Verdict.Versions() {
		for _, witness := range v.Witnesses {
			sides[witness]++
		}
	}
	var witnesses []vaultio.ID
	for _, v := range a.Verdict.Versions() {
		sole := slices.DeleteFunc(slices.Clone(v.Witnesses), func(w vaultio.ID) bool { return w != history.User && sides[w] > 1 })
		if len(sole) == 0 && len(v.Witnesses) > 0 {
			return dispute{}, false
		}
		witnesses = append(witnesses, slices.Max(append(sole, history.User)))
	}
	slices.Sort(witnesses)
	n := len(witnesses)
	return dispute{witnesses[n-1], witnesses[n-2]}, witnesses[n-1] != history.User
}

func (p *Portfolio) newConflictAlert(subject string, accounts []*Account) Alert {
	a := newAlert(KindConflict, subject, accounts)
	for _, account := range accounts {
		for _, v := range account.Verdict.Versions() {
			p.addAccountFact(&a, "", account, v.Password)
		}
	}
	if len(accounts) == 1 {
		a.Site = accounts[0].Site
	}
	return a
}

func (p *Portfolio) disputeAlert(d dispute, accounts []*Account) Alert {
	a := p.newConflictAlert(fmt.Sprint(d.source, " ", d.other), accounts)
	names, prefer := plain.List(Names(accounts), 2), "pwcompanion source prefer "
	if d.other == history.User {
		a.say(fmt.Sprintf("%s does not have the password that was recorded for %s. If you did change it, update that source.",
			p.SourceName(d.source), names), "If the source is right", prefer+p.SourceReference(d.source))
		return a
	}
	// Neither is known to be right. The one that was saved last is the likelier.
	first, second := d.source, d.other
	if p.savedAt(first).Before(p.savedAt(second)) {
		first, second = second, first
	}
	a.say(fmt.Sprintf("%s and %s have different passwords for %s, and nothing says which is newer.", p.SourceName(first), p.SourceName(second), names),
		"If the first is right", prefer+p.SourceReference(first))
	a.orElse("If the second is", prefer+p.SourceReference(second))
	return a
}

func (p *Portfolio) savedAt(source vaultio.ID) time.Time {
	for _, src := range p.records.Sources {
		if src.ID == source {
			return src.AsOf
		}
	}
	return time.Time{}
}

// entriesAlert words a conflict between records that are taken to be one login.
func (p *Portfolio) entriesAlert(account *Account) Alert {
	a := p.newConflictAlert(FormatID(account.ID), []*Account{account})
	a.ofEntries = true
	current, rival := account.Verdict.Current.Record, account.Verdict.Rivals[0].Record
	// The user's own link is cut from the side that made it.
	parting := rival
	if current.SameLoginAs != 0 || rival.SameLoginAs == 0 && rival == account.Records[0] {
		parting = current
	}
	brief := fmt.Sprintf("Two entries for %s have different passwords.", account.Name)
	x, y := entryNames(current, rival)
	if x != y {
		brief = fmt.Sprintf("%s and %s are taken to be one login, but have different passwords.", x, y)
	}
	if len(current.Origins)+len(rival.Origins) > 0 {
		brief += " If one is out of date, delete or update it, and import again."
	}
	a.say(brief, "If they are two accounts", p.parting(parting))
	versions := account.Verdict.Versions()[:2]
	for i, v := range versions {
		has := p.tell(account, v)
		switch {
		case x != y:
			has = "the password of " + []string{x, y}[i]
		case has == "" && p.tell(account, versions[1-i]) != "":
			has = "the other password"
		}
		if command := p.choosing(v); has != "" && command != "" { // or else nothing tells the user which is meant
			a.orElse("If they are one, with "+has, command)
		}
	}
	return a
}

// tell words what the user may know one of an account's passwords by, or returns "".
func (p *Portfolio) tell(a *Account, v history.Version) string {
	pw := p.bases[v.Password]
	if pw == nil {
		return ""
	}
	if i := slices.IndexFunc(pw.Accounts, func(other *Account) bool { return other != a }); i >= 0 {
		return "the password that " + pw.Accounts[i].Name + " has"
	}
	if pw.Label != "" {
		return Called(pw.Label, nil)
	}
	return ""
}

// choosing returns the command that settles a conflict for one version, or "" if there is none.
func (p *Portfolio) choosing(v history.Version) string {
	pw, command := p.bases[v.Password], "pwcompanion set "+p.entryReference(v.Record)
	switch {
	case pw == nil:
		return ""
	case pw.Label != "":
		return command + " --password " + plain.Arg(cmp.Or(p.variants[v.Password].Label, pw.Label))
	case p.Meant(v.Record, vaultio.Target{}) != v.Password:
		return ""
	}
	return command + " --unique"
}

// Meant returns which of an account's passwords the user means by a target, given
// with one of its records, or zero if it is none of them. In a conflict that is
// above all the one that they spoke of before, and then the record's.
func (p *Portfolio) Meant(record *vaultio.Account, target vaultio.Target) vaultio.ID {
	a := p.byRecord[record.ID]
	versions := a.Verdict.Versions()
	rank := func(v history.Version) int {
		return slices.Index([]bool{slices.Contains(v.Witnesses, history.User), v.Record == record, true}, true)
	}
	slices.SortStableFunc(versions, func(x, y history.Version) int { return rank(x) - rank(y) })
	for _, v := range versions {
		switch pw := p.bases[v.Password]; {
		case pw == nil:
		case target.Label == "" && !pw.Memorised, target.Label != "" && a.InConflict() && strings.EqualFold(pw.Label, target.Label):
			return v.Password
		}
	}
	return 0
}

// DatesAreAmbiguous reports whether a date for the account's password could be
// meant for either of two that are in conflict.
func (a *Account) DatesAreAmbiguous() bool {
	current := a.Verdict.Current
	return a.InConflict() && !slices.Contains(current.Witnesses, history.User) && slices.ContainsFunc(a.Verdict.Rivals, func(v history.Version) bool {
		return slices.Contains(a.Records.CopiesOf(current.Record), v.Record)
	})
}

// entryNames names two records by the first thing in which they differ.
func entryNames(a, b *vaultio.Account) (string, string) {
	host := func(r *vaultio.Account) string { return cmp.Or(slices.Concat(r.Hosts, []string{r.Site})...) }
	withUser := func(r *vaultio.Account) string { return fmt.Sprintf("%s (%s)", r.Site, cmp.Or(r.User, "no user name")) }
	switch {
	case a.Site != b.Site:
		return a.Site, b.Site
	case !strings.EqualFold(a.User, b.User):
		return withUser(a), withUser(b)
	}
	return cmp.Or(a.GuessedFrom, host(a)), cmp.Or(b.GuessedFrom, host(b))
}

func summariseConflicts(parts []Alert) Alert {
	a, sites := newSummary("summary", parts)
	a.say(fmt.Sprintf("%s each have entries with different passwords, at %s. Delete those that are out of date, and import again.",
		plain.Count(len(parts), "account"), plain.List(sites, 3)), "To settle them one by one", "pwcompanion status --all")
	return a
}
