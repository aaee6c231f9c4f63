package advice

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pwcompanion/pwcompanion/breachdb"
	"github.com/pwcompanion/pwcompanion/internal/evidence"
	"github.com/pwcompanion/pwcompanion/internal/identity"
	"github.com/pwcompanion/pwcompanion/internal/steps"
	"github.com/pwcompanion/pwcompanion/internal/testenv"
	"github.com/pwcompanion/pwcompanion/planner"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

func eachWorld(t *testing.T, quick, most int, check func(t *testing.T, w *world)) {
	t.Parallel()
	for seed := range uint64(testenv.Count(quick, 10*quick)) {
		if check(t, randomWorld(seed, most)); t.Failed() {
			t.Fatalf("with seed %d", seed)
		}
	}
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-9*(1+math.Abs(a)) }

// checkTarget holds a label to the rules from the raw records, without the
// portfolio's own judgement of them.
func checkTarget(t testing.TB, w *world, label string) {
	t.Helper()
	target := FindLabel(&w.Records, label)
	if target == nil {
		return
	}
	copies := map[vaultio.ID]bool{target.ID: true}
	for _, pw := range w.Passwords {
		copies[pw.ID] = copies[pw.ID] || len(pw.Stems) > 0 && slices.Equal(pw.Stems, target.Stems)
	}
	uses := 0
	for _, r := range w.Accounts {
		// Breaches are of 2019, and every later password is of 2022 or after.
		if len(r.History) > 0 && copies[r.History[0].Password] && len(w.profiles[r.Site].Breaches) > 0 && r.History[0].Earliest.Year() < 2019 {
			t.Errorf("%q is advised, but %s had it or a near copy when it was breached", label, r.Site)
		}
		if identity.Password(r) == target.ID {
			uses++
		}
	}
	if target.Strength < 6 {
		t.Errorf("%q is advised with 10^%.1f guesses", label, target.Strength)
	}
	if !target.Declared && uses < 2 {
		t.Errorf("%q is advised but is not memorised", label)
	}
}

// checkCompany holds the password that an account is to take against who is on it.
func checkCompany(t testing.TB, w *world, p *Portfolio, a *Account, label string) {
	t.Helper()
	target := FindLabel(&w.Records, label)
	if target == nil {
		return
	}
	lone := func(a *Account) bool { return a.Records[0].Alone || a.Profile.PasswordManager || a.Lone == MainMailbox }
	mixes := func(a, b *Account) bool {
		return a.Profile.Category == "banking" && slices.Contains([]string{"social", "retail", "gaming"}, b.Profile.Category)
	}
	for _, other := range p.Base(target.ID).Others(a) {
		if lone(a) || lone(other) || w.settings.Passwords >= 3 && (mixes(a, other) || mixes(other, a)) {
			t.Errorf("%s (%s) is put with %s (%s) on %q", a.Site, a.Profile.Category, other.Site, other.Profile.Category, label)
		}
	}
}

// checkStep holds a step to the rules, in the world that the steps before it leave.
func checkStep(t testing.TB, w *world, s Step) {
	t.Helper()
	p := w.assess()
	a := p.Account(s.Account.ID)
	if s.Reason == "" {
		t.Errorf("%s has no reason", a.Site)
	}
	switch c := s.Change; s.Kind {
	case steps.TwoFactor, steps.Passkey:
		if a.Password.Exposure != evidence.Unexposed || a.Password.IsWeak() {
			t.Errorf("%s at %s stands in for a change of password", s.Kind, a.Site)
		}
	case steps.Close:
		if !*a.Records[0].Unused || a.Profile.Unclosable || slices.ContainsFunc(p.Dependants(a), func(d *Account) bool { return !d.Unused }) {
			t.Errorf("%s is to be closed", a.Site)
		}
	case steps.Change:
		checkTarget(t, w, c.To)
		checkCompany(t, w, p, a, c.To)
		switch alone := len(a.Password.Accounts) == 1; {
		case c.Shares() && (a.HasOwnPassword() || alone && !a.Password.IsUnsafe()):
			t.Errorf("%s has its own password, and is told to share %q", a.Site, c.To)
		case c.To == "" && !alone && !c.Urgent && len(a.Rejected) == 0 && !slices.ContainsFunc(a.Password.Accounts, func(a *Account) bool { return a.Skipped }) &&
			(a.ByHeart || !w.settings.OwnPasswords):
			t.Errorf("%s may not have a password of its own", a.Site)
		case c.To != "" && !(c.OwnLossChance < c.LossChance+1e-12 && c.OwnLossChance > 0):
			t.Errorf("%s: reuse (%g) is not set beside a password of its own (%g)", a.Site, c.LossChance, c.OwnLossChance)
		}
	}
}

