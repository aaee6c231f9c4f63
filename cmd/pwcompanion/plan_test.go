package main

import (
	"fmt"
	"html"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/pwcompanion/pwcompanion/cmd/internal/shape"
	"github.com/pwcompanion/pwcompanion/internal/steps"
	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

func TestPlan(t *testing.T) { runOnRealSites(t, "plan") }

// step KIND[/SITE] PATH VALUE... is like account, for a step of the plan. It counts
// as showing the user every step.
func step(ts *testscript.TestScript, none bool, args []string) {
	wantOne(ts, listed(ts, "plan", "steps"), "kind", "site", none, args)
}

// screen checks that all that the last command printed fits 23 lines. A link is
// never broken, so it may take several.
func screen(ts *testscript.TestScript, _ bool, _ []string) {
	var height int
	for line := range strings.Lines(ts.ReadFile("stderr") + ts.ReadFile("stdout")) {
		if tooWide(line) != "" && !strings.HasPrefix(strings.TrimSpace(line), "https://") {
			ts.Fatalf("too wide: %s", line)
		}
		height += 1 + max(len([]rune(line))-2, 0)/80
	}
	if height > 23 {
		ts.Fatalf("it takes %d lines", height)
	}
}

// withEachUser runs a test for two users with many leaked accounts, one with a
// manager and one without.
func withEachUser(t *testing.T, test func(*testing.T, *shell)) {
	withEachFeeds(t, func(t *testing.T, settings string) {
		for _, file := range []string{"browser.csv", "no-manager.csv"} {
			t.Run(file, func(t *testing.T) {
				s := newShell(t)
				s.write(filepath.Join("home", "config.toml"), settings)
				s.run("import", filepath.Join(testenv.Root(), "cmd", "pwcompanion", "testdata", "cases", file))
				if file == "browser.csv" {
					s.run("set", "archive.org", "--since", "2020")
				}
				test(t, s)
			})
		}
	})
}

func (s *shell) plan(args ...string) shape.Plan {
	s.t.Helper()
	return decode[shape.Plan](s.t, s.run(append([]string{"plan", "--json"}, args...)...))
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-6*max(1, math.Abs(a)) }

// captured returns the first group of each match of a pattern.
func captured(pattern, text string) (groups []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		groups = append(groups, match[1])
	}
	return groups
}

func deeds(list []shape.Step) (names []string) {
	for _, s := range list {
		names = append(names, fmt.Sprint(s.Kind, " ", s.Site, " ", s.ID))
	}
	return names
}

func TestThePlanAddsUp(t *testing.T) {
	withEachUser(t, func(t *testing.T, s *shell) {
		plan := s.plan()
		var gained float64
		for _, step := range plan.Steps {
			gained += step.Gain
			if step.Gain <= 0 || step.RunningShare > 1 || !near(step.RunningShare, gained/(plan.LossBefore-plan.Least)) {
				t.Errorf("%+v, with %v gained of %v", step, gained, plan.LossBefore-plan.Least)
			}
		}

		moves := slices.DeleteFunc(slices.Clone(plan.Steps), func(s shape.Step) bool { return s.Kind != steps.Change })
		if len(moves) != len(plan.Changes) || len(moves) == len(plan.Steps) {
			t.Fatalf("%d steps, of which %d change a password, and %d changes", len(plan.Steps), len(moves), len(plan.Changes))
		}
		gained = 0
		shares := map[bool]float64{}
		for i, c := range plan.Changes {
			gained, shares[c.Urgent] = gained+c.Gain, shares[c.Urgent]+c.Share
			if m := moves[i]; c.ID != m.ID || orEmpty(c.To) != orEmpty(m.To) || c.Gain <= 0 || !near(c.RunningShare, shares[c.Urgent]) {
				t.Errorf("change %+v, step %+v", c, m)
			}
		}
		if !near(gained, plan.LossBefore-plan.LossAfter) || !near(shares[true], 1) || !near(shares[false], 1) {
			t.Errorf("the changes gain %v of %v, in shares of %v", gained, plan.LossBefore-plan.LossAfter, shares)
		}
		first := decode[struct{ Changes []object }](t, s.run("plan", "--json")).Changes[0]
		for field := range strings.FieldsSeq("id site user from to new urgent reason gain share running_share own_password_saves url") {
			if first[field] == nil {
				t.Errorf("a change has lost its field %s", field)
			}
		}
	})
}

func orEmpty(s *string) string {
	if s == nil {
		return ""
	}
	return *s
}

// leaked returns the IDs of the accounts on a leaked password.
func (s *shell) leaked() (ids []string) {
	for _, a := range decode[struct{ Accounts []object }](s.t, s.run("list", "--json")).Accounts {
		if a.text("exposure") == "leaked" {
			ids = append(ids, a.text("id"))
		}
	}
	return ids
}

func TestTheLimitCountsOnlyChangesThatNoLeakForces(t *testing.T) {
	withEachUser(t, func(t *testing.T, s *shell) {
		leaked := s.leaked()
		for _, limit := range []int{0, 2} {
			plan, urgent := s.plan("--max-changes", strconv.Itoa(limit)), 0
			for _, c := range plan.Changes {
				if c.Urgent != slices.Contains(leaked, c.ID) {
					t.Errorf("%s: urgent is %v", c.Site, c.Urgent)
				} else if c.Urgent {
					urgent++
				}
			}
			if urgent != len(leaked) || len(plan.Changes) != urgent+limit || len(plan.Steps) == len(plan.Changes) {
				t.Errorf("limit %d, %d leaked: %d steps, %d changes, %d urgent", limit, len(leaked), len(plan.Steps), len(plan.Changes), urgent)
			}
		}
	})
}

