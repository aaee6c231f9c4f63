package breachdb

import (
	"cmp"
	"slices"
	"time"

	"github.com/pwcompanion/pwcompanion/breachdb/internal/domain"
	"github.com/pwcompanion/pwcompanion/breachdb/internal/known"
	"github.com/pwcompanion/pwcompanion/breachdb/internal/risk"
)

// A Profile is all that is known of one account's site.
type Profile struct {
	// Listed is set if some list names one of the account's hosts.
	Listed bool
	// Unchecked is set if the account has no address to hold against breaches,
	// so that having none says nothing. Its site is a title, an app's package,
	// or a domain whose ending does not exist.
	Unchecked bool
	// Local is set if every host is on the user's own network. Such an account
	// is not Unchecked, matches no breach, and has a Chance of 0.
	Local bool

	Category        string
	CategorySource  string  // "built-in table", "2fa.directory" or ""
	Value           float64 // the category's default, from 1 to 100
	OffersTwoFactor bool
	// OffersPasskey is set if a passkey can stand in for the password, and not
	// only serve as a second factor.
	OffersPasskey bool
	// Unclosable is set if JustDeleteMe knows of no way to close the account.
	Unclosable bool
	// PasswordManager is set for the account with a password manager itself.
	PasswordManager bool
	// Breaches are those that match, listed or disclosed, with or without
	// passwords, oldest first.
	Breaches []Breach

	BaseRate       float64 // listed breaches of a site's own logins a year, in the category
	HistoryFactor  float64 // for the site's own password breaches; 1 if it has none
	UnderReporting float64 // true breaches for each one listed
	Years          float64 // the horizon
	Storage        Storage // a guess at how the site stores passwords today
}

// Chance returns the chance that the site loses its passwords within Years.
func (p Profile) Chance() float64 {
	if p.Local {
		return 0
	}
	return risk.Chance(p.BaseRate*p.HistoryFactor*p.UnderReporting, p.Years)
}

// Profile describes an account's site. It depends on now only through its date
// in UTC.
func (db *DB) Profile(site string, hosts []string, now time.Time) Profile {
	today := now.UTC().Truncate(24 * time.Hour)
	p := Profile{UnderReporting: risk.UnderReporting, Years: risk.Horizon}
	public, local := db.publicHosts(site, hosts)
	p.Local = local
	p.Unchecked = !local && !slices.ContainsFunc(public, domain.Exists)
	p.Breaches = db.breachesOf(public)
	for _, host := range public {
		db.describe(&p, host)
	}
	p.Listed = p.Category != "" || slices.ContainsFunc(public, db.lists)
	if p.Category == "" && !local {
		if group := db.LoginGroup(site, hosts); group != site {
			db.describe(&p, group)
		} else if len(public) == 0 {
			db.describe(&p, cmp.Or(db.SiteOfApp(site), publisher(site)))
		}
	}
	own := db.webHosts(site, hosts)
	_, p.OffersPasskey = pageOf(own, db.passkeys.Page)
	closing, _ := pageOf(own, db.closingURLs.Page)
	p.Unclosable = closing.Impossible
	var dates []time.Time
	for _, b := range p.Breaches {
		if b.tellsOfSite() {
			dates = append(dates, b.Date)
		}
	}
	p.Value = known.Value(p.Category)
	p.BaseRate = risk.Shipped().BaseRate(p.Category)
	p.HistoryFactor = risk.HistoryFactor(dates, today)
	p.Storage = storageToday(p.Breaches, today)
	return p
}

// describe adds to p what the tables say of the nearest domain at or above
// host. An account is worth as much as the most valuable of its hosts.
func (db *DB) describe(p *Profile, host string) {
	var builtIn, listed string
	var found bool
	for d := range domain.Parents(host) {
		builtIn = cmp.Or(builtIn, known.Category(d))
		p.PasswordManager = p.PasswordManager || known.PasswordManager(d)
		if found {
			continue
		}
		listing, ok := db.directory.Listing(d)
		if !ok {
			listing, ok = db.directory.Listing(known.Family(d))
		}
		listed, found = listing.Category, ok
		p.OffersTwoFactor = p.OffersTwoFactor || listing.TwoFactor
	}
	category, source := builtIn, "built-in table"
	if builtIn == "" {
		category, source = listed, "2fa.directory"
	}
	if known.Dearer(category, p.Category) {
		p.Category, p.CategorySource = category, source
	}
}

// storageToday goes by the latest password breach that names the storage. A
// site keeps a slow hash, but after some years may have left a weak one.
func storageToday(breaches []Breach, today time.Time) Storage {
	for _, b := range slices.Backward(breaches) {
		if !b.tellsOfSite() || b.Storage == Unknown {
			continue
		}
		if b.Storage == SlowHash || risk.Years(b.Date, today) < risk.HalfLife {
			return b.Storage
		}
		break
	}
	return Unknown
}
