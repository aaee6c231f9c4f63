package cli

import (
	"context"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/view"
	"github.com/pwcompanion/pwcompanion/vaultio/source"
)

// generated is what generate prints as JSON.
type generated struct {
	Words []string `json:"words"`
	Label *string  `json:"label"` // null unless they were recorded
}

func (a *app) generateCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "generate [LABEL]",
		Short: "Print five random words, for a password to remember",
		Long: `Print five random words from the EFF's list of 7,776, for a password that you
must remember. They are not stored, logged or put on the clipboard.

With a new LABEL, the words are measured and become that password, so that a
later import or leak can be matched to it. At a terminal you are asked first,
and they are then cleared from the screen.`,
		Example: `  pwcompanion generate
  pwcompanion generate work`,
		Args: arguments, ValidArgsFunction: cobra.NoFileCompletions,
		RunE: bare(func(ctx context.Context, args []string) error {
			words, err := companion.RandomWords()
			switch {
			case err != nil:
				return err
			case len(args) == 0:
				return a.printWords(words, nil)
			}
			label, err := parseLabel(args[0])
			if err != nil {
				return err
			}
			if err := a.setUp(ctx); err != nil {
				return err
			}
			return a.generateAs(ctx, label, words)
		}),
	}
}

func (a *app) generateAs(ctx context.Context, label string, words source.Secret) error {
	if err := a.companion.CheckNewLabel(ctx, label); err != nil {
		return err
	}
	asks := a.canWalk() && a.out.IsTerminal() && !a.json
	if asks {
		if taken, err := a.walk().Offer(ctx, label, words); err != nil {
			return err
		} else if !taken {
			return errors.New("you did not take the words, so nothing was recorded")
		}
	}
	pw, err := a.companion.AddPassword(ctx, label, companion.Rating{Secret: &words})
	if err != nil {
		return err
	}
	if asks {
		a.out.Password(label, pw)
		return nil
	}
	a.err.Message(view.Normal, "Measured and recorded under that label. They are not kept, so write them down.")
	return a.printWords(words, &label)
}

func (a *app) printWords(words source.Secret, label *string) error {
	return report(a, generated{strings.Fields(words.Reveal()), label}, func() { a.out.Line(view.Normal, words.Reveal()) })
}
