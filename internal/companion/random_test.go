package companion

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/history"
	"github.com/pwcompanion/pwcompanion/internal/testenv"
	"github.com/pwcompanion/pwcompanion/planner"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// After any commands, each history follows from its claims, an import can be
// repeated to no effect, and undo gives back the records exactly.
func TestAnyRunOfCommands(t *testing.T) {
	for seed := range uint64(testenv.Count(20, 400)) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			m := &monkey{user: newUser(t), Rand: rand.New(rand.NewPCG(seed, 1)), files: make(map[string][]row)}
			for _, site := range monkeySites[:3] {
				m.breach(site, "2020-03-04")
			}
			m.step(m.importFile)
			for i := 0; i < 14 && !t.Failed(); i++ {
				m.step([]func() error{m.importFile, m.importFile, m.edit, m.edit, m.command}[m.IntN(5)])
			}
			for len(m.records().Undo) > 0 && !t.Failed() {
				m.check(m.undo())
			}
		})
	}
}

var monkeySites = []string{"aa.com", "bb.com", "paypal.com", "paypal.de", "google.com"}

// A monkey is a user who acts at random, on few sites, names and passwords.
type monkey struct {
	*user
	*rand.Rand
	files  map[string][]row
	before []string // the records before each command that can be undone
}

type row struct{ host, user, password, date string }

func (m *monkey) pick(choices ...string) string { return choices[m.IntN(len(choices))] }

// step runs a command, which may be refused.
func (m *monkey) step(command func() error) {
	m.now = m.now.Add([]time.Duration{time.Minute, 72 * time.Hour}[m.IntN(2)])
	var last vaultio.ID
	for _, u := range m.records().Undo {
		last = u.ID
	}
	before := m.dump()
	if err := command(); err != nil {
		m.t.Log("refused: ", err)
	}
	records := m.records()
	if n := len(records.Undo); n > 0 && records.Undo[n-1].ID > last {
		m.before = append(m.before, before)
	}
	if history.Open(records).Adopt() {
		m.t.Errorf("a history does not follow from its claims:\n%s", m.dump())
	}
}

func (m *monkey) wantRecords(want, after string) {
	only := func(a, b string) string {
		return strings.Join(slices.DeleteFunc(strings.Split(a, "\n"), func(line string) bool { return strings.Contains(b, line) }), "\n")
	}
	if got := m.dump(); got != want {
		m.t.Errorf("after %s, the records have\n%s\nin place of\n%s", after, only(got, want), only(want, got))
	}
}

func (m *monkey) undo() error {
	m.t.Log("undo")
	if _, err := m.Undo(m.t.Context()); err != nil {
		return err
	}
	m.wantRecords(m.before[len(m.before)-1], "undo")
	m.before = m.before[:len(m.before)-1]
	return nil
}

// importFile changes a few rows of a file, and imports it twice.
func (m *monkey) importFile() error {
	name := m.pick("chrome", "chrome", "sheet", "labels", "firefox")
	for range 1 + m.IntN(3) {
		m.files[name] = m.changed(m.files[name])
	}
	path, o, saved := m.save(name, m.lines(name)...), ImportOptions{Prune: m.IntN(2) == 0}, m.now
	if m.IntN(10) == 0 {
		saved = saved.AddDate(0, 0, -5)
		m.check(os.Chtimes(path, saved, saved))
	}
	m.t.Logf("import %s of %s, prune %v: %v", name, saved.Format(time.DateTime), o.Prune, m.files[name])
	if _, err := m.Import(m.t.Context(), Source{Path: path}, o); err != nil {
		return err
	}
	once := m.dump()
	_, err := m.Import(m.t.Context(), Source{Path: path}, o)
	m.check(err)
	m.wantRecords(once, "the same import again")
	return nil
}

