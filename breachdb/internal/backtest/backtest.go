package main

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"time"

	"github.com/pwcompanion/pwcompanion/breachdb/internal/domain"
	"github.com/pwcompanion/pwcompanion/breachdb/internal/feed"
	"github.com/pwcompanion/pwcompanion/breachdb/internal/known"
	"github.com/pwcompanion/pwcompanion/breachdb/internal/risk"
)

// A history is the directory's sites with their password breaches. Categories
// come from the directory alone: the built-in table was written with hindsight.
type history struct {
	sites []site
	start time.Time // of the first listing
	end   time.Time // just after the last
}

type site struct {
	category string
	hosts    []string
	breaches []feed.Breach
}

func readHistory(cataloguePath, directoryPath string) (history, error) {
	catalogue, err := read(cataloguePath, feed.Breaches)
	if err != nil {
		return history{}, err
	}
	services, err := read(directoryPath, feed.Services)
	if err != nil {
		return history{}, err
	}
	byName := map[string]site{}
	for _, service := range services {
		name := cmp.Or(domain.Registrable(service.Domains[0]), service.Domains[0])
		s := byName[name]
		if known.Dearer(service.Category, s.category) {
			s.category = service.Category
		}
		s.hosts = append(s.hosts, service.Domains...)
		byName[name] = s
	}
	breaches := catalogue.Table()
	first, last := breaches.Listed()
	h := history{start: first, end: last.Add(time.Second)}
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		s := byName[name]
		s.breaches = slices.DeleteFunc(breaches.BreachesOf(s.hosts), func(b feed.Breach) bool { return !b.Passwords })
		h.sites = append(h.sites, s)
	}
	return h, nil
}

func read[T any](path string, parse func([]byte) (T, error)) (T, error) {
	var parsed T
	data, err := os.ReadFile(path)
	if err != nil {
		return parsed, err
	}
	if parsed, err = parse(data); err != nil {
		return parsed, fmt.Errorf("%s: %w", path, err)
	}
	return parsed, nil
}

// known returns the sites as they looked at a time: with the breaches that had
// been listed, not all that had happened.
func (h history) known(at time.Time) []risk.Site {
	sites := make([]risk.Site, len(h.sites))
	for i, s := range h.sites {
		sites[i].Category = s.category
		for _, b := range s.breaches {
			if !b.Added.IsZero() && b.Added.Before(at) {
				sites[i].Breaches = append(sites[i].Breaches, b.Date)
			}
		}
	}
	return sites
}

func (h history) fit(at time.Time) risk.Model { return risk.Fit(h.known(at), risk.Years(h.start, at)) }

type result struct {
	breached                int // sites
	constant, before, model score
}

// backtest forecasts which sites will have a password breach listed in the
// years from 1 January of cutoff. Only listed breaches can be scored, so the
// multiplier for under-reporting is left out.
func (h history) backtest(cutoff, years int) (result, error) {
	start := time.Date(cutoff, time.January, 1, 0, 0, 0, 0, time.UTC)
	end := start.AddDate(years, 0, 0)
	if end.After(h.end) {
		return result{}, fmt.Errorf("the catalogue ends on %s, less than %d years after the cut-off %d; choose others with -cutoffs or -years",
			h.end.Format(time.DateOnly), years, cutoff)
	}
	past := h.known(start)
	m := h.fit(start)
	if m.All.Breaches == 0 {
		return result{}, fmt.Errorf("no site's breach was listed before %d, so there is nothing to fit; choose a later cut-off", cutoff)
	}
	var r result
	happened := make([]bool, len(past))
	for i, s := range h.sites {
		happened[i] = slices.ContainsFunc(s.breaches, func(b feed.Breach) bool { return !b.Added.Before(start) && b.Added.Before(end) })
		if happened[i] {
			r.breached++
		}
	}
	constant := risk.Chance(m.Overall(), float64(years))
	r.constant = scoreOf(happened, constant, func(int) float64 { return constant })
	r.before = scoreOf(happened, constant, func(i int) float64 {
		if len(past[i].Breaches) > 0 {
			return 0.5
		}
		return constant
	})
	r.model = scoreOf(happened, constant, func(i int) float64 {
		return risk.Chance(m.BaseRate(past[i].Category)*risk.HistoryFactor(past[i].Breaches, start), float64(years))
	})
	return r, nil
}

type score struct {
	expected float64 // breached sites
	loss     float64 // mean log-loss
	excess   float64 // over the constant's
	noise    float64 // half of the 95% interval of excess, paired by site
}

func scoreOf(happened []bool, constant float64, forecast func(site int) float64) score {
	var s score
	var squares float64
	n := float64(len(happened))
	for i, event := range happened {
		p := forecast(i)
		excess := logLoss(p, event) - logLoss(constant, event)
		s.expected += p
		s.loss += logLoss(p, event) / n
		s.excess += excess / n
		squares += excess * excess / n
	}
	s.noise = 1.96 * math.Sqrt(max(0, squares-s.excess*s.excess)/max(1, n-1))
	return s
}

func logLoss(p float64, happened bool) float64 {
	if happened {
		return -math.Log(p)
	}
	return -math.Log1p(-p)
}
