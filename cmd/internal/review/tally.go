package review

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/evidence"
	"github.com/pwcompanion/pwcompanion/internal/plain"
	"github.com/pwcompanion/pwcompanion/internal/view"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// The kinds of answer to a step.
const (
	Done    Kind = "done"
	Seen    Kind = "seen" // a vault or another command showed it done
	Closed  Kind = "closed"
	Later   Kind = "later"
	Never   Kind = "never"
	Refused Kind = "refused"
)

func (k Kind) marker() string {
	if k == Later || k == Never || k == Refused {
		return "- "
	}
	return "✓ "
}

// A Tally is what a walk through the plan has done.
type Tally struct {
	before, After *companion.Overview
	agenda        []advice.Step // what is left
	asked         []Answer
	answers       []answer
	notes         []note // on what has just happened
	untaken       string // the command for a step whose words were on the screen at the end
}

type answer struct {
	Answer
	account vaultio.ID
	entry   *companion.Entry // or nil, if it cannot be taken back
	by      press
	label   string // that it gave to the account's words, if any
}

func newTally(first *Result) *Tally {
	return &Tally{before: first.after, After: first.after, agenda: first.after.Agenda(), asked: first.answers}
}

func (t *Tally) count(kinds ...Kind) (n int) {
	for _, a := range t.answers {
		if slices.Contains(kinds, a.Kind) {
			n++
		}
	}
	return n
}

// share returns the part that some loss is of what was avoidable at the start.
func (t *Tally) share(loss float64) float64 {
	if avoidable := t.before.Plan.Risk.Loss - t.before.Plan.Least; avoidable > 0 {
		return min(max(loss/avoidable, 0), 1)
	}
	return 0
}

// removed goes by the loss of all accounts, so that to skip one removes nothing.
func (t *Tally) removed() float64 { return t.share(t.before.Risk.Loss - t.After.Risk.Loss) }

// exposed counts the accounts that are still on a password that has or may have leaked, and the skipped ones.
func (t *Tally) exposed() string {
	var counts []string
	if n := len(t.After.LeakedAfter(nil)); n > 0 {
		counts = append(counts, fmt.Sprintf("Still leaked: %d.", n))
	} else if n := len(t.After.LeftAfter(nil, evidence.MaybeLeaked)); n > 0 {
		counts = append(counts, fmt.Sprintf("Maybe leaked: %d.", n))
	}
	if n, _ := t.After.Skipped(); n > 0 {
		counts = append(counts, fmt.Sprintf("Skipped: %d.", n))
	}
	return strings.Join(counts, " ")
}

// A Progress is a Tally as JSON. Left counts steps.
type Progress struct {
	Summary
	Removed float64 `json:"removed"` // the share of the avoidable loss
}

// Summary returns the tally for scripts.
func (t *Tally) Summary() Progress {
	answers := append([]Answer{}, t.asked...)
	for _, a := range t.answers {
		answers = append(answers, a.Answer)
	}
	_, command := t.next()
	return Progress{Summary{answers, len(t.agenda), command}, t.removed()}
}

// Print writes the last few answers, what all of them achieved, and the next thing to do.
func (t *Tally) Print(p *view.Printer) {
	const most = 5
	if len(t.After.Accounts) == 0 {
		p.Begin()
		return
	}
	if n := len(t.answers) - most; n > 0 {
		p.Line(view.Faint, "… "+plain.Count(n, "answer")+", and then:")
	}
	for _, a := range t.answers[max(len(t.answers)-most, 0):] {
		p.Item(a.Kind.marker(), view.Normal, a.Message)
	}
	for _, n := range t.notes {
		if n.style != view.Normal && len(t.agenda) == 0 { // no step was left to show them at
			p.Item(n.marker, n.style, n.text)
		}
	}
	if len(t.answers)+len(t.asked) > 0 {
		p.Blank()
	}
	if n := t.count(Done, Seen, Closed); n > 0 {
		p.Item("", view.Strong, fmt.Sprintf("%s removed %s of your avoidable risk.", plain.Count(n, "step"), plain.Percent(t.removed())))
	}
	if t.count(Later, Never) > 0 {
		p.Message(view.Normal, "To bring back what you left out: pwcompanion skip SITE --clear")
	}
	if t.untaken != "" {
		p.Command("The five words were not recorded. If you did set them at the site", t.untaken)
	}
	p.Command(t.next())
}

func (t *Tally) next() (lead, command string) {
	switch {
	case len(t.After.Accounts) == 0:
		return "", "pwcompanion import FILE"
	case len(t.agenda) > 0:
		return plain.Count(len(t.agenda), "step") + " to go. To go on", "pwcompanion fix"
	case len(t.After.Alerts) > 0:
		return "No step is left, but " + plain.Count(len(t.After.Alerts), "alert") + " must be settled another way", "pwcompanion status"
	}
	return "No step is left. To see where you stand", "pwcompanion status"
}
