package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/pwcompanion/pwcompanion/cmd/internal/shape"
	"github.com/pwcompanion/pwcompanion/internal/view"
)

func (a *app) whyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "why SITE",
		Short:   "Show where one account's figures come from",
		Example: "  pwcompanion why linkedin.com",
	}
	readRef := a.accountArgument(cmd)
	cmd.RunE = a.with(func(ctx context.Context, args []string) error {
		out, err := a.companion.Find(ctx, readRef(args[0]))
		if err != nil {
			return err
		}
		a.notice(view.BaseRates(out.Feeds))
		return report(a, shape.OfWhy(out), func() { a.out.Why(out) })
	})
	return cmd
}
