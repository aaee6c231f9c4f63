package advice

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/breachdb"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

func wantLeak(t *testing.T, w *world, sites ...string) {
	t.Helper()
	var got []string
	for _, a := range ofKind(w.alerts(t), KindLeaked) {
		got = append(got, a.Accounts...)
	}
	if !slices.Equal(got, sites) {
		t.Errorf("leaks name %q, want %q", got, sites)
	}
}

func TestLateListings(t *testing.T) {
	w := newWorld()
	summer := w.password("summer", Fair)
	forum, bank := w.account("forum.example", 2, summer), w.account("bank.example", 100, summer)
	change(forum, w.password("", Generated), date("2021-01-02"))
	wantLeak(t, w)

	w.breach("forum.example", "2019-05-24")
	wantLeak(t, w, "bank.example")
	forum.Removed = date("2022-01-02")
	wantLeak(t, w, "bank.example")
	change(bank, w.password("", Generated), today)
	wantLeak(t, w)
	w.account("new.example", 10, summer)
	wantLeak(t, w, "new.example")
}

func TestABreachAfterRemovalTookNothing(t *testing.T) {
	w := newWorld()
	summer := w.password("summer", Fair)
	w.account("forum.example", 2, summer).Removed = date("2018-01-02")
	w.account("bank.example", 100, summer)
	w.breach("forum.example", "2019-05-24")
	wantLeak(t, w)
}

func TestALeakReachesNearCopies(t *testing.T) {
	w := newWorld()
	forum := w.account("forum.example", 2, w.password("", Fair, "summer"))
	change(forum, w.password("", Fair, "summer"), date("2021-01-02"))
	w.account("bank.example", 100, w.password("", Fair, "summer", "other"))
	w.account("shop.example", 10, w.password("", Fair, "winter"))
	w.breach("forum.example", "2019-05-24")
	wantLeak(t, w, "bank.example", "forum.example")
	if message := w.alerts(t)[0].Message; !strings.Contains(message, "or a near copy") {
		t.Errorf("the alert does not explain itself: %s", message)
	}
}

func TestBreachesWithoutPasswordsRaiseNothing(t *testing.T) {
	w := newWorld()
	w.account("forum.example", 2, w.password("", Generated))
	w.breach("forum.example", "2019-05-24")
	w.profiles["forum.example"].Breaches[0].Passwords = false
	if alerts := w.alerts(t); len(alerts) > 0 {
		t.Errorf("raised: %s", alerts[0].Message)
	}
}

func TestALeakedPasswordFreesItsPlace(t *testing.T) {
	w := newWorld()
	w.settings.Passwords, w.settings.MaxChanges = 2, 0
	summer := w.password("summer", Fair)
	w.account("forum.example", 2, summer)
	w.account("bank.example", 100, summer)
	w.account("shop.example", 10, w.password("other", Fair))
	w.breach("forum.example", "2019-05-24")
	plan := standingPlan(t, w.assess())
	if len(plan.Changes) != 2 || !plan.Changes[0].New || plan.Changes[0].Account.Site != "bank.example" {
		t.Errorf("plan: %v", plan.Stored())
	}
}

func TestALeakThatIsHardToCrackIsNotLeftForWorse(t *testing.T) {
	w := newWorld()
	w.settings.Passwords, w.settings.MaxChanges = 1, 0
	strong, fair := w.password("strong", Strong), w.password("fair", Fair)
	w.account("chat.example", 20, strong)
	w.account("bank.example", 100, strong)
	for i := range 8 {
		w.account(fmt.Sprintf("site%d.example", i), 10, fair)
	}
	w.breach("chat.example", "2019-05-24")
	w.profiles["chat.example"].Breaches[0].Storage = breachdb.SlowHash
	if plan := standingPlan(t, w.assess()); len(plan.Changes) != 2 || plan.LossAfter >= plan.Risk.Loss {
		t.Errorf("%v takes the loss from %g to %g", plan.Stored(), plan.Risk.Loss, plan.LossAfter)
	}
}

func TestALeakThatBecomesAMaybeIsNoNews(t *testing.T) {
	w := newWorld()
	w.account("forum.example", 2, w.password("", Fair))
	w.breach("forum.example", "2019-05-24")
	unverified := &w.profiles["forum.example"].Breaches[0].Unverified
	MarkSent(&w.State, w.alerts(t), Desktop, today)
	*unverified = true
	maybes := ofKind(w.alerts(t), KindMaybeLeaked)
	if due := w.assess().Due(maybes, Desktop, today); len(maybes) != 1 || len(due) > 0 {
		t.Fatalf("%d maybes, %d due", len(maybes), len(due))
	}
	// To dismiss the maybe is not to dismiss the leak, but the reverse holds.
	Dismiss(&w.State, maybes[0], today)
	*unverified = false
	wantLeak(t, w, "forum.example")
	w.State.Marks = nil
	Dismiss(&w.State, w.alerts(t)[0], today)
	if *unverified = true; len(w.alerts(t)) > 0 {
		t.Error("a dismissed leak came back as a maybe")
	}
}

