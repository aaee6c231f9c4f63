package main

import (
	"math"
	"slices"

	"github.com/pwcompanion/pwcompanion/internal/chances"
	"github.com/pwcompanion/pwcompanion/internal/steps"
)

// weigh returns the options that fit in k steps, with bounds such that no set of them gains
// more than the sum of its bounds. None of the accounts may be a gateway.
//
// With the gateways fixed, the chance that an account is safe is a fixed mixture of products:
// the chance that its password holds, times those of its gateways. Joining a password only
// lowers these, so the harm to others is left out. Leaving one, or adding a passkey, multiplies
// them, and is the only way in which a step can raise what another gains. So an option gains
// at most what it does alone, with each such chance lifted as far as k-1 other steps could.
func (s *search) weigh(choices []choice, k int) (weighed []choice) {
	lifts, loss := s.lifts(choices, k-1), s.Loss()
	liftOf := func(accounts ...int) float64 {
		lift := 1.0
		for _, j := range accounts {
			if g := s.State(j).Password; g >= 0 {
				lift *= lifts[g]
			}
		}
		return lift
	}
	gatewayLift, highest := liftOf(s.gateways...), slices.Max(lifts)
	for _, c := range choices {
		j, was := c.account, s.State(c.account)
		// In a product, a password meets only those of gateways, but a gateway's meets any.
		lift := gatewayLift * lifts[was.Password]
		if slices.ContainsFunc(s.gateways, func(g int) bool { return s.State(g).Password == was.Password }) {
			lift = gatewayLift * highest
		}
		// Steps that multiply one product can share its rise: by convexity, this much each is enough.
		lift = (1 + lift) / 2
		cost, chance := s.Model.Cost(j), s.Chance(j)
		closed := s.Gain(j, chances.State{Password: chances.Absent})
		leaving := cost*chance + lift*(closed-cost*chance)
		kept := choice{account: j, options: make([]option, 0, len(c.options))}
		for _, o := range c.options {
			if s.nodes--; !s.fits(o, k) {
				continue
			}
			s.take(o.steps...)
			costAfter := cost
			if s.State(j).TwoFactor != was.TwoFactor {
				costAfter *= s.Model.TwoFactorCost
			}
			switch kind := o.steps[0].Kind; {
			case len(o.steps) == k:
				o.bound = loss - s.Loss()
			case kind == steps.Close:
				o.bound = leaving
			case kind == steps.Change:
				safe := (1 - s.Chance(j)) * liftOf(j) * liftOf(s.chains[j]...)
				o.bound = leaving - costAfter*max(1-safe, 0)
			default:
				guarded := (cost - costAfter) * chance
				o.bound = guarded + lift*(loss-s.Loss()-guarded)
			}
			s.reset(j, was)
			kept.options, kept.rate = append(kept.options, o), max(kept.rate, o.bound/float64(len(o.steps)))
		}
		weighed = append(weighed, kept)
	}
	return weighed
}

// lifts returns, by password, the most by which n steps could multiply the chance that it holds.
func (s *search) lifts(choices []choice, n int) []float64 {
	lifts, largest := slices.Repeat([]float64{1}, len(s.Passwords)), slices.Repeat([]float64{1}, len(s.Passwords))
	for _, c := range choices {
		g := s.start(c.account)
		lift := 1 / s.Model.Survival(c.account, g)
		lifts[g], largest[g] = lifts[g]*lift, max(largest[g], lift)
	}
	for g, lift := range largest {
		if lift > 1 {
			lifts[g] = min(lifts[g], math.Pow(lift, float64(n)))
		}
	}
	return lifts
}