// checkPlan follows a plan in a copy of the world, and checks it at every step.
func checkPlan(t *testing.T, w *world, plan *Plan, budget int) {
	t.Helper()
	w = w.clone(t)
	loss, promised, running := plan.Risk.Loss, plan.Risk.Loss, 0.0
	for i, s := range plan.Steps {
		checkStep(t, w, s)
		for _, later := range plan.Steps[i+1:] {
			if g := later.Account; later.Kind == steps.Change && g.Password.Out > 0.5 && !g.TwoFactor && s.Kind != steps.Close &&
				slices.Contains(s.Account.Gateways(), g) && !slices.Contains(g.Gateways(), s.Account) {
				t.Errorf("%s comes before its open gateway %s", s.Account.Site, g.Site)
			}
		}
		w.take(s)
		// More than was promised is gained where a password's weakest variant is retired.
		after := w.plannedLoss()
		if promised -= s.Gain; s.Gain <= 0 || after > loss+1e-9 && near(loss, promised+s.Gain) || after > promised+1e-9 {
			t.Errorf("step %d (%s %s) gains %g, and takes the loss from %g to %g, not %g", i+1, s.Kind, s.Account.Site, s.Gain, loss, after, promised)
		}
		if s.Running < running || !near(s.Running*(plan.Risk.Loss-plan.Least), plan.Risk.Loss-promised) {
			t.Errorf("the running total goes from %g to %g at step %d", running, s.Running, i+1)
		}
		loss, running = after, s.Running
	}
	for _, a := range w.assess().Accounts {
		if a.IsLeaked() && a.Value > 0 && !a.Skipped {
			t.Errorf("%s is left on a leaked password", a.Site)
		}
	}
	var gain float64
	for _, c := range plan.Changes {
		if gain += c.Gain; c.Gain <= 0 || c.Running > 1 || c.Urgent != c.Account.IsLeaked() {
			t.Errorf("the change at %s is %+v", c.Account.Site, c)
		}
	}
	if n := len(plan.Optional()); n > budget || !near(plan.Risk.Loss-gain, plan.LossAfter) || plan.LossAfter < plan.Risk.Floor-1e-9 {
		t.Errorf("%d changes, for a budget of %d, gain %g and leave %g of %+v", n, budget, gain, plan.LossAfter, plan.Risk)
	}
}

func TestPlansKeepTheRulesAtEveryStep(t *testing.T) {
	eachWorld(t, 150, 20, func(t *testing.T, w *world) {
		p := w.assess()
		checkPlan(t, w, standingPlan(t, p), w.settings.MaxChanges)
		for _, algorithm := range []planner.Algorithm{planner.Best, planner.NES, planner.MMR} {
			for _, budget := range []int{2, Unlimited} {
				plan, err := p.Plan(t.Context(), algorithm, budget)
				if err != nil {
					t.Fatalf("%s: %v", algorithm, err)
				}
				checkPlan(t, w, plan, budget)
			}
		}
	})
}

