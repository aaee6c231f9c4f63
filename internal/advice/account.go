package advice

import (
	"cmp"
	"slices"
	"time"

	"github.com/pwcompanion/pwcompanion/breachdb"
	"github.com/pwcompanion/pwcompanion/internal/chances"
	"github.com/pwcompanion/pwcompanion/internal/evidence"
	"github.com/pwcompanion/pwcompanion/internal/history"
	"github.com/pwcompanion/pwcompanion/internal/identity"
	"github.com/pwcompanion/pwcompanion/internal/steps"
	"github.com/pwcompanion/pwcompanion/internal/strength"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// An Account is one login. It has several records when several sites share it.
type Account struct {
	ID      vaultio.ID
	Site    string
	User    string
	Hosts   []string
	Records identity.Login // the first gives the account its ID and site
	Verdict history.Verdict
	// Name is the site, and as much more as tells the account from all others. Tag
	// is a host or an ID, if the site and user name are not enough.
	Name, Tag string

	Profile   breachdb.Profile
	Incidents []*evidence.Incident // at its sites, oldest first
	Value     float64
	ValueSet  bool // by the user
	TwoFactor bool
	Passkey   bool
	ByHeart   bool
	Excluded  bool // from reports, by the vault
	Unused    bool // it is no longer wanted, so no alert names it
	// Skipped leaves it out of plans, alerts and counts, until SkippedUntil if that is not zero.
	Skipped      bool
	SkippedUntil time.Time
	Declined     []vaultio.Declined // single steps that are left out
	Rejected     []string           // the labels of passwords that its site refused
	// Idle is when a browser last used it, if that was so long ago that it looks unused.
	Idle time.Time
	Lone Lone // why it must share with nothing, or ""
	// Gateway is the account that can reset this one or signs it in, or nil. Assumed is
	// set if only its user name says so.
	Gateway *Account
	Assumed bool
	// SignsInWith is the site whose account stands in for a password.
	SignsInWith string

	// Password is nil if there is none. In a conflict it is the worst of those
	// that the account may have.
	Password *Password
	Variant  *vaultio.Password // the exact password, of Password's near copies
	// LossChance is the chance of losing the account's password, or a
	// gateway's, within the horizon. Forecast sets it.
	LossChance float64

	returned time.Time // when a skip ran out, or zero
	index    int       // in Portfolio.Accounts
	resets   int       // how many accounts in use it is a gateway of, directly or through others
	reaches  int       // the same, with those that look unused
	stake    float64   // its own value, and that of those in use
}

// Waits reports whether the account needs a password and has none yet.
func (a *Account) Waits() bool { return a.Password == nil && a.SignsInWith == "" }

// Checked reports whether a listed breach of the account's site would be noticed.
func (a *Account) Checked() bool { return !a.Profile.Unchecked }

// InConflict reports whether the witnesses disagree on the account's password.
func (a *Account) InConflict() bool { return len(a.Verdict.Rivals) > 0 }

// OldCopies returns the sources that still have an earlier password for the account.
func (a *Account) OldCopies() (sources []vaultio.ID) {
	for _, r := range a.Records {
		for _, o := range r.Origins {
			if !o.Gone && o.Password != 0 && o.Password != a.Verdict.Current.Password && !a.Verdict.Contests(o.Password) {
				sources = append(sources, o.Source)
			}
		}
	}
	return sources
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
		return strength.Generated
	}
	return a.Password.Strength
}

// Recovery returns the chance that a future breach of its site yields its password.
func (a *Account) Recovery() float64 {
	if a.Password == nil {
		return a.Profile.Storage.Recovery(strength.Generated)
	}
	return a.Password.Recovery(a.Profile.Storage)
}

// Advice returns the advice that waits to be followed, or nil.
func (a *Account) Advice() *vaultio.Target { return a.Records[0].Advice }

// LacksTwoFactor reports whether the account matters, and no second factor is recorded
// although its site offers one.
func (a *Account) LacksTwoFactor() bool {
	return a.Profile.OffersTwoFactor && !a.TwoFactor && a.matters() && !a.declines(steps.TwoFactor)
}

