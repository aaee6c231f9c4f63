package advice

import (
	"slices"
	"strings"
	"sync"

	"github.com/pwcompanion/pwcompanion/breachdb"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// Gateways returns the accounts that can reset a, directly or through others,
// the nearest first. A cycle ends where it comes round.
func (a *Account) Gateways() []*Account {
	var chain []*Account
	for g := a.Gateway; g != nil && g != a && !slices.Contains(chain, g); g = g.Gateway {
		chain = append(chain, g)
	}
	return chain
}

// linkGateways gives each account the one that signs it in, or else the one that can
// reset it. Unless the user has said otherwise, that is the mailbox of its user name.
func (p *Portfolio) linkGateways() {
	byGroup := sync.OnceValue(p.byLoginGroup)
	at := func(site string) []*Account { return byGroup()[p.sites.LoginGroup(site, []string{site})] }
	providers := make(map[string][]*Account) // the accounts at each user name's mail provider
	for _, a := range p.Accounts {
		var links []*Account
		for _, r := range a.Records {
			if r.SignsInWith == "" {
				continue
			}
			candidates := at(r.SignsInWith)
			links = append(links, p.byRecord[r.SignsInAs], mailboxOf(a.User, candidates))
			if len(candidates) == 1 {
				links = append(links, candidates[0])
			}
		}
		for _, r := range a.Records {
			links = append(links, p.byRecord[r.RecoversVia])
		}
		if i := slices.IndexFunc(links, func(link *Account) bool { return link != nil && link != a }); i >= 0 {
			a.Gateway = links[i]
			continue
		}
		candidates, known := providers[a.User]
		if !known {
			if site := breachdb.MailSite(a.User); site != "" {
				candidates = at(site)
			}
			providers[a.User] = candidates
		}
		answered := slices.ContainsFunc(a.Records, func(r *vaultio.Account) bool { return r.Reviewed })
		if !answered && !a.Profile.Local && !a.Profile.PasswordManager && !slices.Contains(candidates, a) {
			a.Gateway = mailboxOf(a.User, candidates)
			a.Assumed = a.Gateway != nil
		}
	}
	for _, a := range p.Accounts {
		a.stake += a.Value
		for _, g := range a.Gateways() {
			if g.reaches++; !a.looksUnused() {
				g.resets, g.stake = g.resets+1, g.stake+a.Value
			}
		}
	}
}

func (p *Portfolio) byLoginGroup() map[string][]*Account {
	byGroup := make(map[string][]*Account)
	for _, a := range p.Accounts {
		group := p.sites.LoginGroup(a.Site, a.Hosts)
		byGroup[group] = append(byGroup[group], a)
	}
	return byGroup
}

// Dependants returns the accounts that a can reset, directly or through others.
func (p *Portfolio) Dependants(a *Account) []*Account {
	var dependants []*Account
	for _, other := range p.Accounts {
		if slices.Contains(other.Gateways(), a) {
			dependants = append(dependants, other)
		}
	}
	slices.SortFunc(dependants, ByValue)
	return dependants
}

// A Link is a mailbox, and the accounts that it is assumed to be able to reset.
type Link struct {
	Mailbox  *Account
	Accounts []*Account // the most valuable first
}

// CountAssumed returns how many accounts have a gateway that is only assumed.
func (p *Portfolio) CountAssumed() (n int) {
	for _, a := range p.Accounts {
		if a.Assumed {
			n++
		}
	}
	return n
}

// AssumedLinks returns the links that rest on user names alone.
func (p *Portfolio) AssumedLinks() []Link {
	var links []Link
	for _, a := range slices.SortedFunc(slices.Values(p.Accounts), ByValue) {
		if !a.Assumed {
			continue
		}
		i := slices.IndexFunc(links, func(l Link) bool { return l.Mailbox == a.Gateway })
		if i < 0 {
			i, links = len(links), append(links, Link{Mailbox: a.Gateway})
		}
		links[i].Accounts = append(links[i].Accounts, a)
	}
	return links
}

// mailboxOf picks, among the accounts at a mail provider, the one whose user
// name fits the address best. Another person's mailbox does not fit.
func mailboxOf(address string, accounts []*Account) *Account {
	local, domain, _ := strings.Cut(address, "@")
	local, _, _ = strings.Cut(local, "+")
	for _, user := range []string{local + "@" + domain, local, ""} {
		for _, a := range accounts {
			if slices.ContainsFunc(a.Records, func(r *vaultio.Account) bool { return strings.EqualFold(r.User, user) }) {
				return a
			}
		}
	}
	return nil
}
