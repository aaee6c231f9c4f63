package main

import (
	"testing"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

func TestPlanLeads(t *testing.T) {
	results, err := simulate(t.Context(), testenv.Count(30, 200), 1)
	if err != nil {
		t.Fatal(err)
	}
	plan := results[0]
	for _, other := range results[1:] {
		for b, budget := range budgets {
			if plan.believed[b] <= other.believed[b] || plan.actual[b] <= other.actual[b] {
				t.Errorf("after %d changes the plan removes %.3f (%.3f with figures off), and %q %.3f (%.3f)",
					budget, plan.believed[b], plan.actual[b], other.name, other.believed[b], other.actual[b])
			}
		}
	}
}