// valuable is the value, with all that it can reset, from which an account matters.
const valuable = 50

// matters reports whether the account is worth guarding with more than a password.
func (a *Account) matters() bool {
	return a.stake >= valuable && a.SignsInWith == "" && (a.resets > 0 || !a.Excluded && !a.looksUnused())
}

// worth is what the user loses with the account.
func (a *Account) worth() float64 {
	switch {
	case a.Excluded && (a.Password == nil || a.Password.Exposure == evidence.Unexposed):
		return 0
	case a.resets > 0 && a.IsLeaked():
		// Were it nothing, neither it nor an account behind it on that password would gain by going first.
		return max(a.Value, 0.01)
	}
	return a.Value
}

// cost is what the user loses if the account's password is misused.
func (a *Account) cost() float64 {
	if a.TwoFactor {
		return a.worth() * chances.TwoFactorCost
	}
	return a.worth()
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

// makeAccounts makes an account of each live login.
func (p *Portfolio) makeAccounts(book *history.Book, logins []identity.Login) {
	p.byRecord = make(map[vaultio.ID]*Account, len(p.records.Accounts))
	for _, login := range logins {
		if login.Live() {
			p.Accounts = append(p.Accounts, p.newAccount(login, book.Verdict(login)))
		}
	}
	slices.SortFunc(p.Accounts, func(a, b *Account) int {
		return cmp.Or(cmp.Compare(a.Site, b.Site), cmp.Compare(a.User, b.User), cmp.Compare(a.ID, b.ID))
	})
	for j, a := range p.Accounts {
		a.index = j
	}
	p.nameAccounts()
	p.findIdle()
	p.linkGateways()
}

func (p *Portfolio) newAccount(login identity.Login, verdict history.Verdict) *Account {
	lead := login[0]
	a := &Account{ID: lead.ID, Site: lead.Site, Records: login, Verdict: verdict, Excluded: true, Unused: true}
	var usual float64
	for _, r := range login {
		p.byRecord[r.ID] = a
		a.User, a.SignsInWith = cmp.Or(a.User, r.User), cmp.Or(a.SignsInWith, r.SignsInWith)
		a.Hosts = append(a.Hosts, r.Hosts...)
		a.ByHeart = a.ByHeart || r.ByHeart
		p.noteSkips(a, r)
		a.TwoFactor = a.TwoFactor || hasTwoFactor(r)
		a.Passkey = a.Passkey || hasPasskey(r)
		a.Unused = a.Unused && isUnused(r)
		a.Excluded = a.Excluded && slices.ContainsFunc(r.Origins, func(o vaultio.Origin) bool { return o.Excluded })
		if r.Value != nil {
			a.Value, a.ValueSet = max(a.Value, *r.Value), true
		}
		if r.Site != lead.Site {
			usual = max(usual, p.sites.Profile(r.Site, r.Hosts, p.Now).Value)
		}
	}
	slices.Sort(a.Hosts)
	a.Hosts = slices.Compact(a.Hosts)
	a.Profile = p.sites.Profile(a.Site, a.Hosts, p.Now)
	if len(a.Hosts) == 0 {
		a.Hosts = identity.Shown(lead)
	}
	if !a.ValueSet {
		a.Value = max(usual, a.Profile.Value)
	}
	// The entry of a bank expires because its password is due for a change.
	a.Unused = a.IsDisowned() || a.Unused && !a.isKeptForYears()
	return a
}

func hasPasskey(r *vaultio.Account) bool {
	if r.Passkey != nil {
		return *r.Passkey
	}
	return slices.ContainsFunc(r.Origins, func(o vaultio.Origin) bool { return o.Passkey && !o.Gone })
}

func hasTwoFactor(r *vaultio.Account) bool {
	if r.TwoFactor != nil {
		return *r.TwoFactor
	}
	return slices.ContainsFunc(r.Origins, func(o vaultio.Origin) bool { return o.TwoFactor })
}