// A plan that is kept from before must hold in the world as it has become.
func TestStandingPlansKeepTheRulesAsThingsChange(t *testing.T) {
	eachWorld(t, 100, 20, func(t *testing.T, w *world) {
		random := rand.New(rand.NewPCG(uint64(len(w.Accounts)), 3))
		for range 5 {
			plan := standingPlan(t, w.assess())
			checkPlan(t, w, plan, w.settings.MaxChanges)
			switch r := w.Accounts[random.IntN(len(w.Accounts))]; random.IntN(7) {
			case 0:
				w.breach(r.Site, "2019-05-24")
			case 1:
				r.Alone = !r.Alone
			case 2:
				w.settings.OwnPasswords = !w.settings.OwnPasswords
			case 3:
				w.settings.Passwords, w.settings.MaxChanges = 1+random.IntN(6), random.IntN(6)
			default:
				if len(plan.Steps) > 0 {
					w.take(plan.Steps[random.IntN(len(plan.Steps))])
				}
			}
		}
	})
}

func TestNoLoneAccountIsLeftSharing(t *testing.T) {
	eachWorld(t, 150, 20, func(t *testing.T, w *world) {
		w.settings.MaxChanges = len(w.Accounts)
		for _, r := range w.Accounts {
			r.Origins, r.RecoversVia, r.Value = nil, 0, new(1+w.profiles[r.Site].Value)
		}
		for _, s := range standingPlan(t, w.assess()).Steps {
			w.take(s)
		}
		for _, a := range w.assess().Accounts {
			if a.Lone != "" && !a.ToClose() && a.Password != nil && len(a.Password.Accounts) > 1 && a.Password.Strength <= Strong {
				t.Errorf("%s still shares, although %s", a.Site, a.Lone)
			}
		}
	})
}

func TestPlansRespectMemory(t *testing.T) {
	eachWorld(t, 150, 20, func(t *testing.T, w *world) {
		remembered := func() (n int) {
			for _, pw := range w.assess().Memorised() {
				if pw.Exposure != evidence.Leaked {
					n++
				}
			}
			return n
		}
		before, plan := remembered(), standingPlan(t, w.assess())
		w.follow(plan.Changes)
		// More are allowed only to lone accounts, and to those on a leaked or likely leaked password that have nowhere else to go.
		extra := make(map[string]bool)
		for _, c := range plan.Changes {
			if c.New && c.Account.Lone != "" || c.Spare && (c.Urgent || c.Account.Password.Out > 0.25) {
				extra[c.To] = true
			}
		}
		limit := max(before, w.settings.Passwords) + len(extra)
		if after := remembered(); after > limit {
			t.Errorf("%d passwords to remember, from %d, with a limit of %d", after, before, w.settings.Passwords)
		}
	})
}

func TestSlotInKeepsTheRules(t *testing.T) {
	eachWorld(t, 200, 20, func(t *testing.T, w *world) {
		r := w.account("new.example", 30, nil)
		w.site(r.Site, func(p *breachdb.Profile) { p.Category = []string{"", "banking", "social", "email"}[len(w.Accounts)%4] })
		r.Alone = len(w.Accounts)%5 == 0
		for _, algorithm := range []planner.Algorithm{planner.NES, planner.Best} {
			p := w.assess()
			before := p.Forecast()
			slot, err := p.SlotIn(p.Account(r.ID), algorithm)
			if err != nil {
				t.Fatal(err)
			}
			if slot.Memorised == nil && !w.settings.OwnPasswords {
				t.Fatal("no memorised password is named")
			}
			if slot.Memorised != nil {
				checkTarget(t, w, slot.Memorised.Label)
				checkCompany(t, w, p, p.Account(r.ID), slot.Memorised.Label)
			}
			if (slot.Advised.Label == "") != w.settings.OwnPasswords {
				t.Errorf("advised %q with own passwords %v", slot.Advised.Label, w.settings.OwnPasswords)
			}
			if slot.Own.AddedLoss <= 0 || slot.Own.AddedLoss > slot.Advised.AddedLoss+1e-9 {
				t.Errorf("its own password costs %g, and the advice %g", slot.Own.AddedLoss, slot.Advised.AddedLoss)
			}
			if after := w.assess().Forecast(); after != before || len(r.History) > 0 {
				t.Errorf("advice was assumed followed: %v became %v", before, after)
			}
		}
	})
}

