package review

import (
	"context"
	"errors"
	"strings"

	"github.com/pwcompanion/pwcompanion/internal/view"
	"github.com/pwcompanion/pwcompanion/vaultio/source"
)

func printWords(p *view.Printer, words source.Secret) {
	p.Line(view.Strong, "    "+words.Reveal())
	p.Blank()
	p.Text("Write them down now: they are not kept. Use them exactly as they stand.")
}

// Offer shows some words for the password with a label, and reports whether the user takes them.
// They are off the screen when it returns.
func (w *Walk) Offer(ctx context.Context, label string, words source.Secret) (taken bool, err error) {
	var head, body strings.Builder
	p := view.NewPrinter(w.Out).To(&head)
	p.Item("", view.Strong, "Five random words, for the password labelled "+short(label))
	p.Blank()
	printWords(p.To(&body), words)

	s := w.openScreen()
	s.show(card{head: head.String(), body: body.String(), offered: []action{{key: "d", text: "done: I will use them"}, {key: stop, text: "quit without them"}}})
	select {
	case pressed := <-s.presses:
		taken = pressed.key != stop
	case <-s.ended:
	case <-ctx.Done():
	}
	return taken, errors.Join(s.close(), ctx.Err())
}
