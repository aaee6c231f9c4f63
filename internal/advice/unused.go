package advice

import (
	"slices"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/chances"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// idleYears is how long a browser must have left a login alone for it to look unused.
const idleYears = 3

// ToClose reports whether advice is to close the account, and not to change its password.
// One that others hang on, or that its site will not close, is looked after like any other.
func (a *Account) ToClose() bool {
	return a.looksUnused() && !a.Waits() && a.resets == 0 && !a.Profile.Unclosable
}

// IsDisowned reports whether the user has said that the account is unused.
func (a *Account) IsDisowned() bool {
	return a.Unused && slices.ContainsFunc(a.Records, func(r *vaultio.Account) bool { return r.Unused != nil })
}

func (a *Account) looksUnused() bool { return a.Unused || !a.Idle.IsZero() }

// isUnused takes an entry's expiry to mean so only if every source agrees.
func isUnused(r *vaultio.Account) bool {
	if r.Unused != nil {
		return *r.Unused
	}
	expired := func(o vaultio.Origin) bool { return o.Expired }
	return slices.ContainsFunc(r.Origins, expired) && !slices.ContainsFunc(r.Origins, func(o vaultio.Origin) bool { return !o.Expired && !o.Gone })
}

// findIdle sets each account's Idle. Years are counted back from the last time that the
// browser used any login, since one that was itself given up says nothing of them.
func (p *Portfolio) findIdle() {
	active := make(map[vaultio.ID]time.Time)
	for _, r := range p.records.Accounts {
		for _, o := range r.Origins {
			if o.LastUsed.After(active[o.Source]) {
				active[o.Source] = o.LastUsed
			}
		}
	}
	for _, a := range p.Accounts {
		if len(active) > 0 && !a.Unused && !a.isKeptForYears() {
			a.Idle = idleSince(a, active)
		}
	}
}

// isKeptForYears reports whether the account is of a kind that is needed although its
// password is never typed: it stays signed in, is opened another way, or holds a pension.
func (a *Account) isKeptForYears() bool {
	category := a.Profile.Category
	return chances.IsMoney(category) || slices.Contains([]string{"email", "identity", "government", "insurance", "domains"}, category) ||
		a.Passkey || a.Profile.Local || a.ValueSet && a.Value >= valuable
}

// idleSince returns when an account was last used, or zero unless all that is known of it
// says that this was years ago.
func idleSince(a *Account, active map[vaultio.ID]time.Time) (last time.Time) {
	for _, r := range a.Records {
		if r.Unused != nil || r.ByHand || r.Alone || r.ByHeart {
			return time.Time{}
		}
		for _, o := range r.Origins {
			recent := active[o.Source].AddDate(-idleYears, 0, 0)
			changed := len(r.History) > 0 && r.History[len(r.History)-1].Earliest.After(recent)
			switch {
			case o.Gone:
			case o.LastUsed.IsZero() || o.LastUsed.After(recent) || changed:
				return time.Time{}
			case o.LastUsed.After(last):
				last = o.LastUsed
			}
		}
	}
	return last
}
