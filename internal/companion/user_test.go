package companion

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/config"
	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/testenv"
	"github.com/pwcompanion/pwcompanion/planner"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

func TestMain(m *testing.M) { testenv.Main(m) }

// Passwords that are strong and unlike each other.
const (
	red   = "vK3#pQz8!mWx5Ld"
	green = "Zr7$hN2^cYt9@Bf"
	blue  = "e4Gu&6jS*aXo1Tn"
)

// A user has a scratch home, a clock, and a breach feed that is a file.
type user struct {
	*Companion
	t        *testing.T
	dir      string
	now      time.Time
	breaches []string
}

func newUser(t *testing.T) *user {
	t.Helper()
	t.Parallel()
	u := &user{t: t, dir: t.TempDir(), now: day("2024-06-15")}
	u.Companion = &Companion{Paths: config.PathsIn(filepath.Join(u.dir, "home")), Config: config.Default(), Now: func() time.Time { return u.now }}
	u.Config.Feeds = config.Feeds{Breaches: filepath.Join(u.dir, "breaches.json")}
	u.breach("elsewhere.example", "2015-03-04")
	return u
}

func day(text string) time.Time {
	t, err := time.Parse(time.DateOnly, text)
	if err != nil {
		panic(err)
	}
	return t
}

func (u *user) check(err error) {
	u.t.Helper()
	if err != nil {
		u.t.Fatal(err)
	}
}

// save writes a file that was last changed at the user's present time.
func (u *user) save(name string, lines ...string) string {
	u.t.Helper()
	path := filepath.Join(u.dir, name)
	u.check(os.WriteFile(path, []byte(strings.Join(lines, "\n")+"\n"), 0o600))
	u.check(os.Chtimes(path, u.now, u.now))
	return path
}

func (u *user) breach(site, date string) {
	u.t.Helper()
	u.breaches = append(u.breaches, fmt.Sprintf(`{"Name": %q, "Domain": %[1]q, "BreachDate": %q, "DataClasses": ["Passwords"]}`, site, date))
	u.save("breaches.json", "["+strings.Join(u.breaches, ",")+"]")
}

// export imports Chrome's CSV, a day later, from rows of "url,user,password".
func (u *user) export(name string, o ImportOptions, rows ...string) *Imported {
	u.t.Helper()
	lines := []string{"name,url,username,password"}
	for _, row := range rows {
		lines = append(lines, ","+row)
	}
	return u.read(name, o, lines...)
}

func (u *user) read(name string, o ImportOptions, lines ...string) *Imported {
	u.t.Helper()
	u.now = u.now.AddDate(0, 0, 1)
	imported, err := u.Import(u.t.Context(), Source{Path: u.save(name, lines...)}, o)
	u.check(err)
	return imported
}

func (u *user) add(site string, edit Edit) *Outcome {
	u.t.Helper()
	out, err := u.Add(u.t.Context(), site, edit, planner.Best)
	u.check(err)
	return out
}

func (u *user) set(site string, edit Edit) {
	u.t.Helper()
	_, err := u.Set(u.t.Context(), Ref{Site: site}, edit)
	u.check(err)
}

func (u *user) status() *Overview {
	u.t.Helper()
	o, err := u.Status(u.t.Context())
	u.check(err)
	return o
}

func (u *user) account(site string) *advice.Account {
	u.t.Helper()
	out, err := u.Find(u.t.Context(), Ref{Site: site})
	u.check(err)
	return out.Account
}

func (u *user) generation() uint64 {
	u.t.Helper()
	store, err := u.Store(u.t.Context())
	u.check(err)
	generation, err := store.Generation(u.t.Context())
	u.check(err)
	return generation
}

// wantAccounts compares the accounts, as "site=label" with "-" for no label.
func (u *user) wantAccounts(want string) {
	u.t.Helper()
	var got []string
	for _, a := range u.status().Accounts {
		got = append(got, a.Site+"="+cmp.Or(a.Label(), "-"))
	}
	if strings.Join(got, " ") != want {
		u.t.Errorf("accounts are %s\nwant %s", strings.Join(got, " "), want)
	}
}

// wantAlerts compares the alerts but re-splits, as "kind:site,site".
func (u *user) wantAlerts(want string) {
	u.t.Helper()
	var got []string
	for _, a := range u.status().Alerts {
		if a.Kind != advice.KindReSplit {
			got = append(got, string(a.Kind)+":"+strings.Join(a.Accounts, ","))
		}
	}
	if strings.Join(got, " ") != want {
		u.t.Errorf("alerts are %q, want %q", strings.Join(got, " "), want)
	}
}

func has(label string) Edit { return Edit{Password: &vaultio.Target{Label: label}} }

func on(date string) *Period { return &Period{From: day(date), Until: day(date).AddDate(0, 0, 1)} }

func (u *user) records() *vaultio.Records {
	u.t.Helper()
	records, err := u.Records(u.t.Context())
	u.check(err)
	return records
}

// dump returns the accounts, passwords and sources, one to a line.
func (u *user) dump() string {
	u.t.Helper()
	r := u.records()
	text, err := json.Marshal(vaultio.Records{Accounts: r.Accounts, Passwords: r.Passwords, Sources: r.Sources})
	u.check(err)
	return strings.ReplaceAll(string(text), `{"id":`, "\n"+`{"id":`)
}
