package merge

import (
	"slices"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

const day = 24 * time.Hour

func last(r *vaultio.Account) *vaultio.Holding { return &r.History[len(r.History)-1] }

func held(r *vaultio.Account, pw *vaultio.Password) bool {
	return slices.ContainsFunc(r.History, func(h vaultio.Holding) bool { return h.Password == pw.ID })
}

// mergeHistory brings a record's passwords and their dates up to date.
func (m *merger) mergeHistory(e *item) {
	r, pw := e.record, e.password
	current := m.passwords[advice.CurrentPassword(r)]
	if pw == nil {
		if m.samePassword(e, r) || current != nil && current.Label == "" {
			return
		}
		pw = NewPassword(m.records, vaultio.Password{Strength: advice.Generated})
	}
	h := m.holding(pw, e.login.Earliest, e.login.Latest)

	switch {
	case len(r.History) == 0:
		r.History = append(r.History, h)
		m.NewPassword[r.ID] = !m.NewAccount[r.ID]
	case last(r).Password == pw.ID:
		narrow(last(r), h)
	case m.samePassword(e, r), m.origin(r) == nil && m.predates(h, r, pw):
		// The source is behind what the user, or another source, has recorded.
		m.Outdated = append(m.Outdated, r.Site)
		insertPast(r, h)
	case current != nil && current.Fingerprint == "" && current.Label == "":
		// The user said that it has its own, and this is the one.
		last(r).Password = pw.ID
		narrow(last(r), h)
	default:
		seen := m.lastSeen(r)
		if seen.IsZero() && h.Earliest.IsZero() && len(r.Origins) > 0 {
			m.Overruled = append(m.Overruled, r.Site)
		}
		if h.Earliest.IsZero() && !seen.After(h.Latest) {
			h.Earliest = seen
		}
		r.History = append(r.History, h)
		m.NewPassword[r.ID] = true
	}

	for _, past := range e.login.Past {
		if measured := m.Measured[past.Password]; measured != nil {
			insertPast(r, m.holding(m.catalogue.Intern(measured), past.Earliest, sooner(past.Latest, h.Latest)))
		}
	}
}

func (m *merger) holding(pw *vaultio.Password, earliest, latest time.Time) vaultio.Holding {
	return vaultio.Holding{Password: pw.ID, Earliest: earliest.UTC(), Latest: sooner(latest, m.Now).UTC()}
}

// narrow tightens the dates of a holding by another account of it, unless the
// two contradict each other.
func narrow(h *vaultio.Holding, by vaultio.Holding) {
	if by.Earliest.After(h.Latest) || by.Latest.Before(h.Earliest) {
		return
	}
	if by.Earliest.After(h.Earliest) {
		h.Earliest = by.Earliest
	}
	h.Latest = sooner(h.Latest, by.Latest)
}

// predates reports whether a password from a new source is older than the
// record's current one.
func (m *merger) predates(h vaultio.Holding, r *vaultio.Account, pw *vaultio.Password) bool {
	if h.Earliest.After(last(r).Latest) {
		return false
	}
	return held(r, pw) || h.Latest.Before(last(r).Earliest) || m.AsOf.Before(m.lastSeen(r))
}

// lastSeen returns the last time at which the same password manager is known to
// have had the record's current password, or zero. Exports of one format count
// as one manager, whatever their files are called.
func (m *merger) lastSeen(r *vaultio.Account) time.Time {
	var seen time.Time
	for _, src := range m.records.Sources {
		had := slices.ContainsFunc(r.Origins, func(o vaultio.Origin) bool {
			return o.Source == src.ID && (src == m.Source || o.Password == advice.CurrentPassword(r))
		})
		if had && src.Format == m.Source.Format && src.AsOf.After(seen) {
			seen = src.AsOf
		}
	}
	return seen
}

// insertPast adds an earlier password to a history that lacks it.
func insertPast(r *vaultio.Account, h vaultio.Holding) {
	if slices.ContainsFunc(r.History, func(old vaultio.Holding) bool { return old.Password == h.Password }) {
		return
	}
	i := 0
	for i < len(r.History)-1 && !r.History[i].Latest.After(h.Latest) {
		i++
	}
	if h.Latest = sooner(h.Latest, r.History[i].Latest); h.Earliest.After(h.Latest) {
		h.Earliest = time.Time{}
	}
	r.History = slices.Insert(r.History, i, h)
}
