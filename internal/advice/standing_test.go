package advice

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

func keepPlan(t *testing.T, w *world) *Plan {
	t.Helper()
	p := w.assess()
	if err := p.ReviseAdvice(); err != nil {
		t.Fatal(err)
	}
	plan, err := p.KeepPlan(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

// has reports whether a plan has some steps, in their order.
func has(plan *Plan, rest []Step) bool {
	names := outline(&Plan{Steps: rest})
	return slices.Equal(slices.DeleteFunc(outline(plan), func(name string) bool { return !slices.Contains(names, name) }), names)
}

// isSound follows some steps in a copy of the world, and reports whether each gains and keeps the
// rules. A change must also do so for a user who makes only the changes.
func isSound(t *testing.T, w *world, list []Step) bool {
	follow := func(w *world, list []Step) bool {
		for _, s := range list {
			var faults tally
			checkStep(&faults, w, s)
			before := w.plannedLoss()
			if w.take(s); faults.n > 0 || w.plannedLoss() >= before*(1-1e-9) {
				return false
			}
		}
		return true
	}
	return follow(w.clone(t), list) && follow(w.clone(t), slices.DeleteFunc(slices.Clone(list), func(s Step) bool { return s.Change == nil }))
}

// A tally counts failures in place of a test.
type tally struct {
	testing.TB
	n int
}

func (*tally) Helper()                 {}
func (c *tally) Errorf(string, ...any) { c.n++ }

// In these tangled worlds, leaving one step out can make another useless or harmful.
func TestDealingWithAStepLeavesTheOthers(t *testing.T) {
	t.Parallel()
	var dealt, spoilt, upset int
	for seed := range uint64(testenv.Count(150, 1500)) {
		w, random := randomWorld(seed, 30), rand.New(rand.NewPCG(seed, 11))
		for plan := standingPlan(t, w.assess()); len(plan.Steps) > 0; dealt++ {
			i := random.IntN(2) * random.IntN(len(plan.Steps))
			s, rest := plan.Steps[i], slices.Delete(slices.Clone(plan.Steps), i, i+1)
			switch r := s.Account.Records[0]; {
			case random.IntN(4) == 0:
				r.Skipped = true
				rest = slices.DeleteFunc(rest, func(other Step) bool { return other.Account == s.Account })
			case random.IntN(3) == 0 && s.Change != nil && s.Change.To != "":
				r.Rejected = append(r.Rejected, vaultio.Target{Label: s.Change.To})
			default:
				w.take(s)
			}
			switch plan = keepPlan(t, w); {
			case has(plan, rest):
			case isSound(t, w, rest):
				upset++
				t.Logf("seed %d: after %s, %q became %q", seed, s.Account.Site, outline(&Plan{Steps: rest}), outline(plan))
			default:
				spoilt++
			}
			if dealt%10 == 0 {
				checkPlan(t, w, plan, w.settings.MaxChanges)
			}
			if again := standingPlan(t, w.assess()); !slices.Equal(outline(again), outline(plan)) {
				t.Errorf("a second look turns %q into %q", outline(plan), outline(again))
			}
			if slices.ContainsFunc(plan.Steps, func(s Step) bool { return s.Account.Skipped || s.Change != nil && s.Account.refuses(s.Change.To) }) {
				t.Errorf("%q has a step that was turned down", outline(plan))
			}
			if t.Failed() {
				t.Fatalf("with seed %d", seed)
			}
		}
	}
	if t.Logf("of %d answers, %d left another step unsound, and %d upset a sound list", dealt, spoilt, upset); upset*500 > dealt || spoilt*50 > dealt {
		t.Fail()
	}
}

// An import may bring other news along with a step, so the list gives way if it is then far behind.
func TestAStepThatAnImportShowsLeavesTheRest(t *testing.T) {
	t.Parallel()
	var taken, upset int
	for seed := range uint64(testenv.Count(200, 2000)) {
		w := randomWorld(seed, 30)
		first := standingPlan(t, w.assess())
		for i, s := range first.Steps {
			w.take(s)
			if taken++; !has(standingPlan(t, w.assess()), first.Steps[i+1:]) {
				upset++
				break
			}
		}
	}
	if t.Logf("%d of %d steps upset the rest", upset, taken); upset*100 > taken {
		t.Fail()
	}
}

func TestNoChangeIsAddedWhileAPlanIsUnderWay(t *testing.T) {
	w := newWorld()
	w.settings.OwnPasswords, w.settings.MaxChanges = true, 2
	pw := w.password("", Fair)
	for i, site := range []string{"a", "b", "c", "d", "e", "f"} {
		w.account(site, float64(60-10*i), pw)
	}
	want := func(plan *Plan, names ...string) *Plan {
		t.Helper()
		if got := outline(plan); !slices.Equal(got, names) {
			t.Fatalf("the plan is %q, want %q", got, names)
		}
		return plan
	}
	w.take(want(standingPlan(t, w.assess()), "change a", "change b").Steps[0])
	w.take(want(keepPlan(t, w), "change b").Steps[0])
	w.take(want(keepPlan(t, w), "change c", "change d").Steps[0])
	want(keepPlan(t, w), "change d")
	w.now = w.now.AddDate(0, 0, 6)
	want(standingPlan(t, w.assess()), "change d")
	w.now = w.now.AddDate(0, 0, 2)
	want(standingPlan(t, w.assess()), "change d", "change e")
}

func TestAnAccountGetsItsPlaceBackWhenItsSkipRunsOut(t *testing.T) {
	w := newWorld()
	w.settings.OwnPasswords, w.settings.MaxChanges = true, 4
	pw := w.password("", Fair)
	for i, site := range []string{"a", "b", "c", "d", "e", "f"} {
		w.account(site, float64(60-10*i), pw)
	}
	plan := standingPlan(t, w.assess())
	w.Accounts[2].Skipped, w.Accounts[2].SkippedUntil = true, w.now.AddDate(0, 0, 1)
	keepPlan(t, w)
	w.take(plan.Steps[0])
	keepPlan(t, w)
	w.now = w.now.AddDate(0, 0, 2)
	if got := outline(standingPlan(t, w.assess())); !slices.Equal(got[:3], []string{"change b", "change c", "change d"}) {
		t.Errorf("the plan is %q", got)
	}
}
