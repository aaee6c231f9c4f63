package cli

import (
	"context"

	"github.com/spf13/cobra"
)

func (a *app) removeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "remove SITE",
		Short: "Remove an account",
		Long: `Remove an account. Which passwords it had, and when, is remembered: breaches are
listed late, and one may yet turn out to have taken a password that you still
use. For an account that was recorded by mistake, add --forget.`,
		Example: `  pwcompanion remove myspace.com
  pwcompanion remove gihub.com --forget`,
	}
	readRef := a.accountArgument(cmd)
	forget := cmd.Flags().Bool("forget", false, "forget its history too")
	cmd.RunE = a.with(func(ctx context.Context, args []string) error {
		site, err := a.companion.Remove(ctx, readRef(args[0]), *forget)
		if err != nil {
			return err
		}
		return report(a, removed{site}, func() { a.out.Text("Removed " + site + ".") })
	})
	return cmd
}

type removed struct {
	Removed string `json:"removed"`
}