func TestWhatLiesBelowTheFoldIsCounted(t *testing.T) {
	withEachUser(t, func(t *testing.T, s *shell) {
		const numbered = `(?m)^ +\d+\. (\S+?):? `
		plan, leaked, text := s.plan(), s.leaked(), s.run("plan")
		var sites []string
		for _, step := range plan.Steps {
			sites = append(sites, step.Site)
		}
		below := func(n int) int {
			return len(slices.DeleteFunc(slices.Clone(leaked), func(id string) bool {
				return slices.ContainsFunc(plan.Steps[:n], func(s shape.Step) bool { return s.ID == id })
			}))
		}
		shown := captured(numbered, text)
		want := fmt.Sprintf(`\n%d more accounts are on a leaked password(, and \d+ may be)?\. All %d steps:\s+pwcompanion plan --all\n`, below(len(shown)), len(sites))
		if len(shown) < 3 || !slices.Equal(shown, sites[:len(shown)]) || !regexp.MustCompile(want).MatchString(text) {
			t.Errorf("want the first of %q, and %q:\n%s", sites, want, text)
		}
		want = fmt.Sprintf("after those, %d accounts are still on a leaked password", below(5))
		if status := s.run("status"); !strings.Contains(strings.Join(strings.Fields(status), " "), want) {
			t.Errorf("want %q:\n%s", want, status)
		}
		if all := s.run("plan", "--all"); !slices.Equal(captured(numbered, all), sites) || strings.Contains(all, "plan --all") {
			t.Errorf("want %q:\n%s", sites, all)
		}

		// done --all takes the changes that the last plan had on the screen, and no others.
		s.run("plan")
		var made, seen []string
		for _, deed := range decode[shape.Done](t, s.run("done", "--all", "--json")).Steps {
			made = append(made, string(deed.Kind)+deed.ID)
		}
		for _, step := range plan.Steps[:len(shown)] {
			if step.Kind == steps.Change {
				seen = append(seen, string(step.Kind)+step.ID)
			}
		}
		slices.Sort(made)
		if slices.Sort(seen); !slices.Equal(made, seen) || len(s.leaked()) != below(len(shown)) {
			t.Errorf("done --all recorded %q, not %q, and left %d leaked", made, seen, len(s.leaked()))
		}
	})
}

func TestEachStepGainsWhatItSaysAndLeavesTheRest(t *testing.T) {
	withEachUser(t, func(t *testing.T, s *shell) {
		plan := s.plan()
		for range min(len(plan.Steps), 16) {
			step, rest := plan.Steps[0], deeds(plan.Steps[1:])
			s.run(append([]string{"done", step.ID}, map[steps.Kind][]string{steps.TwoFactor: {"--2fa"}, steps.Passkey: {"--passkey"}}[step.Kind]...)...)
			if loss := decode[shape.Status](t, s.run("status", "--json")).ExpectedLoss; !near(plan.LossBefore-loss, step.Gain) {
				t.Errorf("%s %s gained %v, not %v", step.Kind, step.Site, plan.LossBefore-loss, step.Gain)
			}
			// A change that is made leaves room for another, which may come anywhere.
			plan = s.plan()
			if kept := slices.DeleteFunc(deeds(plan.Steps), func(d string) bool { return !slices.Contains(rest, d) }); !slices.Equal(kept, rest) {
				t.Fatalf("after %s %s the rest are\n%q, not\n%q", step.Kind, step.Site, kept, rest)
			}
		}
	})
}

func TestTheReportHasTheSameListAndOneFallingCurve(t *testing.T) {
	withEachUser(t, func(t *testing.T, s *shell) {
		list, page := s.plan().Steps, s.run("report", "-o", "-")
		items := captured(`(?s)<li id="step-\d+">(.*?)</li>`, page)
		curves := captured(`<polyline points="(.*?)"`, page)
		if len(items) != len(list) || len(curves) != 1 {
			t.Fatalf("%d steps, %d items and %d curves", len(list), len(items), len(curves))
		}
		for i, step := range list {
			item := html.UnescapeString(items[i])
			for _, want := range []string{fmt.Sprintf("%d. <bdi>%s</bdi>", i+1, step.Site), step.Reason, orEmpty(step.URL)} {
				if !strings.Contains(item, want) {
					t.Errorf("%s lacks %s", item, want)
				}
			}
		}
		var depths []float64
		for _, y := range captured(`,(\S+)`, curves[0]) {
			depths = append(depths, decode[float64](t, y))
		}
		if len(depths) != len(list)+1 || !slices.IsSorted(depths) || depths[0] == depths[len(list)] {
			t.Errorf("the curve for %d steps is %s", len(list), curves[0])
		}
	})
}

func TestTheDemosTotalsOnlyRise(t *testing.T) {
	text := newShell(t).run("demo")
	plans := strings.Split(text, "So far\n")[1:]
	for _, plan := range plans {
		var totals []float64
		for _, figure := range captured(`(?m)^ +\d+\. .* (\S+)%$`, plan) {
			totals = append(totals, decode[float64](t, figure))
		}
		if len(totals) == 0 || totals[0] <= 0 || !slices.IsSorted(totals) || slices.Max(totals) > 100 {
			t.Errorf("the totals are %v:\n%s", totals, plan)
		}
	}
	if len(plans) == 0 {
		t.Errorf("the demo has no plan:\n%s", text)
	}
}
