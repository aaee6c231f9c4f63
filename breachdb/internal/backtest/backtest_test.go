package main

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/breachdb/internal/feed"
	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

func realHistory(t *testing.T) history {
	h, err := readHistory(testenv.Shared(t, "feeds", "hibp-breaches-2026-02-26.json"), testenv.Shared(t, "feeds", "2fa-v3-all.json"))
	if err != nil {
		t.Fatal(err)
	}
	return h
}

func checkFileHolds(t *testing.T, path, text string) {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(testenv.Root(), path))
	if err != nil || !strings.Contains(strings.ReplaceAll(string(data), "\r", ""), text) {
		t.Errorf("%s (%v) should hold:\n%s", path, err, text)
	}
}

func TestRealHistory(t *testing.T) {
	h := realHistory(t)
	for cutoff, breached := range map[int]int{2019: 14, 2021: 8} {
		r, err := h.backtest(cutoff, 4)
		if err != nil || r.breached != breached {
			t.Fatalf("%d: %+v, %v", cutoff, r, err)
		}
		if r.model.excess > r.model.noise {
			t.Errorf("%d: the model is worse than the constant: %+v", cutoff, r)
		}
		if r.before.excess <= r.before.noise {
			t.Errorf("%d: the test cannot tell a bad forecast: %+v", cutoff, r)
		}
	}
	var source, table strings.Builder
	if err := errors.Join(printFit(&source, h), printScores(&table, h, "2019,2021", 4)); err != nil {
		t.Fatal(err)
	}
	checkFileHolds(t, "breachdb/internal/risk/shipped.go", source.String())
	checkFileHolds(t, "docs/risk-model.md", table.String())
}

func year(y int) time.Time { return time.Date(y, time.January, 1, 0, 0, 0, 0, time.UTC) }

func TestNothingListedLaterIsFitted(t *testing.T) {
	h := history{sites: make([]site, 10), start: year(2015), end: year(2024)}
	h.sites[0].breaches = []feed.Breach{{Date: year(2016), Added: year(2017)}}
	h.sites[1].breaches = []feed.Breach{{Date: year(2016), Added: year(2020)}}
	r, err := h.backtest(2019, 4)
	// One breach in 40 site-years gives each site 1 - exp(-0.1) in four years.
	p := 1 - math.Exp(-0.1)
	if want := -(math.Log(p) + 9*math.Log(1-p)) / 10; err != nil || r.breached != 1 || math.Abs(r.constant.loss-want) > 1e-9 {
		t.Errorf("%+v, %v; want a loss of %v", r, err, want)
	}
	if want := 0.5 + 9*p; math.Abs(r.before.expected-want) > 1e-9 {
		t.Errorf("%+v: only one site was known to be breached before", r.before)
	}
	for _, cutoff := range []int{2016, 2021} {
		if _, err := h.backtest(cutoff, 4); err == nil {
			t.Errorf("the cut-off %d has nothing to fit or to score, but was accepted", cutoff)
		}
	}
}