func TestExcludedAccountsCountOnlyForLeaks(t *testing.T) {
	w := newWorld()
	weak := w.password("", 3)
	for _, site := range []string{"a.example", "b.example"} {
		w.account(site, 50, weak).Origins = []vaultio.Origin{{Excluded: true}}
	}
	if alerts := w.alerts(t); len(alerts) > 0 {
		t.Errorf("raised: %s", alerts[0].Message)
	}
	w.breach("a.example", "2019-05-24")
	wantLeak(t, w, "a.example", "b.example")
}

func TestManyMaybesAreOneSummary(t *testing.T) {
	w := newWorld()
	for i := range 7 {
		r := w.account(fmt.Sprintf("site%d.example", i), 10, w.password("", Generated))
		r.History[0].Earliest, r.History[0].Latest = time.Time{}, today
		w.breach(r.Site, "2019-05-24")
	}
	maybes := ofKind(w.alerts(t), KindMaybeLeaked)
	if len(maybes) != 1 || len(maybes[0].Parts) != 7 || len(maybes[0].Accounts) != 7 {
		t.Fatalf("maybes: %+v", maybes)
	}
	if got := maybes[0].Parts[0].Command; got != "pwcompanion set site0.example --since DATE" {
		t.Errorf("to settle: %s", got)
	}

	// Settling some of them is no news, though the rest are then shown singly.
	MarkSent(&w.State, maybes, Desktop, today)
	for _, r := range w.Accounts[:5] {
		r.History[0].Earliest = date("2024-01-02")
	}
	maybes = ofKind(w.alerts(t), KindMaybeLeaked)
	if due := w.assess().Due(maybes, Desktop, today); len(maybes) != 2 || len(due) > 0 {
		t.Errorf("%d maybes, %d due", len(maybes), len(due))
	}
}

func TestDismissalLastsUntilThereIsNews(t *testing.T) {
	w := newWorld()
	summer := w.password("summer", Fair)
	w.account("forum.example", 2, summer)
	bank := w.account("bank.example", 100, summer)
	w.breach("forum.example", "2019-05-24")
	Dismiss(&w.State, w.alerts(t)[0], today)
	wantLeak(t, w)
	change(bank, w.password("", Generated), today)
	wantLeak(t, w)
	w.account("new.example", 10, summer)
	wantLeak(t, w, "new.example", "forum.example")
}

func TestPendingAdviceIsRevisedWhenItsPasswordLeaks(t *testing.T) {
	w := newWorld()
	w.settings.Passwords = 1
	w.account("forum.example", 2, w.password("summer", Fair))
	r := w.account("new.example", 10, nil)
	if w.alerts(t); r.Advice.Label != "summer" {
		t.Fatalf("advised %q", r.Advice.Label)
	}
	w.breach("forum.example", "2019-05-24")
	if w.alerts(t); r.Advice.Label != "A" {
		t.Errorf("after the leak, advised %q", r.Advice.Label)
	}
}

func TestWeakPasswordsAreOneAlertByValue(t *testing.T) {
	w := newWorld()
	pwned := w.password("", 5.5)
	pwned.Pwned = new(3)
	w.account("a.example", 2, w.password("", 4))
	w.account("b.example", 90, pwned)
	w.account("c.example", 50, w.password("", 6.5))
	if weak := ofKind(w.alerts(t), KindWeak); len(weak) != 1 || !slices.Equal(weak[0].Accounts, []string{"b.example", "a.example"}) {
		t.Errorf("weak: %+v", weak)
	}
}

func TestLeaksAreListedByWhatIsAtStake(t *testing.T) {
	w := newWorld()
	dear, cheap := w.password("dear", Strong), w.password("cheap", Strong)
	w.account("bank.example", 100, dear)
	for _, c := range []struct {
		site, breached string
		pw             *vaultio.Password
	}{{"old.example", "2016-03-14", dear}, {"newer.example", "2018-03-14", dear}, {"newest.example", "2020-03-14", cheap}} {
		w.account(c.site, 1, c.pw)
		w.breach(c.site, c.breached)
	}
	var got []string
	for _, leak := range w.assess().Leaks {
		got = append(got, leak.Record.Site)
	}
	if want := []string{"newer.example", "newest.example", "old.example"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
