package cli

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/pwcompanion/pwcompanion/daemon"
	"github.com/pwcompanion/pwcompanion/internal/view"
)

const noTerminalToFix = `fix needs a terminal that can move its cursor. These do the same without one:
  pwcompanion plan --all            the steps, with their links
  pwcompanion generate              five random words, for a new password
  pwcompanion done SITE...          you took their steps
  pwcompanion done SITE --closed    you closed the account
  pwcompanion skip SITE             leave it out; add --until DATE for a while
  pwcompanion skip SITE --rejected  the site refuses the password
  pwcompanion undo                  take the last of those back`

func (a *app) fixCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "fix",
		Short: "Go through the plan, one step at a time",
		Long: `Go through the plan at a terminal, best step first. One key opens the page in
your browser, and one records the step as done. Others leave it for a week or
for good, say that the site refused the password or that the account is closed,
and go back. Where a password is to be remembered, it offers five random words.

It first asks up to two of review's questions, if they would change the next
steps. With a watched vault, it moves on by itself once you save the change.
Each answer is saved as you give it, so stop with q whenever you like.`,
		Example: "  pwcompanion fix",
		Args:    arguments,
		RunE: a.with(func(ctx context.Context, _ []string) error {
			if !a.canWalk() {
				return errors.New(noTerminalToFix)
			}
			running := func() bool { return daemon.Running(a.companion.Paths) }
			tally, err := a.walk().Fix(ctx, running)
			if err != nil {
				return err
			}
			if len(tally.After.Accounts) > 0 {
				a.notice(view.BaseRates(tally.After.Feeds))
			}
			return report(a, tally.Summary(), func() { tally.Print(a.out) })
		}),
	}
}
