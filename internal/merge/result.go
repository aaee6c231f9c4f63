package merge

import (
	"slices"
	"strings"

	"github.com/pwcompanion/pwcompanion/internal/identity"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// A Result counts what an import did, in accounts.
type Result struct {
	Added, Updated, Unchanged int
	Removed                   int
	Missing                   int // no longer in the source, and left for want of Prune
	Ignored                   int // in the source, but removed by the user
	Closed                    int // only in this older copy, and so kept as history

	// Older reports that a newer copy of the source had been read.
	Older bool

	// These hold accounts by the ID of their first record.
	Read        map[vaultio.ID]bool // the source has it
	NewAccount  map[vaultio.ID]bool
	NewPassword map[vaultio.ID]bool // it was there, and has another password now
	WentBack    map[vaultio.ID]bool // to an earlier one, on no evidence but the file's time
}

func snapshot(r *vaultio.Account) vaultio.Account {
	copied := *r
	copied.Hosts, copied.History, copied.Origins = slices.Clone(r.Hosts), slices.Clone(r.History), slices.Clone(r.Origins)
	return copied
}

func (m *importer) count(result *Result) {
	result.Older = m.reading.Older
	for _, set := range []*map[vaultio.ID]bool{&result.Read, &result.NewAccount, &result.NewPassword, &result.WentBack} {
		*set = make(map[vaultio.ID]bool)
	}
	logins := m.logins()
	for _, it := range m.items {
		login := logins[it.Record]
		id := login[0].ID
		if result.Read[id] {
			continue
		}
		result.Read[id] = true
		old := slices.IndexFunc(login, func(r *vaultio.Account) bool {
			before, ok := m.before[r]
			return ok && before.Removed.IsZero()
		})
		switch {
		case login[0].Dropped:
			result.Ignored++
		case !login.Live():
			result.Closed++
		case old < 0:
			result.Added++
			result.NewAccount[id] = true
		case slices.ContainsFunc(login, m.differs):
			result.Updated++
			before, now := m.before[login[old]], m.Verdict(login).Current.Password
			// A name that was only replaced by what it stood for is gone from the records.
			was := identity.Password(&before)
			result.NewPassword[id] = now != was && (was == 0 || m.Password(was) != nil)
			result.WentBack[id] = result.NewPassword[id] && it.Entries[0].Latest.IsZero() &&
				slices.ContainsFunc(before.History, func(h vaultio.Holding) bool { return h.Password == now })
		default:
			result.Unchanged++
		}
	}
}

// differs reports whether the import changed anything of a record that is shown.
func (m *importer) differs(r *vaultio.Account) bool {
	before, ok := m.before[r]
	alike := func(a, b vaultio.Origin) bool {
		a.Entry, a.Rows, a.Created, a.LastUsed = b.Entry, b.Rows, b.Created, b.LastUsed
		return a == b
	}
	return !ok || before.Site != r.Site || !strings.EqualFold(before.User, r.User) || before.SignsInWith != r.SignsInWith ||
		!slices.Equal(before.Hosts, r.Hosts) || !slices.EqualFunc(before.Origins, r.Origins, alike) || !slices.Equal(before.History, r.History)
}