func (m *monkey) changed(rows []row) []row {
	password, i := m.pick(red, red, green, green, blue, "Sign in with Google"), m.IntN(max(len(rows), 1))
	switch kind := m.IntN(5); {
	case len(rows) < 2 || kind == 0:
		host, date := m.pick("", "", "", "www.", "forum.")+m.pick(monkeySites...), m.pick("", "", "2017-02-02", "2022-05-05")
		return append(rows, row{host, m.pick("ann", "ann", "ann", "ann@gmail.com", "bob", ""), password, date})
	case kind == 1:
		return slices.Delete(rows, i, i+1)
	case kind == 2:
		return append(rows, row{rows[i].host, rows[i].user, password, rows[i].date})
	}
	rows[i].password, rows[i].date = password, m.now.Format(time.DateOnly)
	return rows
}

func (m *monkey) lines(name string) []string {
	lines := []string{map[string]string{
		"chrome": "name,url,username,password", "sheet": "site,username,password,since", "labels": "site,username,label,since",
		"firefox": "url,username,password,httpRealm,formActionOrigin,guid,timeCreated,timeLastUsed,timePasswordChanged",
	}[name]}
	for i, r := range m.files[name] {
		made, set := day("2016-01-01").UnixMilli(), day(max(r.date, "2016-01-01")).UnixMilli()
		lines = append(lines, strings.Join(map[string][]string{
			"chrome":  {"", "https://" + r.host, r.user, r.password},
			"sheet":   {r.host, r.user, r.password, r.date},
			"labels":  {r.host, r.user, map[string]string{red: "one", green: "two", blue: "three"}[r.password], r.date},
			"firefox": {"https://" + r.host, r.user, r.password, "", "", fmt.Sprint(r.host, i), fmt.Sprint(made), fmt.Sprint(set), fmt.Sprint(set)},
		}[name], ","))
	}
	return lines
}

func (m *monkey) ref() Ref {
	accounts := m.records().Accounts
	if len(accounts) == 0 {
		return Ref{Site: monkeySites[0]}
	}
	return Ref{Site: advice.FormatID(accounts[m.IntN(len(accounts))].ID)}
}

func (m *monkey) edit() error {
	date := on(m.pick("2015-01-01", "2023-01-01"))
	edits := []Edit{
		has(m.pick("one", "two", "A")), has(""), {Since: date}, {EarlierSince: date},
		{SameLoginAs: new(m.ref())}, {SameLoginAs: &Ref{}}, {SignsInWith: new(m.ref())}, {SignsInWith: &Ref{}},
		{Site: new(m.pick(monkeySites...))}, {User: new(m.pick("ann", "bob"))},
	}
	ref, edit := m.ref(), edits[m.IntN(len(edits))]
	text, err := json.Marshal(edit)
	m.check(err)
	m.t.Logf("set %s %s", ref.Site, text)
	_, err = m.Set(m.t.Context(), ref, edit)
	return err
}

func (m *monkey) command() (err error) {
	ctx, ref, label, file := m.t.Context(), m.ref(), m.pick("one", "two", "A", ""), m.pick("chrome", "sheet", "labels", "firefox")
	name := m.pick("add", "done", "done", "remove", "prefer", "forget", "replace", "undo")
	m.t.Logf("%s, with %s, %q or %s", name, ref.Site, label, file)
	switch name {
	case "add":
		_, err = m.Add(ctx, m.pick(monkeySites...), Edit{User: new(m.pick("ann", "bob", "")), Password: has(label).Password}, planner.Best)
	case "done":
		_, err = m.Done(ctx, Deed{Password: has(label).Password}, ref)
	case "remove":
		_, err = m.Remove(ctx, ref, label == "")
	case "prefer":
		_, err = m.PreferSource(ctx, file)
	case "forget":
		_, err = m.ForgetSource(ctx, file)
	case "replace":
		_, err = m.ReplacePassword(ctx, label, Rating{Strength: 10})
	case "undo":
		err = m.undo()
	}
	return err
}
