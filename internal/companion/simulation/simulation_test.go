package simulation

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/config"
	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/evidence"
	"github.com/pwcompanion/pwcompanion/internal/testenv"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

func TestMain(m *testing.M) { testenv.Main(m) }

// A tally counts accounts, once after each import.
type tally struct {
	imports, accounts int
	leaked            int // on a password that a breach took
	hidden            int // of those, shown as clean
	unknowable        int // shown as clean, as no export ever had the password at the breached site
	unlucky           int // shown as clean, as only a sliver took it, which raises no alert
	falseLeak         int // shown as leaked, for certain, and not so
	falseReuse        int // shown as sharing a password that it does not have, or that no other has
	twice             int // shown as two accounts
	conflicts         int
}

func (t *tally) add(more tally) {
	t.imports, t.accounts, t.leaked, t.hidden = t.imports+more.imports, t.accounts+more.accounts, t.leaked+more.leaked, t.hidden+more.hidden
	t.unknowable, t.unlucky, t.falseLeak = t.unknowable+more.unknowable, t.unlucky+more.unlucky, t.falseLeak+more.falseLeak
	t.falseReuse, t.twice, t.conflicts = t.falseReuse+more.falseReuse, t.twice+more.twice, t.conflicts+more.conflicts
}

func TestRecordsKeepTheTruth(t *testing.T) {
	feed := func(name string) string { return testenv.Shared(t, "feeds", name) }
	feeds := config.Feeds{
		Breaches: feed("hibp-breaches-2026-02-26.json"), Directory: feed("2fa-v3-all.json"),
		SharedLogins: feed("apple-shared-credentials.json"), FormerLogins: feed("apple-shared-credentials-historical.json"),
	}
	all := loadSites(t, feeds.Breaches)
	users := testenv.Count(12, 200)
	var total tally
	var mu sync.Mutex
	t.Run("user", func(t *testing.T) {
		for seed := range users {
			t.Run(fmt.Sprint(seed), func(t *testing.T) {
				t.Parallel()
				r := &run{t: t, user: newUser(rand.New(rand.NewPCG(uint64(seed), 2)), all), dir: t.TempDir()}
				r.product = &companion.Companion{Paths: config.PathsIn(r.dir), Config: config.Default(), Offline: true, Now: func() time.Time { return r.now }}
				r.product.Config.Feeds = feeds
				r.product.Config.Feeds.Breaches = filepath.Join(r.dir, "breaches.json")
				r.twoYears()
				mu.Lock()
				defer mu.Unlock()
				total.add(r.tally)
			})
		}
	})
	percent := func(n int) float64 { return 100 * float64(n) / float64(total.accounts) }
	t.Logf("%d users, %d imports, %d accounts compared", users, total.imports, total.accounts)
	t.Logf("on a leaked password: %d; shown as clean: %d, and %d that no export could have shown, and %d that only a sliver took",
		total.leaked, total.hidden, total.unknowable, total.unlucky)
	t.Logf("false reuse %.2f%%; falsely shown as leaked %.2f%%; shown twice %.2f%%; in conflict %.2f%%",
		percent(total.falseReuse), percent(total.falseLeak), percent(total.twice), percent(total.conflicts))
	if total.leaked == 0 || total.hidden > 0 || percent(total.falseReuse) >= 1 {
		t.Error("no leak may be hidden, and false reuse must be under 1%")
	}
}

// A run is one user with the product.
type run struct {
	*user
	tally
	t       *testing.T
	dir     string
	product *companion.Companion
	exports []string          // paths
	sources map[*vault]string // the product's ID for each
}

