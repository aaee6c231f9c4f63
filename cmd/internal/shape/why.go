package shape

import (
	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/chances"
	"github.com/pwcompanion/pwcompanion/internal/companion"
)

// Why is what why prints.
type Why struct {
	Account          Account    `json:"account"`
	Sources          []string   `json:"sources"`
	Breaches         []Breach   `json:"breaches"`
	Evidence         []Evidence `json:"evidence"`
	Causes           []Cause    `json:"causes"`
	Factors          Factors    `json:"factors"`
	Assumptions      []string   `json:"assumptions"` // names of factors
	SharesWith       []string   `json:"shares_with"`
	Gateways         []string   `json:"gateways"`
	CanReset         []string   `json:"can_reset"`
	SuggestedGateway *string    `json:"suggested_gateway"`
	LacksTwoFactor   bool       `json:"lacks_two_factor"`
	Guesses          []string   `json:"guesses"` // about which site and which login it is, in words
}

// Cause is one way in which someone could get in. Adds is what it adds to those
// before it, and sums to the account's loss_probability.
type Cause struct {
	Kind  string  `json:"kind"`
	Alone float64 `json:"alone"`
	Adds  float64 `json:"adds"`
}

// Factors are the terms of the forecast.
type Factors struct {
	BaseRate       float64 `json:"base_rate"`
	History        float64 `json:"history"`
	UnderReporting float64 `json:"under_reporting"`
	Years          float64 `json:"years"`
	Storage        string  `json:"storage"`
	Log10Guesses   float64 `json:"log10_guesses"`
	Recovery       float64 `json:"recovery"`
	TwoFactor      float64 `json:"two_factor"`
}

// OfWhy describes where an account's figures come from.
func OfWhy(out *companion.Outcome) Why {
	a, profile := out.Account, out.Account.Profile
	why := Why{
		Account: OfAccount(a), Sources: list(out.SourceNames(a)), SharesWith: []string{}, LacksTwoFactor: a.LacksTwoFactor(),
		Gateways: advice.SiteNames(a.Gateways()), CanReset: advice.SiteNames(out.Dependants(a)),
		Guesses:     each(out.Guesses(a), func(g advice.Remedy) string { return g.Lead + ": " + g.Command }),
		Assumptions: []string{"under_reporting", "recovery", "two_factor", "held", "reach", "guessed", "phished"},
		Factors: Factors{
			BaseRate: profile.BaseRate, History: profile.HistoryFactor, UnderReporting: profile.UnderReporting, Years: profile.Years,
			Storage: profile.Storage.String(), Log10Guesses: a.Strength(), Recovery: a.Recovery(), TwoFactor: 1,
		},
		Breaches: each(a.Incidents, ofBreach), Evidence: each(a.Evidence(), ofEvidence),
		Causes: each(out.Causes(a), func(c advice.Cause) Cause { return Cause{string(c.Way), c.Alone, c.Adds} }),
	}
	if a.TwoFactor {
		why.Factors.TwoFactor = chances.TwoFactorCost
	}
	if a.Variant == nil || a.Variant.Fingerprint == "" {
		why.Assumptions = append(why.Assumptions, "log10_guesses")
	}
	if a.Password != nil {
		why.SharesWith = advice.SiteNames(a.Password.Others(a))
	}
	if a.Assumed {
		why.SuggestedGateway = &a.Gateway.Site
	}
	return why
}
