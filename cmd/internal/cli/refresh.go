package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/pwcompanion/pwcompanion/cmd/internal/shape"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/evidence"
	"github.com/pwcompanion/pwcompanion/internal/view"
)

func (a *app) refreshCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "refresh",
		Short: "Update the feeds now",
		Long: `Update the feeds now. Each is fetched whole, so no server learns your sites. A
feed that fails keeps its last good copy, and the others are updated all the
same. The command fails only if the breach feed does.`,
		Example: "  pwcompanion refresh",
		Args:    arguments,
	}
	force := cmd.Flags().Bool("force", false, "accept a feed that has shrunk sharply")
	cmd.RunE = a.with(func(ctx context.Context, _ []string) error {
		statuses := a.companion.Feeds().Refresh(ctx, *force)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		for _, s := range statuses {
			if s.Failure != "" && !s.Skipped {
				a.err.Line(view.Warn, fmt.Sprintf("The feed %s was not updated: %s", s.Feed, s.Failure))
			}
		}
		err := report(a, shape.OfFeeds(statuses), func() {
			for _, s := range statuses {
				a.out.Item(fmt.Sprintf("%-15s", s.Feed), view.Normal, view.FeedState(s, a.companion.Now()))
			}
			if len(statuses) == 0 {
				a.out.Text("Every feed is off in the settings.")
			} else if companion.BreachFeed(statuses).Entries > 0 {
				a.out.Item("", view.Faint, evidence.ListedCredit)
			}
		})
		switch breaches := companion.BreachFeed(statuses); {
		case breaches.Skipped:
			return errors.New("the breach feed cannot be fetched offline; drop --offline and PWCOMPANION_OFFLINE, or set feeds.breaches to a file")
		case breaches.Failure != "":
			return exit{status: exitFailed}
		}
		return err
	})
	return cmd
}
