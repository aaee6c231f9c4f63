package main

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/pwcompanion/pwcompanion/breachdb"
	"github.com/pwcompanion/pwcompanion/config"
	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/strength"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

const fewestAccounts, mostAccounts = 25, 250

// A user is some made-up records, and the habits behind them. All the shares in this
// file are assumptions.
type user struct {
	*web
	vaultio.Records
	random     *rand.Rand
	favourites []*vaultio.Password // those that they reuse, the dearest first
	addresses  []string            // of their mailboxes, the main one first
	logins     map[string]bool     // the groups in which they have an account

	// These are shares of their accounts.
	generated, varied, dated, twoFactor float64
}

// newUser draws a user with some number of accounts. Those with even seeds have a manager.
func (w *web) newUser(seed uint64, fewest, most int) *advice.Portfolio {
	u := &user{web: w, random: rand.New(rand.NewPCG(seed, 1)), logins: make(map[string]bool)}
	manager := seed%2 == 0
	if manager {
		u.generated = u.between(0.1, 0.7)
	}
	if u.chance(0.75) {
		u.dated = u.between(0.3, 1)
	}
	u.varied, u.twoFactor = u.between(0, 0.3), u.between(0, 0.6)
	declares := !manager && u.chance(0.5)
	for i := range 2 + u.random.IntN(6) {
		pw := u.password(u.between(3, 14))
		if pw.Stems = []vaultio.Fingerprint{vaultio.Fingerprint(fmt.Sprint(i))}; declares {
			pw.Label, pw.Declared = fmt.Sprint("mine", i), true
		}
		u.favourites = append(u.favourites, pw)
	}
	accounts := fewest + u.random.IntN(most-fewest+1)
	u.openMailboxes()
	for _, s := range u.rankSites() {
		if len(u.Accounts) >= accounts {
			break
		}
		if a := u.open(s, u.addresses[u.early(len(u.addresses), 4)]); a != nil && u.chance(0.04) {
			a.Unused = new(true)
		}
	}
	limits := config.Default().Plan
	settings := advice.Settings{Passwords: limits.Passwords, MaxChanges: limits.MaxChanges, MinGain: limits.MinGain, OwnPasswords: manager}
	return advice.Assess(&u.Records, w.db, settings, now)
}

func (u *user) chance(p float64) bool { return u.random.Float64() < p }

func (u *user) between(low, high float64) float64 { return low + (high-low)*u.random.Float64() }

// early returns a number below n. The higher the bias is above 1, the likelier are the first.
func (u *user) early(n int, bias float64) int {
	return int(float64(n) * math.Pow(u.random.Float64(), bias))
}

// rankSites returns all the sites in a random order, in which the popular come sooner.
func (u *user) rankSites() []breachdb.Site {
	type arrival struct {
		site int
		time float64
	}
	arrivals := make([]arrival, len(u.sites))
	for i, s := range u.sites {
		arrivals[i] = arrival{i, u.random.ExpFloat64() / s.popularity}
	}
	slices.SortFunc(arrivals, func(a, b arrival) int { return cmp.Compare(a.time, b.time) })
	ranked := make([]breachdb.Site, len(arrivals))
	for i, a := range arrivals {
		ranked[i] = u.sites[a.site].Site
	}
	return ranked
}

// openMailboxes opens one to three. The product links accounts to them by user name.
func (u *user) openMailboxes() {
	providers, named := []string{"gmail.com", "outlook.com", "yahoo.com", "aol.com", "proton.me"}, u.chance(0.85)
	for range 1 + u.early(3, 1.5) {
		i := u.early(len(providers), 2)
		address := "ann@" + providers[i]
		name := breachdb.MailSite(address)
		if providers = slices.Delete(providers, i, i+1); !named {
			address = ""
		}
		u.open(breachdb.Site{Name: name, Host: name}, address)
		u.addresses = append(u.addresses, address)
	}
	if boxes := u.Accounts; len(boxes) > 1 && u.chance(0.6) {
		if boxes[1].RecoversVia = boxes[0].ID; u.chance(0.6) {
			boxes[0].RecoversVia = boxes[1].ID
		}
	}
}

// open adds an account, or returns nil if the user has that login already.
func (u *user) open(s breachdb.Site, name string) *vaultio.Account {
	a := &vaultio.Account{ID: u.NewID(), Site: s.Name, Hosts: []string{s.Host}, User: name}
	group := u.db.LoginGroup(a.Site, a.Hosts)
	if u.logins[group] {
		return nil
	}
	profile := u.db.Profile(a.Site, a.Hosts, now)
	a.TwoFactor = new(u.chance(u.twoFactor) && profile.OffersTwoFactor && profile.Value >= 50)
	days := u.random.IntN(16 * 365)
	if u.chance(u.dated) {
		u.hold(a, days)
		if u.chance(0.2) {
			u.hold(a, u.random.IntN(days+1))
		}
	} else {
		a.History = []vaultio.Holding{{Password: u.choose().ID, Latest: now}}
	}
	u.Accounts, u.logins[group] = append(u.Accounts, a), true
	return a
}

// hold gives an account a password some days ago, unless it picks the one that it has.
func (u *user) hold(a *vaultio.Account, days int) {
	pw, set := u.choose(), now.Add(-time.Duration(days)*24*time.Hour)
	if len(a.History) == 0 || a.History[0].Password != pw.ID {
		a.History = append(a.History, vaultio.Holding{Password: pw.ID, Earliest: set, Latest: set})
	}
}

// choose returns a generated password, one made up for the site, a favourite or a near copy of one.
func (u *user) choose() *vaultio.Password {
	favourite := u.favourites[u.early(len(u.favourites), 2)]
	switch {
	case u.chance(u.generated):
		pw := u.password(strength.Generated)
		pw.Generated = true
		return pw
	case u.chance(0.08):
		return u.password(u.between(3, 14))
	case u.chance(u.varied):
		pw := u.password(favourite.Strength + u.between(0, 2))
		pw.Stems = favourite.Stems
		return pw
	}
	return favourite
}

func (u *user) password(log10Guesses float64) *vaultio.Password {
	pw := &vaultio.Password{ID: u.NewID(), Strength: log10Guesses}
	u.Passwords = append(u.Passwords, pw)
	return pw
}
