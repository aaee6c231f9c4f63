package merge

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/breachdb"
	"github.com/pwcompanion/pwcompanion/internal/identity"
	"github.com/pwcompanion/pwcompanion/vaultio"
	"github.com/pwcompanion/pwcompanion/vaultio/source"
)

// A world is some records, with a clock. A password's fingerprint is its text.
type world struct {
	t       testing.TB
	records *vaultio.Records
	now     time.Time
	age     int // days since the files that are read were saved
}

func newWorld(t testing.TB) *world {
	return &world{t: t, records: new(vaultio.Records), now: time.Date(2024, 6, 15, 0, 0, 0, 0, time.UTC)}
}

// edit opens the records, which every earlier edit must have left in order.
func (w *world) edit() *Editor {
	w.t.Helper()
	ed, adopted := Open(w.records, new(breachdb.DB), w.now)
	if adopted {
		w.t.Fatalf("a history does not follow from its claims:\n%s", w.dump())
	}
	return ed
}

// logins makes a login of each "url,user,password" or "url,user,password,title".
func logins(rows ...string) []source.Login {
	var logins []source.Login
	for _, row := range rows {
		cells := append(strings.Split(row, ","), "")
		logins = append(logins, source.Login{
			URLs: strings.Fields(cells[0]), User: cells[1], Password: source.NewSecret(cells[2]), Title: cells[3],
		})
	}
	return logins
}

// read imports a copy of the source that has a format.
func (w *world) read(format string, prune bool, logins []source.Login, blank ...source.Login) Result {
	w.t.Helper()
	ed := w.edit()
	i := slices.IndexFunc(w.records.Sources, func(src *vaultio.Source) bool { return src.Format == format })
	if i < 0 {
		i = len(w.records.Sources)
		w.records.Sources = append(w.records.Sources, &vaultio.Source{ID: w.records.NewID(), Name: format, Format: format})
	}
	in := Import{Source: w.records.Sources[i], Format: format, Saved: w.now.AddDate(0, 0, -w.age), Prune: prune, Measured: map[source.Secret]*vaultio.Password{}}
	in.Entries, _ = identity.Entries(&source.Vault{Logins: logins}, ed.Lists, func(string) bool { return false })
	in.Blank, _ = identity.Entries(&source.Vault{Logins: blank}, ed.Lists, func(string) bool { return false })
	for secret := range Secrets(in.Entries) {
		in.Measured[secret] = &vaultio.Password{Fingerprint: vaultio.Fingerprint(secret.Reveal()), Strength: 10}
	}
	return ed.Import(in)
}

// next is read for Chrome's format, a day later.
func (w *world) next(rows ...string) Result {
	w.t.Helper()
	w.now = w.now.AddDate(0, 0, 1)
	return w.read("chrome-csv", true, logins(rows...))
}

func (w *world) dump() string {
	var lines []string
	for _, r := range w.records.Accounts {
		line, err := json.Marshal(r)
		if err != nil {
			w.t.Fatal(err)
		}
		lines = append(lines, string(line))
	}
	return strings.Join(lines, "\n")
}

// want compares the live accounts, each as "site/user=password", with any rivals
// after a "|".
func (w *world) want(accounts string) {
	w.t.Helper()
	ed := w.edit()
	var got []string
	for _, login := range identity.Logins(w.records.Accounts) {
		if !login.Live() {
			continue
		}
		var passwords []string
		for _, v := range ed.Verdict(login).Versions() {
			passwords = append(passwords, string(cmp.Or(ed.Password(v.Password), &vaultio.Password{}).Fingerprint))
		}
		slices.Sort(passwords)
		got = append(got, fmt.Sprintf("%s/%s=%s", login[0].Site, login[0].User, strings.Join(passwords, "|")))
	}
	if strings.Join(got, " ") != accounts {
		w.t.Errorf("the accounts are %s\nwant %s", strings.Join(got, " "), accounts)
	}
}
