package advice

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/breachdb"
	"github.com/pwcompanion/pwcompanion/internal/steps"
	"github.com/pwcompanion/pwcompanion/internal/strength"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

const Fair, Strong, Generated = strength.Fair, strength.Strong, strength.Generated

var today = date("2026-06-15")

func date(text string) time.Time {
	t, err := time.Parse(time.DateOnly, text)
	if err != nil {
		panic(err)
	}
	return t
}

// A world is some records and made-up knowledge of their sites.
type world struct {
	vaultio.Records
	profiles map[string]breachdb.Profile
	groups   map[string]string
	settings Settings
	now      time.Time
}

func newWorld() *world {
	return &world{
		profiles: make(map[string]breachdb.Profile), groups: make(map[string]string), now: today,
		settings: Settings{Passwords: 6, MaxChanges: 5, MinGain: 0.1},
	}
}

func (w *world) Profile(site string, _ []string, _ time.Time) breachdb.Profile {
	return w.profiles[site]
}

func (w *world) LoginGroup(site string, _ []string) string {
	if group, ok := w.groups[site]; ok {
		return group
	}
	return site
}

func (w *world) assess() *Portfolio { return Assess(&w.Records, w, w.settings, w.now) }

// plannedLoss is the loss that a plan speaks of.
func (w *world) plannedLoss() float64 {
	p := w.assess()
	return p.withoutSkipped(p.Model()).Open().Loss()
}

func (w *world) password(label string, strength float64, stems ...vaultio.Fingerprint) *vaultio.Password {
	pw := &vaultio.Password{ID: w.NewID(), Label: label, Declared: label != "", Strength: strength, Stems: stems}
	w.Passwords = append(w.Passwords, pw)
	return pw
}

// account adds one that has had the password, if any, since 2010.
func (w *world) account(site string, value float64, pw *vaultio.Password) *vaultio.Account {
	r := &vaultio.Account{ID: w.NewID(), Site: site}
	if pw != nil {
		change(r, pw, date("2010-01-01"))
	}
	w.Accounts = append(w.Accounts, r)
	w.profiles[site] = breachdb.Profile{Value: value, BaseRate: 0.002, HistoryFactor: 1, UnderReporting: 5, Years: 5}
	return r
}

func change(r *vaultio.Account, pw *vaultio.Password, when time.Time) {
	r.History = append(r.History, vaultio.Holding{Password: pw.ID, Earliest: when, Latest: when})
}

func (w *world) breach(site, day string) {
	profile := w.profiles[site]
	profile.Breaches = append(profile.Breaches, breachdb.Breach{Name: site + day, Domain: site, Date: date(day), Added: w.now, Passwords: true})
	w.profiles[site] = profile
}

// site edits what is known of a site.
func (w *world) site(name string, edit func(*breachdb.Profile)) {
	profile := w.profiles[name]
	edit(&profile)
	w.profiles[name] = profile
}

// follow records changes as made.
func (w *world) follow(changes []Change) {
	for _, c := range changes {
		w.take(Step{Kind: steps.Change, Account: c.Account, Change: &c})
	}
}

// take records a step as taken. It may be from a plan for a clone.
func (w *world) take(s Step) {
	r := w.Accounts[slices.IndexFunc(w.Accounts, func(r *vaultio.Account) bool { return r.ID == s.Account.ID })]
	switch s.Kind {
	case steps.TwoFactor:
		r.TwoFactor = new(true)
	case steps.Passkey:
		r.Passkey = new(true)
	case steps.Close:
		r.Removed = w.now
	case steps.Change:
		pw := FindLabel(&w.Records, s.Change.To)
		if s.Change.To == "" {
			pw = w.password("", Generated)
		} else if pw == nil {
			pw = w.password(s.Change.To, Strong)
		}
		change(r, pw, w.now)
		r.Advice = nil
	}
}