func (r *run) check(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

// twoYears exports about once a month. Half of the users do as a conflict
// asks: they prefer their new manager, and delete old entries. The others leave
// every conflict open.
func (r *run) twoYears() {
	settles := r.chance(0.5)
	r.sources = make(map[*vault]string)
	for end := start.AddDate(2, 0, 0); r.now.Before(end); r.liveAMonth() {
		in := r.export(r.vault)
		if settles && len(in.Conflicts()) > 0 {
			preferred, err := r.product.PreferSource(r.t.Context(), r.sources[r.vault])
			r.check(err)
			in.View = preferred.View
		}
		if r.compare(in.View); settles {
			r.deleteOldRows(in.View)
		}

		r.now = r.now.Add(time.Hour)
		switch old := r.exports[r.random.IntN(len(r.exports))]; {
		case r.former != nil && r.chance(0.1):
			r.compare(r.export(r.former).View)
		case r.former != nil && r.chance(0.3):
			_, err := r.product.ForgetSource(r.t.Context(), r.sources[r.former])
			r.check(err)
			r.former = nil
		case r.chance(0.1):
			r.compare(r.read(old).View)
		}
	}
}

func (r *run) deleteOldRows(v *companion.View) {
	r.vault.rows = slices.DeleteFunc(r.vault.rows, func(row *row) bool {
		return row.last().password != row.current().password && slices.ContainsFunc(shownAs(v, row.account), (*advice.Account).InConflict)
	})
}

func (r *run) liveAMonth() {
	for range 4 + r.random.IntN(5) {
		r.now = r.now.Add(day + time.Duration(r.random.IntN(8*24))*time.Hour)
		switch n := r.random.IntN(100); {
		case n < 45:
			// At times they tell the product at once.
			if a := r.change(); a != nil && r.chance(0.3) && !slices.Contains(r.shared, a.current().password) && a.spells[0].exported {
				r.now = r.now.Add(time.Minute)
				_, err := r.product.Done(r.t.Context(), companion.Deed{Password: &vaultio.Target{}}, companion.Ref{Site: a.domain, User: &a.user})
				r.check(err)
			}
		case n < 65:
			r.open()
		case n < 73:
			r.close()
		case n < 99:
			r.potter()
		case r.former == nil && r.sources[r.vault] != "":
			r.move()
		}
	}
	r.now = r.now.Add(time.Hour)
}

// export saves a vault under a new name, in one of its formats, and imports that.
func (r *run) export(v *vault) *companion.Imported {
	f := v.manager.formats[r.random.IntN(len(v.manager.formats))]
	path := filepath.Join(r.dir, fmt.Sprintf("passwords (%d)", len(r.exports)))
	r.check(os.WriteFile(path, []byte(f.write(v.rows)), 0o600))
	r.check(os.Chtimes(path, r.now, r.now))
	r.exports = append(r.exports, path)
	for _, row := range v.rows {
		shown := row.versions[len(row.versions)-1:]
		if f.history {
			shown = row.versions[max(len(row.versions)-1-bitwardenHistory, 0):]
		}
		for _, version := range shown {
			version.exported = true
		}
	}
	in := r.read(path)
	id := advice.FormatID(in.Source.ID)
	if known := r.sources[v]; known != "" && known != id {
		r.t.Errorf("%s was not taken for the next copy of its source", path)
	}
	r.sources[v] = id
	return in
}

func (r *run) read(path string) *companion.Imported {
	r.imports++
	r.listBreaches()
	in, err := r.product.Import(r.t.Context(), companion.Source{Path: path}, companion.ImportOptions{Prune: true})
	r.check(err)
	return in
}

// listBreaches gives the product the catalogue's entries for the user's sites, as
// far as they have happened. So that it is never empty, it has the first entry too.
func (r *run) listBreaches() {
	entries := []string{string(r.sites.catalogue[0].text)}
	for _, e := range r.sites.catalogue[1:] {
		if e.date.Before(r.now) && slices.ContainsFunc(r.user.accounts, func(a *account) bool { return a.domain == e.domain }) {
			entries = append(entries, string(e.text))
		}
	}
	r.check(os.WriteFile(r.product.Config.Feeds.Breaches, []byte("["+strings.Join(entries, ",")+"]"), 0o600))
}

// shownAs returns the product's accounts that stand for a true one.
func shownAs(v *companion.View, a *account) []*advice.Account {
	name, _, _ := strings.Cut(a.user, "@")
	return slices.DeleteFunc(slices.Clone(v.Accounts), func(shown *advice.Account) bool {
		return !slices.ContainsFunc(shown.Records, func(r *vaultio.Account) bool {
			return strings.HasPrefix(r.User, name) && (r.Site == a.domain || r.Site == a.twin || strings.EqualFold(r.Site, a.app) || r.Site == a.title)
		})
	})
}

// compare holds the records against the truth.
func (r *run) compare(v *companion.View) {
	store, err := r.product.Store(r.t.Context())
	r.check(err)
	users := make(map[string]int)
	leaked, widely, knowable := make(map[string]bool), make(map[string]bool), make(map[string]bool)
	for _, a := range r.user.accounts {
		if a.closed.IsZero() {
			users[a.current().password]++
		}
		a.leaks(r.now, func(s *spell, b breach) {
			if leaked[s.password] = true; !b.sliver {
				widely[s.password], knowable[s.password] = true, knowable[s.password] || s.exported
			}
		})
	}
	for _, a := range r.live() {
		password, shown := a.current().password, shownAs(v, a)
		if len(shown) == 0 {
			r.t.Fatalf("on %s, %s is not shown", r.now.Format(time.DateOnly), a.domain)
		}
		exposure := evidence.Unexposed
		for _, s := range shown {
			exposure = max(exposure, s.Password.Exposure)
		}
		count := func(n *int, holds bool) {
			if holds {
				*n++
			}
		}
		r.tally.accounts++
		count(&r.leaked, leaked[password])
		count(&r.hidden, knowable[password] && exposure == evidence.Unexposed)
		count(&r.unknowable, widely[password] && !knowable[password] && exposure == evidence.Unexposed)
		count(&r.unlucky, leaked[password] && !widely[password] && exposure == evidence.Unexposed)
		count(&r.falseLeak, !leaked[password] && exposure == evidence.Leaked)
		count(&r.falseReuse, slices.ContainsFunc(shown, func(s *advice.Account) bool {
			return len(s.Password.Accounts) > 1 && (users[password] == 1 || s.Variant.Fingerprint != store.Fingerprint("password", []byte(password)))
		}))
		count(&r.twice, len(shown) > 1)
		count(&r.conflicts, shown[0].InConflict())
		if knowable[password] && exposure == evidence.Unexposed {
			r.t.Errorf("on %s, the leaked password of %s is shown as clean", r.now.Format(time.DateOnly), a.domain)
		}
	}
}
