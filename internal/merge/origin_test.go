package merge

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/vaultio"
	"github.com/pwcompanion/pwcompanion/vaultio/source"
)

var noon = time.Date(2020, 3, 4, 12, 0, 0, 0, time.UTC)

// madeAt returns logins that were made some minutes after noon.
func madeAt(minutes ...int) (all []source.Login) {
	for i, n := range minutes {
		all = append(all, logins(fmt.Sprintf("https://%d.example,me,p%[1]d", i))...)
		all[i].Created = noon.Add(time.Duration(n) * time.Minute)
	}
	return all
}

func (w *world) wantCreated(want string) {
	w.t.Helper()
	var got []string
	for _, r := range w.records.Accounts {
		if created := r.Origins[0].Created; created.IsZero() {
			got = append(got, "-")
		} else {
			got = append(got, fmt.Sprint(created.Sub(noon).Minutes()))
		}
	}
	if strings.Join(got, " ") != want {
		w.t.Errorf("created at %v, want %s", got, want)
	}
}

func TestCreated(t *testing.T) {
	unknown, older, twice := madeAt(0, 60), madeAt(0, 60), madeAt(0, 0, 0, 0, 0, 60)
	unknown[0].Created = time.Time{}
	older[0].Latest = noon.AddDate(-1, 0, 0)
	twice[5].URLs, twice[5].Password = twice[0].URLs, twice[0].Password
	for want, vault := range map[string][]source.Login{
		"0 1 2 3":       madeAt(0, 1, 2, 3),
		"- - - - - 60":  madeAt(0, 0, 1, 2, 4, 60),
		"0 10 20 30 40": madeAt(0, 10, 20, 30, 40),
		"0 -":           madeAt(0, 5*365*24*60), // after the file was saved
		"- 60":          unknown,
		"- 60 120":      append(older, madeAt(0, 0, 120)[2]),
		"- - - - -":     twice, // a later copy of an imported entry
	} {
		w := newWorld(t)
		w.read("bitwarden-json", true, vault)
		w.wantCreated(want)
	}
}

func TestTheEarliestCreationStays(t *testing.T) {
	w := newWorld(t)
	for _, step := range []struct {
		days  int
		vault []source.Login
		want  string
	}{
		{1, madeAt(60), "60"},
		{1, madeAt(90), "60"},
		{1, logins("https://0.example,me,p0"), "60"},
		{1, madeAt(30), "30"},
		{-9, madeAt(10), "10"},
	} {
		w.now = w.now.AddDate(0, 0, step.days)
		if result := w.read("bitwarden-json", true, step.vault); result.Updated > 0 {
			t.Errorf("%s: it counts as an update", step.want)
		}
		w.wantCreated(step.want)
	}
}

func withPasskeys(rows ...string) []source.Login {
	all := logins(rows...)
	for i := range all {
		all[i].Passkey = true
	}
	return all
}

// withBlank reads Bitwarden's JSON a day later, twice, which must change no more.
func (w *world) withBlank(vault, blank []source.Login, passkeys string) {
	w.t.Helper()
	w.now = w.now.AddDate(0, 0, 1)
	result := w.read("bitwarden-json", true, vault, blank...)
	before := w.dump()
	if w.read("bitwarden-json", true, vault, blank...); w.dump() != before || result.Removed+result.Missing > 0 {
		w.t.Errorf("%+v, and then\n%s\nbecame\n%s", result, before, w.dump())
	}
	w.wantPasskeys(passkeys)
}

func (w *world) wantPasskeys(want string) {
	w.t.Helper()
	var got []string
	for _, r := range w.records.Accounts {
		if slices.ContainsFunc(r.Origins, func(o vaultio.Origin) bool { return o.Passkey }) {
			got = append(got, r.Site+"/"+r.User)
		}
	}
	if strings.Join(got, " ") != want {
		w.t.Errorf("passkeys at %v, want %q", got, want)
	}
}

