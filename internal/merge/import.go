package merge

import (
	"cmp"
	"slices"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/vaultio"
	"github.com/pwcompanion/pwcompanion/vaultio/source"
)

// An Import is one reading of a source.
type Import struct {
	Source   *vaultio.Source
	Entries  []*Entry
	Measured map[source.Secret]*vaultio.Password // for each of Secrets(Entries)
	Prune    bool
	AsOf     time.Time // when the source was saved
	Now      time.Time
}

// A Result counts what an import did, in accounts.
type Result struct {
	Added, Updated, Unchanged int
	Removed                   int
	Missing                   int      // no longer in the source, and left for want of Prune
	Ignored                   int      // in the source, but removed by the user
	Outdated                  []string // sites where the source has a password that was since changed
	Overruled                 []string // sites where it replaced another source's password, with no date to go by

	NewAccount  map[vaultio.ID]bool
	NewPassword map[vaultio.ID]bool // accounts that were there and have another password now
}

type merger struct {
	Import
	Result
	records   *vaultio.Records
	sites     advice.Sites
	catalogue *Catalogue
	passwords map[vaultio.ID]*vaultio.Password // as they were before
	items     []*item
}

// An item is an entry with the records that stand for it.
type item struct {
	*Entry
	password *vaultio.Password // nil for a row of a label list that has its own
	record   *vaultio.Account
}

// Into merges the import into the records. Doing so twice changes nothing more.
func (in Import) Into(records *vaultio.Records, sites advice.Sites) Result {
	m := &merger{
		Import: in, records: records, sites: sites, catalogue: NewCatalogue(records),
		passwords: make(map[vaultio.ID]*vaultio.Password, len(records.Passwords)),
		Result:    Result{NewAccount: make(map[vaultio.ID]bool), NewPassword: make(map[vaultio.ID]bool)},
	}
	for _, pw := range records.Passwords {
		m.passwords[pw.ID] = pw
	}
	for _, e := range in.Entries {
		m.items = append(m.items, &item{Entry: e, password: m.password(e.login)})
	}
	m.match()
	before := make([]vaultio.Account, len(m.items))
	for i, e := range m.items {
		if e.record != nil {
			before[i] = snapshot(e.record)
		}
	}
	m.identifyLabels()
	for i, e := range m.items {
		m.mergeItem(e, &before[i])
	}
	m.prune()
	// A later copy that says the same still narrows the date of the next change.
	if m.Added+m.Updated+m.Removed > 0 || in.AsOf.Sub(in.Source.AsOf) > day {
		in.Source.AsOf = in.AsOf
	}
	Sweep(records)
	return m.Result
}

func (m *merger) password(l source.Login) *vaultio.Password {
	switch {
	case l.Password.Reveal() != "":
		return m.catalogue.Intern(m.Measured[l.Password])
	case l.Label == "":
		return nil
	}
	if pw := advice.FindLabel(m.records, l.Label); pw != nil {
		return pw
	}
	return NewPassword(m.records, vaultio.Password{Label: l.Label, Declared: true, Strength: advice.Fair})
}

func (m *merger) mergeItem(e *item, before *vaultio.Account) {
	if e.record == nil {
		e.record = &vaultio.Account{ID: m.records.NewID(), Site: e.site}
		m.records.Accounts = append(m.records.Accounts, e.record)
		m.NewAccount[e.record.ID] = true
	}
	r := e.record
	// A source that drops an account also drops its origin. So a removed account
	// that still has one was removed by the user.
	if !r.Removed.IsZero() && len(r.Origins) > 0 {
		m.Ignored++
		return
	}
	r.Removed = time.Time{}
	r.Hosts = Hosts(r.Hosts, e.hosts)
	m.mergeHistory(e)

	if m.origin(r) == nil {
		r.Origins = append(r.Origins, vaultio.Origin{Source: m.Source.ID})
	}
	if r.User == "" || !r.ByHand && len(r.Origins) == 1 {
		r.User = cmp.Or(e.login.User, r.User)
	}
	o := m.origin(r)
	o.Password, o.TwoFactor, o.Excluded = 0, e.login.TwoFactor, e.login.Excluded
	if e.password != nil {
		o.Password = e.password.ID
	}
	switch {
	case m.NewAccount[r.ID] || !before.Removed.IsZero():
		m.Added++
	case sameFacts(before, r):
		m.Unchanged++
	default:
		m.Updated++
	}
}

func snapshot(r *vaultio.Account) vaultio.Account {
	copied := *r
	copied.Hosts, copied.History, copied.Origins = slices.Clone(r.Hosts), slices.Clone(r.History), slices.Clone(r.Origins)
	return copied
}

// sameFacts compares the fields that an import can change.
func sameFacts(a, b *vaultio.Account) bool {
	return a.User == b.User && slices.Equal(a.Hosts, b.Hosts) && slices.Equal(a.Origins, b.Origins) && slices.Equal(a.History, b.History)
}

// prune deals with the accounts that have left the source. One that the user
// added, or that another source still has, stays.
func (m *merger) prune() {
	present := make(map[*vaultio.Account]bool, len(m.items))
	for _, e := range m.items {
		present[e.record] = true
	}
	for _, r := range m.records.Accounts {
		if present[r] || m.origin(r) == nil || !r.Removed.IsZero() {
			continue
		}
		onlyHere := !r.ByHand && len(r.Origins) == 1
		if m.Prune {
			r.Origins = slices.DeleteFunc(r.Origins, func(o vaultio.Origin) bool { return o.Source == m.Source.ID })
		}
		switch {
		case onlyHere && m.Prune:
			Remove(m.records, r, m.Now)
			m.Removed++
		case onlyHere:
			m.Missing++
		}
	}
}
