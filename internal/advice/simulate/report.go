package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/chances"
	"github.com/pwcompanion/pwcompanion/internal/evidence"
	"github.com/pwcompanion/pwcompanion/internal/steps"
)

// headline is the size at which single users are compared.
const headline = 5

// A list picks one score from a round.
type list struct {
	name string
	of   func(*round) score
}

var (
	thePlan    = list{"The plan", func(r *round) score { return r.plan }}
	theChanges = list{"The plan's changes alone", func(r *round) score { return r.changes }}
	theBest    = list{"The best found", func(r *round) score { return r.best }}
)

func ruleLists() (lists []list) {
	for i, rule := range rules {
		lists = append(lists, list{rule.name, func(r *round) score { return r.rules[i] }})
	}
	return lists
}

// A measure is a figure for one user.
type measure func(*trial) float64

func (l list) believed(k int) measure {
	return func(t *trial) float64 { return l.of(t.rounds[k]).believed }
}

func (l list) off(k int) measure { return func(t *trial) float64 { return l.of(t.rounds[k]).off } }

// over is the ratio of what two lists remove. It is 1 if neither removes anything.
func (l list) over(other list, k int) measure {
	return func(t *trial) float64 { return (l.believed(k)(t) + 1e-12) / (other.believed(k)(t) + 1e-12) }
}

func (m measure) mean(trials []*trial) (mean float64) {
	for _, t := range trials {
		mean += m(t)
	}
	return mean / float64(len(trials))
}

// lowest returns the n trials with the lowest figures.
func (m measure) lowest(trials []*trial, n int) []*trial {
	sorted := slices.SortedStableFunc(slices.Values(trials), func(a, b *trial) int { return cmp.Compare(m(a), m(b)) })
	return sorted[:min(n, len(sorted))]
}

func (m measure) worst(trials []*trial) string {
	if len(trials) == 0 {
		return "-"
	}
	return fmt.Sprintf("%.3f", m(m.lowest(trials, 1)[0]))
}

func those(trials []*trial, test func(*trial) bool) []*trial {
	return slices.DeleteFunc(slices.Clone(trials), func(t *trial) bool { return !test(t) })
}

func proved(trials []*trial, k int) []*trial {
	return those(trials, func(t *trial) bool { return t.rounds[k].proved })
}

// A hardship is something about an account that makes a plan hard to get right.
type hardship struct {
	name string
	has  func(*advice.Account) bool
}

var hardships = []hardship{
	{"on a leaked password", (*advice.Account).IsLeaked},
	{"on a password that may have leaked", func(a *advice.Account) bool { return a.Password.Exposure == evidence.MaybeLeaked }},
	{"on a shared password", func(a *advice.Account) bool { return len(a.Password.Accounts) > 1 }},
	{"on a password with near copies", func(a *advice.Account) bool { return len(a.Password.Variants) > 1 }},
	{"on a weak password", func(a *advice.Account) bool { return a.Password.IsWeak() }},
	{"linked to a mailbox by user name", func(a *advice.Account) bool { return a.Assumed }},
	{"that is the main mailbox, and leaked", func(a *advice.Account) bool { return a.Lone == advice.MainMailbox && a.IsLeaked() }},
	{"that resets its own gateway", func(a *advice.Account) bool { return a.Gateway != nil && a.Gateway.Gateway == a }},
	{"with two-factor on", func(a *advice.Account) bool { return a.TwoFactor }},
	{"to close", (*advice.Account).ToClose},
}

func (h hardship) ofUsers(trials []*trial) float64 {
	return float64(len(those(trials, func(t *trial) bool { return h.ofAccounts(t) > 0 }))) / float64(len(trials))
}

func (h hardship) ofAccounts(t *trial) float64 {
	others := slices.DeleteFunc(slices.Clone(t.user.Accounts), h.has)
	return 1 - float64(len(others))/float64(len(t.user.Accounts))
}

