package merge

import (
	"cmp"
	"slices"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/history"
	"github.com/pwcompanion/pwcompanion/internal/identity"
	"github.com/pwcompanion/pwcompanion/internal/strength"
	"github.com/pwcompanion/pwcompanion/vaultio"
	"github.com/pwcompanion/pwcompanion/vaultio/source"
)

// An Import is one reading of a source.
type Import struct {
	Source   *vaultio.Source
	Format   string
	Saved    time.Time
	Entries  []*identity.Entry
	Blank    []*identity.Entry                   // those that give no password, and so only keep their accounts
	Measured map[source.Secret]*vaultio.Password // for each of Secrets(Entries)
	Prune    bool
	Partial  bool // some entries were unreadable, so nothing is taken to have gone
}

// Secrets returns each password of the entries, past ones too, with its sites.
func Secrets(entries []*identity.Entry) map[source.Secret][]string {
	sites := make(map[source.Secret][]string, len(entries))
	add := func(secret source.Secret, site string) {
		if secret.Reveal() != "" {
			sites[secret] = append(sites[secret], site)
		}
	}
	for _, e := range entries {
		add(e.Password, e.Site)
		for _, past := range e.Past {
			add(past.Password, e.Site)
		}
	}
	return sites
}

type importer struct {
	*Editor
	in      Import
	reading *history.Reading
	items   []*item
	before  map[*vaultio.Account]vaultio.Account // the records that were there
}

// An item is the entries that say the same of one record.
type item struct {
	*identity.Assignment
	password vaultio.ID // the entries' Holds, or what stands for a password of its own
}

// Import merges a reading into the records. Doing so twice changes nothing more.
func (ed *Editor) Import(in Import) Result {
	m := &importer{
		Editor: ed, in: in, before: make(map[*vaultio.Account]vaultio.Account, len(ed.Records.Accounts)),
		reading: &history.Reading{Source: in.Source, Saved: in.Saved, Typed: history.IsTyped(in.Format)},
	}
	for _, r := range ed.Records.Accounts {
		m.before[r] = snapshot(r)
	}
	m.assign()
	m.Begin(m.reading, m.sightings(), ed.Now)
	if !m.reading.Older {
		m.describe()
	}
	m.noteCreated()
	m.observe()
	m.Join()
	var result Result
	// What has gone can leave others to be joined, and those to be folded in turn.
	for again := !m.reading.Older; again; again = m.Join() {
		removed, missing := m.prune()
		result.Removed, result.Missing = result.Removed+removed, missing
	}
	if !m.reading.Older && identity.KeepsPasskeys(in.Format) {
		m.notePasskeys()
	}
	m.count(&result)
	m.Sweep()
	return result
}

// assign gives each entry its password and its record.
func (m *importer) assign() {
	entries := make([]*identity.Entry, len(m.in.Entries))
	for i, e := range m.in.Entries {
		entries[i] = new(*e) // an import may be tried again, on other records
		entries[i].Holds = m.passwordOf(e)
	}
	for _, a := range identity.Assign(entries, identity.Match(entries, m.Records.Accounts, m.in.Source.ID, m.Lists)) {
		e := a.Entries[0]
		switch {
		case a.From != nil:
			a.Record = a.From
		case a.Record == nil:
			a.Record = &vaultio.Account{ID: m.Records.NewID(), Site: e.Site, User: e.User}
			m.Records.Accounts = append(m.Records.Accounts, a.Record)
			identity.Describe(a.Record, a.Entries, m.in.Source.ID)
		}
		it := &item{a, e.Holds}
		if it.isOwn() {
			o := identity.Origin(a.Record, m.in.Source.ID)
			it.password = m.Own(a.Record, m.in.Source.ID, o != nil && o.Password == 0)
		}
		m.items = append(m.items, it)
	}
}

// isOwn reports whether the item is a row of a list that says no more than that
// the account has a password of its own.
func (it *item) isOwn() bool { return it.Entries[0].Holds == 0 && it.Entries[0].SignsInWith == "" }

func (m *importer) passwordOf(e *identity.Entry) vaultio.ID {
	switch {
	case e.Password.Reveal() != "":
		return m.Intern(m.in.Measured[e.Password]).ID
	case e.Label == "":
		return 0
	}
	if pw := advice.FindLabel(m.Records, e.Label); pw != nil {
		return pw.ID
	}
	return m.NewPassword(vaultio.Password{Label: e.Label, Declared: true, Strength: strength.Fair}).ID
}

// sightings returns what the entries say of their passwords. Of several entries
// for one record, the one that was changed last speaks for the source.
func (m *importer) sightings() []*history.Sighting {
	sightings := make([]*history.Sighting, 0, len(m.in.Entries))
	for _, it := range m.items {
		forgotten := it.Record.Dropped && len(it.Record.Claims) == 0
		if forgotten || it.isOwn() && m.reading.Older {
			continue
		}
		newest := slices.MaxFunc(it.Entries, func(a, b *identity.Entry) int { return a.Latest.Compare(b.Latest) })
		for _, e := range it.Entries {
			s := &history.Sighting{Reading: m.reading, Record: it.Record, Repeat: e != newest}
			for _, past := range e.Past {
				if measured := m.in.Measured[past.Password]; measured != nil {
					s.Chain = append(s.Chain, history.Span{Password: m.Intern(measured).ID, Earliest: past.Earliest.UTC(), Latest: past.Latest.UTC()})
				}
			}
			s.Chain = append(s.Chain, history.Span{Password: it.password, Earliest: e.Earliest.UTC(), Latest: e.Latest.UTC()})
			sightings = append(sightings, s)
		}
	}
	return sightings
}

