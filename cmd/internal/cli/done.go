package cli

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"github.com/pwcompanion/pwcompanion/cmd/internal/shape"
	"github.com/pwcompanion/pwcompanion/internal/companion"
)

func (a *app) doneCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "done [SITE...]",
		Short: "Record that you took a step today",
		Long: `Record that you made the change of password that add or plan showed you for each
account, or name what you did. A later import records changes too.

--all records the changes of password that were on the screen when you last ran
plan, and no other kind of step.`,
		Example: `  pwcompanion done github.com
  pwcompanion done github.com --unique --2fa
  pwcompanion done ebay.com etsy.com
  pwcompanion done myspace.com --closed
  pwcompanion done --all`,
	}
	flags := cmd.Flags()
	readRef, readTarget := a.accountArgument(cmd), a.passwordFlags(cmd, "now has")
	cmd.ValidArgsFunction = a.completeSites
	var deed companion.Deed
	flags.BoolVar(&deed.TwoFactor, "2fa", false, "its two-factor is on")
	flags.BoolVar(&deed.Passkey, "passkey", false, "it now has a passkey")
	flags.BoolVar(&deed.Closed, "closed", false, "you closed the account at its site")
	all := flags.Bool("all", false, "record every change of password that you were last shown")
	cmd.RunE = a.with(func(ctx context.Context, args []string) (err error) {
		if deed.Password, err = readTarget(); err != nil {
			return err
		}
		var progress *companion.Progress
		switch {
		case *all && (len(args) > 0 || deed != companion.Deed{} || flags.Changed("user")):
			return usage("--all stands alone, without a site, a password or another kind of step")
		case *all:
			progress, err = a.companion.DoneAll(ctx)
		case len(args) == 0:
			return usage("name the SITE whose password you changed, or give --all")
		case deed.Closed && deed != companion.Deed{Closed: true}:
			return usage("--closed stands alone: a closed account has no password, second factor or passkey")
		case deed == companion.Deed{} && slices.ContainsFunc([]string{"2fa", "passkey", "closed"}, flags.Changed):
			return usage("done records what you did; to take a step back, use pwcompanion set or pwcompanion undo")
		default:
			var refs []companion.Ref
			for _, site := range args {
				refs = append(refs, readRef(site))
			}
			progress, err = a.companion.Done(ctx, deed, refs...)
		}
		if err != nil {
			return err
		}
		return report(a, shape.OfDone(progress), func() { a.out.Progress(progress) })
	})
	return cmd
}
