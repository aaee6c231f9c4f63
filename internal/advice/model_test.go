package advice

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pwcompanion/pwcompanion/breachdb"
	"github.com/pwcompanion/pwcompanion/internal/chances"
	"github.com/pwcompanion/pwcompanion/internal/evidence"
	"github.com/pwcompanion/pwcompanion/internal/identity"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// TestLossMatchesMonteCarlo plays out past and future breaches, guessing and phishing,
// and lets an attacker reset whatever the accounts taken so far can reset.
func TestLossMatchesMonteCarlo(t *testing.T) {
	const trials = 20_000
	random := rand.New(rand.NewPCG(1, 2))
	eachWorld(t, 12, 10, func(t *testing.T, w *world) {
		w.aggravate(random)
		p := w.assess()
		var sum, squares float64
		for range trials {
			loss := playOut(p, random)
			sum, squares = sum+loss, squares+loss*loss
		}
		mean := sum / trials
		spread := math.Sqrt(max(squares/trials-mean*mean, 0) / trials)
		// An outcome too rare to come up in any trial adds nothing to the spread.
		risk := p.Forecast()
		if unseen := risk.Total / trials; math.Abs(risk.Loss-mean) > 4.5*spread+unseen {
			t.Errorf("the formula gives %g, and simulation %g ± %g", risk.Loss, mean, spread)
		}
	})
}

// aggravate adds enough of each kind of danger for a mistake in any to show.
func (w *world) aggravate(random *rand.Rand) {
	for _, r := range w.Accounts {
		profile := w.profiles[r.Site]
		if random.IntN(3) == 0 {
			profile.Category, profile.Years, r.Passkey = "email", 100, new(random.IntN(2) == 0)
			profile.BaseRate /= 20
		}
		if random.IntN(3) == 0 {
			profile.Breaches = append(profile.Breaches, breachdb.Breach{
				Name: r.Site, Domain: r.Site, Date: date("2016-03-14"), Passwords: true, Unverified: true, Storage: breachdb.Storage(random.IntN(4)),
			})
		}
		w.profiles[r.Site] = profile
	}
	w.Passwords[0].Strength = 2 + 2*random.Float64()
}

func playOut(p *Portfolio, random *rand.Rand) (loss float64) {
	taken := make([]bool, len(p.Accounts))
	happens := func(chance float64) bool { return random.Float64() < chance }
	take := func(pw *Password) {
		for _, a := range pw.Accounts {
			taken[a.index] = true
		}
	}
	for _, pw := range p.Passwords {
		for _, f := range evidence.Distinct(pw.Findings) {
			if happens(f.Held) && happens(f.Incident.Reach()) && happens(f.Recovered) {
				take(pw)
			}
		}
	}
	for j, a := range p.Accounts {
		breached := happens(a.Profile.Chance()) && happens(a.Recovery())
		phishing := chances.ThreatAt(a.Profile).Phishing
		if a.Passkey {
			phishing *= chances.PasskeyPhishing
		}
		if breached || happens(chances.NewPassword(a.Strength()).Guessed) || happens(phishing) {
			if taken[j] = true; a.Password != nil {
				take(a.Password)
			}
		}
	}
	yields, resettable := make([]bool, len(taken)), make([]bool, len(taken))
	for j, a := range p.Accounts {
		yields[j] = !a.TwoFactor || happens(chances.TwoFactorCost)
		resettable[j] = a.Gateway != nil && (!slices.Contains(p.Dependants(a), a.Gateway) || happens(0.99))
		taken[j] = taken[j] && yields[j]
	}
	for range p.Accounts {
		for j, a := range p.Accounts {
			taken[j] = taken[j] || yields[j] && resettable[j] && taken[a.Gateway.index]
		}
	}
	for j, a := range p.Accounts {
		if taken[j] {
			loss += a.worth()
		}
	}
	return loss
}

func TestTwoFactorLowersCostAndNotChance(t *testing.T) {
	w := newWorld()
	pw := w.password("both", Fair)
	bank := w.account("bank.example", 100, pw)
	w.account("forum.example", 4, pw)
	before := w.assess()
	lossBefore := before.Forecast().Loss

	bank.TwoFactor = new(true)
	after := w.assess()
	lossAfter := after.Forecast().Loss
	chance := before.Passwords[0].Chance
	if !near(lossBefore, 104*chance) || !near(lossAfter, 29*chance) || !near(after.Passwords[0].Chance, chance) {
		t.Errorf("with a chance of %g and then %g, the loss went from %g to %g", chance, after.Passwords[0].Chance, lossBefore, lossAfter)
	}
}

func TestAGatewayOnTheSamePasswordCountsOnce(t *testing.T) {
	w := newWorld()
	pw := w.password("both", Fair)
	mail, shop := w.account("mail.example", 100, pw), w.account("shop.example", 10, pw)
	unlinked := w.assess().Forecast().Loss
	shop.RecoversVia, mail.RecoversVia = mail.ID, shop.ID
	if linked := w.assess().Forecast().Loss; !near(linked, unlinked) {
		t.Errorf("linking raised the loss from %g to %g", unlinked, linked)
	}
}

func TestAGatewayIsProtectedForWhatItCanReset(t *testing.T) {
	w := newWorld()
	w.settings.OwnPasswords, w.settings.MaxChanges = true, 1
	pw := w.password("all", Fair)
	mail := w.account("mail.example", 1, pw)
	w.account("shop.example", 20, pw)
	w.account("forum.example", 2, pw)
	w.account("bank.example", 100, w.password("", Generated)).RecoversVia = mail.ID
	if c := standingPlan(t, w.assess()).Changes[0]; c.Account.ID != mail.ID || c.Reason != "It can reset 1 account. A breach at shop.example or 1 more opens it." {
		t.Errorf("the first change is %s: %s", c.Account.Site, c.Reason)
	}
}

func TestLinksAreAssumedFromUserNames(t *testing.T) {
	w := newWorld()
	users := func(site, user string) *vaultio.Account {
		r := w.account(site, 10, w.password("", Generated))
		r.User = user
		return r
	}
	users("google.com", "other@gmail.com")
	mine := users("google.com", "Me@gmail.com")
	shop := users("shop.example", "me+shop@gmail.com")
	users("forum.example", "stranger@gmail.com")
	users("news.example", "me@elsewhere.example")
	p := w.assess()
	if got := p.AssumedLinks(); len(got) != 1 || got[0].Mailbox.ID != mine.ID || !slices.Equal(got[0].Accounts, []*Account{p.Account(shop.ID)}) {
		t.Errorf("assumed %v", got)
	}
	shop.Reviewed = true
	if a := w.assess().Account(shop.ID); a.Gateway != nil {
		t.Error("a link that was turned down is still assumed")
	}
}

func TestSitesWithOneLoginAreOneAccount(t *testing.T) {
	w := newWorld()
	w.settings.OwnPasswords = true
	pw := w.password("", Generated)
	one, two := w.account("one.example", 5, pw), w.account("two.example", 50, pw)
	if p := w.assess(); len(p.Accounts) != 2 || len(standingPlan(t, p).Changes) != 1 {
		t.Fatal("unrelated sites on one password are not taken for reuse")
	}
	two.Joined, two.JoinedBy = one.ID, string(identity.Shared)
	if p := w.assess(); len(p.Accounts) != 1 || p.Accounts[0].Value != 50 || len(standingPlan(t, p).Changes) != 0 {
		t.Errorf("one login became %d accounts, or was split", len(p.Accounts))
	}
}
