package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/pwcompanion/pwcompanion/breachdb"
	"github.com/pwcompanion/pwcompanion/cmd/internal/shape"
	"github.com/pwcompanion/pwcompanion/internal/view"
)

func (a *app) addCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "add SITE",
		Short: "Record an account, and learn which password it should get",
		Long: `Record a new account and say which password it should get. With --password or
--unique, record an account that has a password already.

SITE is a domain or a pasted URL. A label is your name for a password.`,
		Example: `  pwcompanion add github.com
  pwcompanion add https://www.paypal.com/signin --user me@example.com --2fa
  pwcompanion add canva.com --password summer --since 2018
  pwcompanion add figma.com --signs-in-with google.com`,
		Args: arguments, ValidArgsFunction: cobra.NoFileCompletions,
	}
	user := cmd.Flags().String("user", "", "its user `NAME`")
	readEdit, readAlgorithm := a.editFlags(cmd), algorithmFlag(cmd)
	cmd.RunE = a.with(func(ctx context.Context, args []string) error {
		if _, err := breachdb.ParseSite(args[0]); err != nil {
			return exit{exitUsage, err}
		}
		edit, err := readEdit()
		if err != nil {
			return err
		}
		if edit.Since != nil && edit.Password == nil {
			return usage("--since is when a password was set; give --password LABEL or --unique with it")
		}
		if *user, err = parseText(*user, "a user name", maxUser); err != nil {
			return err
		}
		edit.User = given(cmd.Flags(), "user", user)
		algorithm, err := readAlgorithm()
		if err != nil {
			return err
		}
		out, err := a.companion.Add(ctx, args[0], edit, algorithm)
		if err != nil {
			return err
		}
		a.notice(view.BaseRates(out.Feeds))
		if a.json && out.Nudge {
			a.notice(view.Nudge)
		}
		return report(a, shape.OfAdd(out), func() { a.out.Added(out) })
	})
	return cmd
}