func TestPasskeys(t *testing.T) {
	const a, b, c = "https://a.example,ann,p", "https://b.example,ann,q", "https://b.example,bob,r"
	w := newWorld(t)
	alone := withPasskeys("https://login.b.example,Ann,", "https://new.example,ann,")
	w.withBlank(append(withPasskeys(a), logins(b, c)...), alone, "a.example/ann b.example/ann")

	// The password is deleted, and then the passkey.
	w.withBlank(logins(a, c), alone, "b.example/ann")
	w.want("a.example/ann=p b.example/ann=q b.example/bob=r")
	w.withBlank(logins(a, c), logins("https://b.example,ann,"), "")
}

func TestACSVSaysNothingOfPasskeys(t *testing.T) {
	w := newWorld(t)
	w.withBlank(withPasskeys("https://a.example,ann,p"), nil, "a.example/ann")
	w.now, w.records.Sources[0].Format = w.now.AddDate(0, 0, 1), "bitwarden-csv"
	w.read("bitwarden-csv", true, logins("https://a.example,ann,p"))
	w.wantPasskeys("a.example/ann")
}

func TestAPasskeyInAnotherSource(t *testing.T) {
	const a, b, c = "https://a.example,ann,p", "https://b.example,ann,q", "https://c.example,ann,r"
	w, key := newWorld(t), withPasskeys("https://a.example,ann,")
	w.next(a, b)
	w.withBlank(logins(c), key, "a.example/ann")
	w.next(a, b)
	w.wantPasskeys("a.example/ann")
	w.withBlank(logins(c), nil, "")
	w.want("a.example/ann=p b.example/ann=q c.example/ann=r")

	// A passkey alone does not keep an account, and gives way to a whole login.
	w.withBlank(logins(c), withPasskeys("https://a.example,ann,", "https://b.example,ann,"), "a.example/ann b.example/ann")
	w.next(b)
	w.withBlank(append(withPasskeys(b), logins(c)...), key, "b.example/ann")
	w.want("b.example/ann=q c.example/ann=r")
}

// usedOn returns copies of one login that were last used some days after noon.
// Zero is unknown.
func usedOn(days ...int) (all []source.Login) {
	for i, n := range days {
		if all = append(all, logins("https://a.example,me,p")...); n != 0 {
			all[i].LastUsed = noon.AddDate(0, 0, n)
		}
	}
	return all
}

func (w *world) wantUsed(step string, day int) {
	w.t.Helper()
	if got := w.records.Accounts[0].Origins[0].LastUsed; len(w.records.Accounts) != 1 || !got.Equal(usedOn(day)[0].LastUsed) {
		w.t.Errorf("%s: want day %d in\n%s", step, day, w.dump())
	}
}

func TestLastUsed(t *testing.T) {
	w := newWorld(t)
	for i, step := range []struct {
		name  string
		age   int
		vault []source.Login
		want  int
	}{
		{"the newest entry", 0, usedOn(10, 30, 20), 30},
		{"used again", 0, usedOn(40, 30, 20), 40},
		{"an older copy", 9, usedOn(10, 30, 20), 40},
		{"an older copy that does not say", 9, usedOn(0, 0, 0), 40},
		{"an old export with a new date", 0, usedOn(10, 30, 20), 40},
		{"one entry does not say", 0, usedOn(50, 0, 20), 0},
		{"all do again", 0, usedOn(50, 30, 20), 50},
		{"after the file was saved", 0, usedOn(50, 5*365, 20), 0},
	} {
		w.now, w.age = w.now.AddDate(0, 0, 1), step.age
		if result := w.read("firefox-csv", true, step.vault); i > 0 && !result.Older && result.Unchanged != 1 {
			t.Errorf("%s: %+v", step.name, result)
		}
		w.wantUsed(step.name, step.want)
	}
}

func TestADeletedCopyLeavesItsLastUse(t *testing.T) {
	for kept := range 2 {
		w, both := newWorld(t), usedOn(10, 30)
		both[0].ID, both[1].ID, both[1].Password = "first", "second", source.NewSecret("q")
		w.read("firefox-csv", true, both)
		w.now = w.now.AddDate(0, 0, 1)
		w.read("firefox-csv", true, both[kept:kept+1])
		w.wantUsed(both[kept].ID, 30)
	}
}
