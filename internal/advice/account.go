package advice

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pwcompanion/pwcompanion/breachdb"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// An Account is one login. It has several records when several sites share it.
type Account struct {
	ID      vaultio.ID
	Site    string
	User    string
	Hosts   []string
	Records []*vaultio.Account // the first gives the account its ID and site

	Profile   breachdb.Profile
	Value     float64
	ValueSet  bool // by the user
	TwoFactor bool
	ByHeart   bool
	Excluded  bool     // from reports, by the vault
	Gateway   *Account // the account that can reset this one, or nil

	Password *Password         // nil until one is chosen
	Variant  *vaultio.Password // the exact password, of Password's near copies
	// LossChance is the chance of losing the account's password, or a
	// gateway's, within the horizon. Forecast sets it.
	LossChance float64

	index int // in Portfolio.Accounts
}

// HasOwnPassword reports whether the account has a password that is not
// memorised, and so opens nothing else.
func (a *Account) HasOwnPassword() bool { return a.Password != nil && !a.Password.Memorised }

// Label names the account's password. It is empty for one of the account's own,
// and when none is chosen.
func (a *Account) Label() string {
	switch {
	case a.Password == nil || !a.Password.Memorised:
		return ""
	case a.Variant.Declared:
		return a.Variant.Label
	}
	return a.Password.Label
}

// Strength returns that of the account's password, taking one that is yet to be
// chosen as generated.
func (a *Account) Strength() float64 {
	if a.Password == nil {
		return Generated
	}
	return a.Password.Strength
}

// Advice returns the advice that waits to be followed, or nil.
func (a *Account) Advice() *vaultio.Target { return a.Records[0].Advice }

// LacksTwoFactor reports whether the account is valuable, and has no second
// factor although its site offers one.
func (a *Account) LacksTwoFactor() bool {
	return a.Profile.OffersTwoFactor && !a.TwoFactor && !a.Excluded && a.Value >= valuable
}

// cost is what the user loses if the account's password is misused.
func (a *Account) cost() float64 {
	switch {
	case a.Excluded && (a.Password == nil || a.Password.Exposure == Unexposed):
		return 0
	case a.TwoFactor:
		return a.Value * TwoFactorCost
	}
	return a.Value
}

// CurrentPassword returns the ID of the password that a record holds, or zero.
func CurrentPassword(record *vaultio.Account) vaultio.ID {
	if len(record.History) == 0 {
		return 0
	}
	return record.History[len(record.History)-1].Password
}

// ByValue orders accounts with the most valuable first, and among equals, mailboxes.
func ByValue(a, b *Account) int {
	if mail := a.Profile.Category == "email"; a.Value == b.Value && mail != (b.Profile.Category == "email") {
		if mail {
			return -1
		}
		return 1
	}
	return cmp.Or(cmp.Compare(b.Value, a.Value), cmp.Compare(a.index, b.index))
}

// SiteNames returns the accounts' sites, each once, in order.
func SiteNames(accounts []*Account) []string {
	sites := make([]string, len(accounts))
	for i, a := range accounts {
		sites[i] = a.Site
	}
	return distinct(sites)
}

// distinct removes, in place, each name that came before.
func distinct(names []string) []string {
	seen := make(map[string]bool, len(names))
	return slices.DeleteFunc(names, func(name string) bool {
		before := seen[name]
		seen[name] = true
		return before
	})
}

// mergeAccounts makes one account of each set of live records that are one login.
func (p *Portfolio) mergeAccounts() {
	var live []*vaultio.Account
	for _, r := range p.records.Accounts {
		if r.Removed.IsZero() {
			live = append(live, r)
		}
	}
	sets := p.sameLogins(live)
	members := make([][]*vaultio.Account, len(live))
	for i, r := range live {
		if root := sets.root(i); root == i {
			members[root] = slices.Insert(members[root], 0, r)
		} else {
			members[root] = append(members[root], r)
		}
	}

	p.byRecord = make(map[vaultio.ID]*Account, len(live))
	for _, records := range members {
		if len(records) > 0 {
			p.Accounts = append(p.Accounts, p.newAccount(records))
		}
	}
	slices.SortFunc(p.Accounts, func(a, b *Account) int {
		return cmp.Or(cmp.Compare(a.Site, b.Site), cmp.Compare(a.User, b.User), cmp.Compare(a.ID, b.ID))
	})
	for j, a := range p.Accounts {
		a.index = j
		for _, r := range a.Records {
			if gateway := p.byRecord[r.RecoversVia]; a.Gateway == nil && gateway != a {
				a.Gateway = gateway
			}
		}
	}
}

// sameLogins joins records that the user linked, and those that repeat another
// of their login group.
func (p *Portfolio) sameLogins(live []*vaultio.Account) disjointSets {
	groups := make([]string, len(live))
	byGroup := make(map[string][]int, len(live))
	byID := make(map[vaultio.ID]int, len(live))
	for i, r := range live {
		groups[i], byID[r.ID] = p.sites.LoginGroup(r.Site, r.Hosts), i
		byGroup[groups[i]] = append(byGroup[groups[i]], i)
	}
	sets := newDisjointSets(len(live))
	for i, r := range live {
		for _, j := range byGroup[groups[i]] {
			if j != i && repeats(r, live[j]) && (j < i || !repeats(live[j], r)) {
				sets.join(i, j)
				break
			}
		}
		if j, ok := byID[r.SameLoginAs]; ok {
			sets.join(i, j)
		}
	}
	return sets
}

// repeats reports whether r has the user name and password of another record of
// its login group. At a sister site it may also leave either unsaid.
func repeats(r, other *vaultio.Account) bool {
	sister, password := r.Site != other.Site, CurrentPassword(r)
	return (password == CurrentPassword(other) || sister && password == 0) &&
		(strings.EqualFold(r.User, other.User) || sister && r.User == "")
}

func (p *Portfolio) newAccount(records []*vaultio.Account) *Account {
	lead := records[0]
	a := &Account{ID: lead.ID, Site: lead.Site, Records: records, Excluded: true}
	var usual float64
	for _, r := range records {
		p.byRecord[r.ID] = a
		a.User = cmp.Or(a.User, r.User)
		a.Hosts = append(a.Hosts, r.Hosts...)
		a.ByHeart = a.ByHeart || r.ByHeart
		a.TwoFactor = a.TwoFactor || hasTwoFactor(r)
		a.Excluded = a.Excluded && slices.ContainsFunc(r.Origins, func(o vaultio.Origin) bool { return o.Excluded })
		if r.Value != nil {
			a.Value, a.ValueSet = max(a.Value, *r.Value), true
		}
		if r != lead {
			usual = max(usual, p.sites.Profile(r.Site, r.Hosts, p.Now).Value)
		}
	}
	slices.Sort(a.Hosts)
	a.Hosts = slices.Compact(a.Hosts)
	a.Profile = p.sites.Profile(a.Site, a.Hosts, p.Now)
	if !a.ValueSet {
		a.Value = max(usual, a.Profile.Value)
	}
	return a
}

func hasTwoFactor(r *vaultio.Account) bool {
	if r.TwoFactor != nil {
		return *r.TwoFactor
	}
	return slices.ContainsFunc(r.Origins, func(o vaultio.Origin) bool { return o.TwoFactor })
}