// describe brings all but the histories up to date with the newest copy of a source.
func (m *importer) describe() {
	m.split()
	m.revive()
	assignments := make([]*identity.Assignment, len(m.items))
	for i, it := range m.items {
		m.describeRecord(it)
		m.noteOrigin(it)
		assignments[i] = it.Assignment
	}
	identity.JoinCopies(assignments, m.Records.Accounts, m.in.Format, m.Lists)
}

func (m *importer) describeRecord(it *item) { identity.Describe(it.Record, it.Entries, m.in.Source.ID) }

// split gives records of their own to entries that no longer agree with the others
// of their record.
func (m *importer) split() {
	kept := make(map[*vaultio.Account]*identity.Assignment, len(m.items))
	for _, it := range m.items {
		if it.From == nil {
			kept[it.Record] = it.Assignment
		}
	}
	for _, it := range m.items {
		if it.From == nil {
			continue
		}
		it.Record = identity.Split(it.Assignment, m.Records.NewID())
		identity.SettleSplit(it.Assignment, kept[it.From], m.in.Format, m.Lists)
		m.Records.Accounts = append(m.Records.Accounts, it.Record)
		m.Apply(identity.Login{it.Record}, history.Split{Record: it.Record, From: it.From, Source: m.in.Source.ID})
	}
}

// revive brings back the removed records that the source has again.
func (m *importer) revive() {
	back := make(map[*vaultio.Account]bool)
	for _, it := range m.items {
		if r := it.Record; !r.Removed.IsZero() && (!r.Dropped || m.isSignedUpAgain(it)) {
			back[r] = true
		}
	}
	if len(back) == 0 {
		return
	}
	for _, login := range identity.Logins(m.Records.Accounts) {
		staying := slices.DeleteFunc(slices.Clone(login), func(r *vaultio.Account) bool { return back[r] })
		if len(staying) == len(login) {
			continue
		}
		identity.Leave(m.Records.Accounts, login, staying)
		for _, r := range login {
			if back[r] {
				r.Removed, r.Dropped = time.Time{}, false
			}
		}
		m.rewrite(login)
	}
}

// isSignedUpAgain reports whether an entry is new, and not one that was left over
// when the user removed its account.
func (m *importer) isSignedUpAgain(it *item) bool {
	r := it.Record
	return len(r.Origins) == 0 && it.From == nil && !it.isOwn() &&
		!slices.ContainsFunc(r.History, func(h vaultio.Holding) bool {
			pw := m.Password(h.Password)
			return h.Password == it.password || pw != nil && pw.Fingerprint == "" && r.Removed.After(m.reading.Saved)
		})
}

func (m *importer) noteOrigin(it *item) {
	r, e, o := it.Record, it.Entries[0], it.Origin(m.in.Source.ID)
	// A link is taken only when the source's word on it is new, so that the user's
	// word since then stands.
	old := identity.Origin(r, o.Source)
	switch {
	case old == nil:
		o.LastUsed = it.LastUsed(time.Time{}, m.in.Saved)
		r.Origins, r.SignsInWith = append(r.Origins, o), cmp.Or(r.SignsInWith, e.SignsInWith)
		return
	case identity.OnlyPasskey(*old):
		r.SignsInWith = cmp.Or(r.SignsInWith, e.SignsInWith)
	case (old.Password == 0) != (o.Password == 0) && !it.isOwn(), e.SignsInWith != "" && r.SignsInWith != "" && r.SignsInAs == 0:
		r.SignsInWith, r.SignsInAs = e.SignsInWith, 0
	}
	o.Created, o.Passkey = old.Created, o.Passkey || old.Passkey && !identity.KeepsPasskeys(m.in.Format)
	o.LastUsed = it.LastUsed(old.LastUsed, m.in.Saved) // an old export may bear a new date
	*old = o
}

// noteCreated keeps the earliest time at which any copy of the source, an older
// one too, says that each entry was made.
func (m *importer) noteCreated() {
	for _, it := range m.items {
		if o := identity.Origin(it.Record, m.in.Source.ID); o != nil {
			o.Created = identity.Earlier(o.Created, it.Created(m.in.Saved))
		}
	}
}

// notePasskeys marks the records whose passkeys are in entries with no password,
// whichever source has their passwords, and unmarks those whose passkeys have gone.
func (m *importer) notePasskeys() {
	source, present, holders := m.in.Source.ID, m.present(), identity.PasskeyHolders(m.in.Blank, m.Records.Accounts)
	for _, r := range m.Records.Accounts {
		switch o := identity.Origin(r, source); {
		case holders[r] && o == nil:
			r.Origins = append(r.Origins, vaultio.Origin{Source: source, Passkey: true})
		case holders[r]:
			o.Passkey = true
		case o == nil || present[r] || m.in.Partial:
		case identity.OnlyPasskey(*o):
			r.Origins = slices.DeleteFunc(r.Origins, func(o vaultio.Origin) bool { return o.Source == source })
		default:
			o.Passkey = false
		}
	}
}

// observe applies the sightings, a login at a time.
func (m *importer) observe() {
	for _, it := range m.items {
		// An account that only an older copy has was closed by the time of the newest.
		if _, was := m.before[it.Record]; !was && m.reading.Older {
			it.Record.Removed = m.in.Source.AsOf
		}
	}
	sightings, logins := m.sightings(), m.logins()
	m.Recognise(sightings, logins)
	byLogin := make(map[*vaultio.Account][]history.Observation, len(sightings))
	for _, s := range sightings {
		lead := logins[s.Record][0]
		byLogin[lead] = append(byLogin[lead], s)
	}
	for _, r := range m.Records.Accounts {
		if observations := byLogin[r]; observations != nil {
			m.Apply(logins[r], observations...)
		}
	}
}
