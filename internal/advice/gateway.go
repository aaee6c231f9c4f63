package advice

import (
	"slices"
	"strings"

	"github.com/pwcompanion/pwcompanion/breachdb"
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

// SuggestedGateways maps each unlinked account whose user name is an e-mail
// address to the account of that mailbox, if there is one.
func (p *Portfolio) SuggestedGateways() map[*Account]*Account {
	byGroup := make(map[string][]*Account)
	for _, a := range p.Accounts {
		group := p.sites.LoginGroup(a.Site, a.Hosts)
		byGroup[group] = append(byGroup[group], a)
	}
	suggested := make(map[*Account]*Account)
	for _, a := range p.Accounts {
		site := breachdb.MailSite(a.User)
		if a.Gateway != nil || site == "" {
			continue
		}
		candidates := byGroup[p.sites.LoginGroup(site, []string{site})]
		if mailbox := mailboxOf(a.User, candidates); mailbox != nil && !slices.Contains(candidates, a) {
			suggested[a] = mailbox
		}
	}
	return suggested
}

// mailboxOf picks, among the accounts at a mail provider, the one whose user
// name fits the address best. Another person's mailbox does not fit.
func mailboxOf(address string, accounts []*Account) *Account {
	local, domain, _ := strings.Cut(address, "@")
	local, _, _ = strings.Cut(local, "+")
	for _, user := range []string{local + "@" + domain, local, ""} {
		for _, a := range accounts {
			if strings.EqualFold(a.User, user) {
				return a
			}
		}
	}
	return nil
}