func (w *world) clone(t *testing.T) *world {
	t.Helper()
	copied := *w
	copied.Records = vaultio.Records{}
	data, err := json.Marshal(w.Records)
	if err == nil {
		err = json.Unmarshal(data, &copied.Records)
	}
	if err != nil {
		t.Fatal(err)
	}
	return &copied
}

// randomWorld draws up to most accounts, with everything that the rules turn
// on: weak and declared passwords, near copies, breaches, unknown dates, links
// that may form cycles, accounts that wait for a password, mailboxes, money, and
// accounts that are unused or must be alone.
func randomWorld(seed uint64, most int) *world {
	random := rand.New(rand.NewPCG(seed, 7))
	chance := func(p float64) bool { return random.Float64() < p }
	w := newWorld()
	w.settings = Settings{Passwords: 1 + random.IntN(6), MaxChanges: random.IntN(6), OwnPasswords: chance(0.4), MinGain: 0.1}
	draw := func(label string) *vaultio.Password {
		pw := w.password(label, 3+17*random.Float64())
		if chance(0.2) {
			pw.Stems = []vaultio.Fingerprint{vaultio.Fingerprint(fmt.Sprint(random.IntN(3)))}
		}
		return pw
	}
	var shared []*vaultio.Password
	for i := range 1 + random.IntN(4) {
		shared = append(shared, draw(map[bool]string{true: fmt.Sprint("mine", i)}[chance(0.5)]))
	}
	for i := range 1 + random.IntN(most) {
		pw := shared[random.IntN(len(shared))]
		if chance(0.2) {
			pw = draw("")
		} else if chance(0.1) {
			pw = nil
		}
		r := w.account(fmt.Sprintf("site%d.example", i), float64(random.IntN(10)*random.IntN(12)), pw)
		profile := w.profiles[r.Site]
		profile.BaseRate, profile.Storage = 0.0002+0.01*random.Float64(), breachdb.Storage(random.IntN(4))
		profile.Category = []string{"", "", "", "banking", "banking", "social", "retail", "gaming", "email"}[random.IntN(9)]
		profile.OffersTwoFactor, profile.OffersPasskey = chance(0.5), chance(0.3)
		profile.PasswordManager, profile.Unclosable = chance(0.02), chance(0.1)
		w.profiles[r.Site] = profile
		r.ByHeart, r.TwoFactor, r.Alone, r.Unused = chance(0.2), new(chance(0.2)), chance(0.04), new(chance(0.08))
		r.Origins = []vaultio.Origin{{Excluded: chance(0.05)}}
		if pw != nil && chance(0.5) {
			r.History[0] = vaultio.Holding{Password: pw.ID, Latest: today}
		} else if pw != nil && chance(0.2) {
			change(r, shared[random.IntN(len(shared))], date("2022-02-02"))
		}
		if chance(1 / float64(most)) {
			w.breach(r.Site, "2019-05-24")
			w.profiles[r.Site].Breaches[0].Storage = breachdb.Storage(random.IntN(4))
		}
	}
	w.groups["google.com"] = w.Accounts[0].Site
	for _, r := range w.Accounts {
		if chance(0.3) {
			r.User = "me@gmail.com"
		}
		if chance(0.3) {
			r.RecoversVia = w.Accounts[random.IntN(min(len(w.Accounts), 3))].ID
		}
	}
	return w
}

func standingPlan(t *testing.T, p *Portfolio) *Plan {
	t.Helper()
	if err := p.ReviseAdvice(); err != nil {
		t.Fatal(err)
	}
	plan, err := p.StandingPlan(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func (w *world) alerts(t *testing.T) []Alert {
	t.Helper()
	p := w.assess()
	return p.Alerts(standingPlan(t, p), nil)
}

func ofKind(alerts []Alert, kind Kind) (found []Alert) {
	for _, a := range alerts {
		if a.Kind == kind {
			found = append(found, a)
		}
	}
	return found
}
