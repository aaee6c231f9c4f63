package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/pwcompanion/pwcompanion/cmd/internal/shape"
	"github.com/pwcompanion/pwcompanion/internal/companion"
)

func (a *app) doneCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "done [SITE]",
		Short: "Record that you changed a password today",
		Long: `Record that you made the change that add or plan last showed you for an account,
or another that you name. A later import records changes too.`,
		Example: `  pwcompanion done github.com
  pwcompanion done github.com --unique
  pwcompanion done --all`,
	}
	readRef, readTarget := a.accountArgument(cmd), a.passwordFlags(cmd, "now has")
	all := cmd.Flags().Bool("all", false, "record every change that you were shown")
	cmd.RunE = a.with(func(ctx context.Context, args []string) error {
		target, err := readTarget()
		if err != nil {
			return err
		}
		var progress *companion.Progress
		switch {
		case *all && (len(args) > 0 || target != nil || cmd.Flags().Changed("user")):
			return usage("--all stands alone, without a site or a password")
		case *all:
			progress, err = a.companion.DoneAll(ctx)
		case len(args) == 0:
			return usage("name the SITE whose password you changed, or give --all")
		default:
			progress, err = a.companion.Done(ctx, readRef(args[0]), target)
		}
		if err != nil {
			return err
		}
		return report(a, shape.OfDone(progress), func() { a.out.Progress(progress) })
	})
	return cmd
}
