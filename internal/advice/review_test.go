package advice

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/pwcompanion/pwcompanion/vaultio"
)

func (w *world) questions(t *testing.T) Questions {
	t.Helper()
	p := w.assess()
	return p.Questions(standingPlan(t, p))
}

func TestQuestionsOfMaybes(t *testing.T) {
	w := newWorld()
	undated := func(site string, value float64) *vaultio.Account {
		r := w.account(site, value, w.password("", Generated))
		r.History[0] = vaultio.Holding{Password: r.History[0].Password, Latest: today}
		w.breach(site, "2019-05-24")
		return r
	}
	undated("forum.example", 1)
	undated("bank.example", 100)
	undated("shop.example", 15)
	undated("gone.example", 100).Removed = today
	sameDay := &undated("close.example", 100).History[0]
	sameDay.Earliest, sameDay.Latest = date("2019-05-24"), date("2019-05-25")
	want := func(sites ...string) {
		t.Helper()
		var got []string
		for _, leak := range w.questions(t).Maybes {
			got = append(got, leak.Incident.Site())
		}
		if !slices.Equal(got, sites) {
			t.Fatalf("asked about %v, want %v", got, sites)
		}
	}
	want("bank.example", "shop.example", "forum.example")

	MarkAsked(&w.State, w.questions(t).Maybes[0].Question(), today)
	want("shop.example", "forum.example")
	p := w.assess()
	if len(p.OpenLeaks()) != 4 {
		t.Errorf("%d leaks are open, want 4: to be asked is not to be dismissed", len(p.OpenLeaks()))
	}
	Dismiss(&w.State, p.LeakAlert(w.questions(t).Maybes[0]), today)
	want("forum.example")

	w.breach("bank.example", "2023-02-03")
	want("bank.example", "forum.example")
}

func TestQuestionsOfLinks(t *testing.T) {
	w := newWorld()
	account := func(site, user string, value float64) *vaultio.Account {
		r := w.account(site, value, w.password("", Generated))
		r.User = user
		return r
	}
	mailbox := account("google.com", "me@gmail.com", 100)
	account("yahoo.com", "me@yahoo.com", 100)
	account("forum.example", "me@gmail.com", 1)
	account("bank.example", "me@gmail.com", 90)
	account("shop.example", "me@yahoo.com", 15)
	account("declined.example", "me@gmail.com", 50).Reviewed = true
	account("linked.example", "me@gmail.com", 50).RecoversVia = mailbox.ID

	var got string
	for _, link := range w.questions(t).Links {
		got += fmt.Sprint(link.Mailbox.Site, SiteNames(link.Accounts))
	}
	if want := "google.com[bank.example forum.example]yahoo.com[shop.example]"; got != want {
		t.Errorf("asked about %s, want %s", got, want)
	}
}

func TestQuestionsOfValues(t *testing.T) {
	w := newWorld()
	w.settings.OwnPasswords, w.settings.MaxChanges = true, 1
	shared, leaked := w.password("shared", Fair), w.password("leaked", Fair)
	records := map[string]*vaultio.Account{}
	for i, value := range []float64{1000, 90, 80, 70, 60, 50, 40, 30} {
		site := fmt.Sprint(i)
		records[site] = w.account(site, value, shared)
	}
	// No value changes what is advised for these.
	w.account("own", 5000, w.password("", Generated))
	w.account("waiting", 5000, nil)
	w.account("urgent", 5000, leaked)
	w.breach("urgent", "2019-05-24")
	want := func(sites string) {
		t.Helper()
		if got := fmt.Sprint(SiteNames(w.questions(t).Values)); got != sites {
			t.Fatalf("asked about %s, want %s", got, sites)
		}
	}
	want("[0 1 2 3 4 5]")

	// A confirmed value keeps its place, so the questions come to an end.
	records["0"].Value, records["1"].Value = new(1000.0), new(90.0)
	want("[2 3 4 5]")
	records["2"].Value = new(1.0)
	want("[3 4 5 6]")
}

func TestChancesAfterAreThoseOfFollowingThePlan(t *testing.T) {
	var compared int
	for seed := range uint64(60) {
		w := randomWorld(seed, 12)
		p := w.assess()
		plan := standingPlan(t, p)
		if slices.ContainsFunc(p.Passwords, func(pw *Password) bool { return len(pw.Variants) > 1 }) {
			continue // a password grows stronger when its weakest near copy falls out of use
		}
		w.follow(plan.Changes)
		after := w.assess()
		after.Forecast()
		for _, pw := range after.Memorised() {
			if got := plan.ChanceAfter(pw.Label); math.Abs(got-pw.Chance) > 1e-9 {
				t.Errorf("seed %d: the chance of %s was to be %v, and is %v", seed, pw.Label, got, pw.Chance)
			}
			compared++
		}
	}
	if compared < 50 {
		t.Errorf("only %d passwords were compared", compared)
	}
}