// report prints the tables in Markdown.
func report(w io.Writer, trials []*trial) {
	row := func(cells ...string) { fmt.Fprintf(w, "| %s |\n", strings.Join(cells, " | ")) }
	head := func(cells ...string) {
		fmt.Fprintln(w)
		row(cells...)
		fmt.Fprintf(w, "|---|%s\n", strings.Repeat("--:|", len(cells)-1))
	}
	percent := func(m measure, trials []*trial) string {
		if len(trials) == 0 {
			return "-"
		}
		return fmt.Sprintf("%.1f%%", 100*m.mean(trials))
	}
	bySize := func(cell func(k int) string) (cells []string) {
		for _, k := range sizes {
			cells = append(cells, cell(k))
		}
		return cells
	}
	groups := []struct {
		name   string
		trials []*trial
	}{
		{"All users", trials},
		{"With a manager", those(trials, func(t *trial) bool { return t.user.Settings.OwnPasswords })},
		{"Without a manager", those(trials, func(t *trial) bool { return !t.user.Settings.OwnPasswords })},
	}

	head("An account", "Users who have one", "Mean share of their accounts")
	for _, h := range hardships {
		row(h.name, fmt.Sprintf("%.0f%%", 100*h.ofUsers(trials)), percent(h.ofAccounts, trials))
	}
	for _, g := range groups {
		head(slices.Concat([]string{fmt.Sprintf("%s (%d)", g.name, len(g.trials))},
			bySize(func(k int) string { return fmt.Sprint(k) }), bySize(func(k int) string { return fmt.Sprint(k, ", off") }))...)
		for _, l := range append([]list{thePlan, theChanges}, ruleLists()...) {
			row(slices.Concat([]string{l.name},
				bySize(func(k int) string { return percent(l.believed(k), g.trials) }),
				bySize(func(k int) string { return percent(l.off(k), g.trials) }))...)
		}
	}
	head("Where the best is proved", "Steps", "Users", "The best possible", "The plan", "Mean ratio", "Worst ratio")
	for _, g := range groups {
		for _, k := range sizes {
			some, ratio := proved(g.trials, k), thePlan.over(theBest, k)
			row(g.name, fmt.Sprint(k), fmt.Sprint(len(some), " of ", len(g.trials)),
				percent(theBest.believed(k), some), percent(thePlan.believed(k), some), percent(ratio, some), ratio.worst(some))
		}
	}
	head(fmt.Sprintf("The worst user's ratio at %d steps, to", headline), "The plan", groups[1].name, groups[2].name, "Its changes alone")
	for _, l := range ruleLists() {
		ratio := thePlan.over(l, headline)
		row(l.name, ratio.worst(trials), ratio.worst(groups[1].trials), ratio.worst(groups[2].trials), theChanges.over(l, headline).worst(trials))
	}
}

// reportWorst prints the steps of the n users for whom the plan is furthest behind each rival.
func reportWorst(w io.Writer, trials []*trial, n, k int) {
	for _, rival := range append(ruleLists(), theBest) {
		ratio := thePlan.over(rival, k)
		for _, t := range ratio.lowest(those(trials, func(t *trial) bool { return ratio(t) < 0.9995 }), n) {
			fmt.Fprintf(w, "\n%s", t.contrast(rival, k))
		}
	}
}

// contrast sets the plan's first k steps beside a rival's.
func (t *trial) contrast(rival list, k int) string {
	var text strings.Builder
	fmt.Fprintf(&text, "Seed %d: ratio %.3f, %d accounts, manager %t, best proved %t\n",
		t.seed, thePlan.over(rival, k)(t), len(t.user.Accounts), t.user.Settings.OwnPasswords, t.rounds[k].proved)
	p := t.user.Problem()
	for _, l := range []list{thePlan, rival} {
		fmt.Fprintf(&text, "  %s\n", l.name)
		taken := l.of(t.rounds[k]).steps
		for i, s := range taken {
			a := t.user.Accounts[s.Account]
			fmt.Fprintf(&text, "    %5.1f%%  %-10s %s (value %g, resets %d; password %d: %d accounts, out %.2f, leaked %t)%s\n",
				100*removed(p, taken[:i+1]), s.Kind, a.Site, a.Value, len(t.user.Dependants(a)),
				p.Model.Accounts[s.Account].Password, len(a.Password.Accounts), a.Password.Out, a.IsLeaked(), target(p, s))
		}
	}
	return text.String()
}

func target(p *steps.Problem, s steps.Step) string {
	switch {
	case s.Kind != steps.Change:
		return ""
	case s.To == chances.Own:
		return " to its own"
	case p.Passwords[s.To].Spare:
		return fmt.Sprint(" to spare ", s.To)
	case p.Passwords[s.To].Blank:
		return fmt.Sprint(" to new ", s.To)
	}
	return fmt.Sprint(" to ", s.To)
}
