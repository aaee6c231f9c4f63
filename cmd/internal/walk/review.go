// Package review asks, at a terminal, what only the user can tell.
//
// The questions are worked out afresh after each answer, since one answer can
// settle several of them or raise another. Maybes come first and values last,
// because which values matter depends on the rest.
package walk

import (
	"context"
	"errors"
	"os"
	"slices"

	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/view"
)

// maxAsked is the most questions of one kind that a walk answers or skips.
const maxAsked = 10

// A Walk is one sitting.
type Walk struct {
	Companion *companion.Companion
	In, Out   *os.File // the terminal

	// ParseDate and ParseValue read typed answers as the flags of set are read.
	ParseDate  func(string) (*companion.Period, error)
	ParseValue func(string) (*float64, error)
}

// A Kind is what a question is about.
type Kind string

// The kinds, in the order in which they are asked.
const (
	Generated Kind = "generated"
	Reach     Kind = "reach"
	Maybe     Kind = "maybe"
	Link      Kind = "link"
	Value     Kind = "value"
)

// An Answer is one that was saved.
type Answer struct {
	Kind    Kind   `json:"kind"`
	Site    string `json:"site"` // for a link, the mailbox's; empty for a source
	Message string `json:"message"`
}

// A question is one that is open.
type question struct {
	kind Kind
	key  string // the same for as long as it is open
	site string
	// ask puts the question and saves the answer, which it returns in words.
	ask func(context.Context, *prompter) (string, error)
}

// Run asks until the questions run out or the user stops. If it fails, the
// answers so far are still saved.
func (w *Walk) Run(ctx context.Context) (*Result, error) {
	o, err := w.Companion.Status(ctx)
	if err != nil {
		return nil, err
	}
	result := &Result{before: o, after: o}
	terminal := view.NewPrinter(w.Out)
	asked, skipped := make(map[Kind]int), make(map[string]bool)
	for number := 1; ; number++ {
		open := w.questions(result.after)
		result.left = len(open)
		due := shortlist(open, asked, skipped)
		if len(due) == 0 {
			return result, nil
		}
		q := due[0]
		asked[q.kind]++
		message, err := q.ask(ctx, &prompter{in: w.In, out: w.Out, colour: terminal.Colours(), number: number, total: number - 1 + len(due)})
		switch {
		case errors.Is(err, errStopped):
			return result, nil
		case errors.Is(err, errSkipped):
			skipped[q.key] = true
			continue
		case errors.Is(err, companion.ErrOvertaken):
			terminal.Item("! ", view.Warn, q.site+": "+err.Error()+".")
		case err != nil:
			return nil, err
		default:
			result.answers = append(result.answers, Answer{q.kind, q.site, message})
			terminal.Item("✓ ", view.Normal, message)
		}
		if result.after, err = w.Companion.Status(ctx); err != nil {
			return nil, err
		}
	}
}

func (w *Walk) questions(o *companion.Overview) []question {
	var questions []question
	open := o.Questions(o.Plan)
	for _, g := range open.Generators {
		questions = append(questions, w.generator(o, g))
	}
	for _, leak := range open.Reaches {
		questions = append(questions, w.reach(o, leak))
	}
	for _, leak := range open.Maybes {
		questions = append(questions, w.maybe(o, leak))
	}
	for _, link := range open.Links {
		questions = append(questions, w.link(link))
	}
	for _, a := range open.Values {
		questions = append(questions, w.value(o, a))
	}
	return questions
}

// shortlist returns the open questions that this walk still has room for.
func shortlist(open []question, asked map[Kind]int, skipped map[string]bool) []question {
	listed := make(map[Kind]int)
	return slices.DeleteFunc(slices.Clone(open), func(q question) bool {
		if skipped[q.key] {
			return true
		}
		listed[q.kind]++
		return asked[q.kind]+listed[q.kind] > maxAsked
	})
}
