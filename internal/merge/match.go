package merge

import (
	"slices"
	"strings"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// match finds the record, if any, that each entry is. The surest tests come
// first, so that two logins at one site never trade places.
func (m *merger) match() {
	bySite := make(map[string][]*vaultio.Account)
	byGroup := make(map[string][]*vaultio.Account)
	for _, r := range m.records.Accounts {
		bySite[strings.ToLower(r.Site)] = append(bySite[strings.ToLower(r.Site)], r)
		if len(r.Origins) == 0 && r.Removed.IsZero() {
			group := m.sites.LoginGroup(r.Site, r.Hosts)
			byGroup[group] = append(byGroup[group], r)
		}
	}
	atSite := func(e *item) []*vaultio.Account { return bySite[strings.ToLower(e.site)] }
	addedByHand := func(e *item) []*vaultio.Account {
		if len(byGroup) == 0 {
			return nil
		}
		return byGroup[m.sites.LoginGroup(e.site, e.hosts)]
	}
	live := func(r *vaultio.Account) bool { return r.Removed.IsZero() }
	sameUser := func(e *item, r *vaultio.Account) bool { return strings.EqualFold(e.login.User, r.User) }
	eitherBlank := func(e *item, r *vaultio.Account) bool { return e.login.User == "" || r.User == "" }

	taken := make(map[*vaultio.Account]bool)
	pass := func(candidates func(*item) []*vaultio.Account, fits func(*item, *vaultio.Account) bool) {
		for _, e := range m.items {
			if e.record != nil {
				continue
			}
			for _, r := range candidates(e) {
				if !taken[r] && fits(e, r) {
					e.record, taken[r] = r, true
					break
				}
			}
		}
	}
	// Unchanged.
	pass(atSite, func(e *item, r *vaultio.Account) bool { return live(r) && m.samePassword(e, r) && sameUser(e, r) })
	// The user name was edited, or one side has none.
	pass(atSite, func(e *item, r *vaultio.Account) bool {
		return live(r) && m.samePassword(e, r) && (eitherBlank(e, r) || m.origin(r) != nil)
	})
	// The password was changed.
	pass(atSite, func(e *item, r *vaultio.Account) bool {
		return live(r) && sameUser(e, r) && slices.ContainsFunc(e.hosts, func(h string) bool { return slices.Contains(r.Hosts, h) })
	})
	pass(atSite, func(e *item, r *vaultio.Account) bool {
		return live(r) && sameUser(e, r) && (!m.lastSeen(r).IsZero() || isBare(e.hosts, e.site) || isBare(r.Hosts, r.Site))
	})
	pass(addedByHand, sameUser)
	pass(addedByHand, eitherBlank)
	// It was removed.
	pass(atSite, func(e *item, r *vaultio.Account) bool { return m.samePassword(e, r) && sameUser(e, r) })
}

// isBare reports whether the hosts name no particular service of a site.
func isBare(hosts []string, site string) bool {
	return !slices.ContainsFunc(hosts, func(host string) bool { return strings.TrimPrefix(host, "www.") != site })
}

// samePassword reports whether the entry has the record's password, or the one
// that this source gave last time.
func (m *merger) samePassword(e *item, r *vaultio.Account) bool {
	if e.password == nil {
		return m.origin(r) != nil && m.origin(r).Password == 0
	}
	return advice.CurrentPassword(r) == e.password.ID || m.origin(r) != nil && m.origin(r).Password == e.password.ID
}

// origin returns what this source last said of a record, or nil.
func (m *merger) origin(r *vaultio.Account) *vaultio.Origin {
	for i := range r.Origins {
		if r.Origins[i].Source == m.Source.ID {
			return &r.Origins[i]
		}
	}
	return nil
}

// identifyLabels learns the passwords that were known only by their labels: a
// label is the password that most of its accounts turn out to have.
func (m *merger) identifyLabels() {
	votes := make(map[*vaultio.Password][]*vaultio.Password)
	var labels []*vaultio.Password
	for _, e := range m.items {
		if e.record == nil || e.password == nil || e.password.Fingerprint == "" || held(e.record, e.password) {
			continue
		}
		labelled := m.passwords[advice.CurrentPassword(e.record)]
		if labelled == nil || labelled.Fingerprint != "" || labelled.Label == "" {
			continue
		}
		// The user's word on when a change was made can be minutes ahead of the vault's.
		if e.login.Earliest.Sub(last(e.record).Latest) > day {
			continue
		}
		if votes[labelled] == nil {
			labels = append(labels, labelled)
		}
		votes[labelled] = append(votes[labelled], e.password)
	}
	for _, labelled := range labels {
		if winner := majority(votes[labelled]); winner != nil && !winner.Declared {
			Absorb(m.records, winner, labelled)
		}
	}
}

// majority returns the commonest password, unless there are several and no two agree.
func majority(votes []*vaultio.Password) *vaultio.Password {
	counts := make(map[*vaultio.Password]int)
	winner := votes[0]
	for _, pw := range votes {
		if counts[pw]++; counts[pw] > counts[winner] {
			winner = pw
		}
	}
	if counts[winner] == 1 && len(votes) > 1 {
		return nil
	}
	return winner
}
