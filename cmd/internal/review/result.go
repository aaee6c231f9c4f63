package review

import (
	"fmt"
	"slices"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/evidence"
	"github.com/pwcompanion/pwcompanion/internal/plain"
	"github.com/pwcompanion/pwcompanion/internal/view"
)

// A Result is what came of some questions.
type Result struct {
	before, after *companion.Overview
	answers       []Answer
	left          int // questions that are still open
	stopped       bool
}

// A Summary is a Result as JSON.
type Summary struct {
	Answers []Answer `json:"answers"`
	Left    int      `json:"left"`
	Command string   `json:"command"` // the next step
}

// Summary returns the result for scripts.
func (r *Result) Summary() Summary {
	_, command := r.next()
	return Summary{append([]Answer{}, r.answers...), r.left, command}
}

// Print writes what changed, and the next thing to do.
func (r *Result) Print(p *view.Printer) {
	switch {
	case len(r.after.Accounts) == 0:
		p.Begin()
		return
	case len(r.answers) > 0:
		p.Blank()
		p.Item("", view.Strong, "Saved "+plain.Count(len(r.answers), "answer")+". To correct one, use pwcompanion set.")
		r.printLeaks(p)
		r.printPlan(p)
	case r.left > 0:
		p.Text("Nothing was changed.")
	default:
		p.Text("There is nothing to ask.")
	}
	if r.left > 0 {
		p.Item("* ", view.Normal, plain.Count(r.left, "question")+" left for another pwcompanion review.")
	}
	r.printDoubts(p)
	p.Blank()
	p.Command(r.next())
}

// printLeaks tells of the passwords whose maybes were settled.
func (r *Result) printLeaks(p *view.Printer) {
	var cleared []string
	for _, was := range r.before.Passwords {
		now := r.after.Base(was.Variants[0].ID)
		switch {
		case was.Exposure != evidence.MaybeLeaked || now == nil || len(now.Accounts) == 0:
		case now.Exposure == evidence.Leaked:
			p.Item("! ", view.Danger, r.after.LeakAlert(now.Leaks[0]).Brief)
		case now.Exposure == evidence.Unexposed:
			cleared = append(cleared, passwordOf(now))
		}
	}
	if len(cleared) > 0 {
		p.Item("* ", view.Good, "No longer in doubt: "+plain.List(cleared, 3)+".")
	}
}

func (r *Result) printPlan(p *view.Printer) {
	before, after := r.before.Plan, r.after.Plan
	added, dropped := onlyIn(after, before), onlyIn(before, after)
	if len(added) > 0 {
		p.Item("* ", view.Normal, "Now in the plan: "+sites(added)+".")
	}
	if len(dropped) > 0 {
		p.Item("* ", view.Normal, "No longer in the plan: "+sites(dropped)+".")
	}
	if len(added)+len(dropped) == 0 && len(after.Steps) > 0 {
		p.Item("* ", view.Normal, "The plan has the same accounts as before.")
	}
}

// onlyIn returns the accounts that one plan has a step for and another does not.
func onlyIn(plan, other *advice.Plan) []*advice.Account {
	var accounts []*advice.Account
	for _, s := range plan.Steps {
		if !slices.Contains(accounts, s.Account) && !slices.ContainsFunc(other.Steps, func(o advice.Step) bool { return o.Account.ID == s.Account.ID }) {
			accounts = append(accounts, s.Account)
		}
	}
	return accounts
}

// printDoubts tells of the maybes that no question is left for. Their alerts
// stay open, and one of those may be what sent the user here.
func (r *Result) printDoubts(p *view.Printer) {
	open := r.after.Questions(r.after.Plan)
	toAsk := func(leak *advice.Leak) bool {
		return slices.Contains(open.Maybes, leak) ||
			slices.ContainsFunc(open.Reaches, func(l *advice.Leak) bool { return l.ReachQuestion() == leak.ReachQuestion() })
	}
	var doubts []string
	seen := make(map[*advice.Password]bool)
	for _, leak := range r.after.OpenLeaks() {
		if pw := leak.Password; leak.Exposure == evidence.MaybeLeaked && !seen[pw] && !toAsk(leak) {
			seen[pw], doubts = true, append(doubts, passwordOf(pw))
		}
	}
	if len(doubts) > 0 {
		p.Item("? ", view.Warn, fmt.Sprintf("Still in doubt: %s. Only a change makes sure; pwcompanion status --all has each alert's ID, to dismiss it.",
			plain.List(doubts, 3)))
	}
}

func (r *Result) next() (lead, command string) {
	switch {
	case len(r.after.Accounts) == 0:
		return "", "pwcompanion import FILE"
	case len(r.after.Plan.Steps) > 0:
		return view.Promise(r.after), "pwcompanion plan"
	case r.left > 0:
		return "No change is worth making so far. Next", "pwcompanion review"
	}
	return "No change is worth making. Next", "pwcompanion status"
}