func TestSameDataSameAdvice(t *testing.T) {
	eachWorld(t, 60, 20, func(t *testing.T, w *world) {
		twin := w.clone(t)
		plan := outline(standingPlan(t, w.assess()))
		for name, again := range map[string]*world{"from scratch": twin, "as stored": w.clone(t)} {
			if got := outline(standingPlan(t, again.assess())); !slices.Equal(got, plan) {
				t.Errorf("%s: %v, and before %v", name, got, plan)
			}
		}
	})
}

func TestReSplitNeedsMinGain(t *testing.T) {
	eachWorld(t, 100, 20, func(t *testing.T, w *world) {
		p := w.assess()
		plan := standingPlan(t, p)
		var gain float64
		for _, c := range plan.Changes {
			if c.From != "" || c.Account.Password.Exposure == evidence.Unexposed { // or else its maybe speaks for it
				gain += c.Gain / (plan.Risk.Loss - plan.Risk.Floor)
			}
		}
		if gain <= 0 || len(p.LeakedAfter(nil)) > 0 {
			return
		}
		for minGain, want := range map[float64]int{gain * 0.99: 1, gain * 1.01: 0} {
			p.Settings.MinGain = minGain
			if got := len(ofKind(p.Alerts(plan, nil), KindReSplit)); got != want {
				t.Errorf("gain %g, min_gain %g: %d alerts", gain, minGain, got)
			}
		}
	})
}

func TestFollowingAPlanGivesItsLossAndIsNotUndone(t *testing.T) {
	eachWorld(t, 100, 20, func(t *testing.T, w *world) {
		for _, r := range w.Accounts {
			r.Origins = nil // an excluded account stops counting once its leak is mended
		}
		moved := make(map[vaultio.ID]bool)
		for round := 0; ; round++ {
			plan := standingPlan(t, w.assess())
			if len(plan.Changes) == 0 {
				return
			}
			for _, c := range plan.Changes {
				if moved[c.Account.ID] {
					t.Fatalf("round %d moves %s again, to %q", round, c.Account.Site, c.To)
				}
				moved[c.Account.ID] = true
			}
			w.follow(plan.Changes)
			// A base password gains strength when its weakest variant is retired.
			if loss := w.assess().Forecast().Loss; loss > plan.LossAfter && !near(loss, plan.LossAfter) {
				t.Fatalf("round %d promised %g and left %g", round, plan.LossAfter, loss)
			}
		}
	})
}

func TestSmallShiftsLeaveThePlanAlone(t *testing.T) {
	eachWorld(t, 150, 30, func(t *testing.T, w *world) {
		p := w.assess()
		plan := standingPlan(t, p)
		MarkSent(&w.State, p.Alerts(plan, nil), Desktop, w.now)
		for i, r := range w.Accounts {
			profile := w.profiles[r.Site]
			profile.BaseRate *= 1 + 0.002*float64(i%3-1)
			w.profiles[r.Site] = profile
		}
		w.now = w.now.AddDate(0, 0, 8)
		p = w.assess()
		after := standingPlan(t, p)
		if !slices.Equal(outline(after), outline(plan)) {
			t.Errorf("the plan went from %v to %v", outline(plan), outline(after))
		}
		if due := p.Due(p.Alerts(after, nil), Desktop, w.now); len(due) > 0 {
			t.Errorf("notified again: %s", due[0].Message)
		}
	})
}

// outline names a plan's steps.
func outline(plan *Plan) (names []string) {
	for _, s := range plan.Steps {
		name := fmt.Sprint(s.Kind, " ", s.Account.Site)
		if s.Change != nil && s.Change.To != "" {
			name += " to " + s.Change.To
		}
		names = append(names, name)
	}
	return names
}

func TestAPasswordIsSoundOnceItsWeakNearCopyIsGone(t *testing.T) {
	w := newWorld()
	w.account("bank.example", 100, w.password("mine", Fair, "stem"))
	w.account("shop.example", 500, w.password("", 3, "stem"))
	if got := outline(standingPlan(t, w.assess())); !slices.Equal(got, []string{"change shop.example to A"}) {
		t.Errorf("the plan is %q", got)
	}
}
