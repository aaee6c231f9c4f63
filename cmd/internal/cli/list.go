package cli

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pwcompanion/pwcompanion/cmd/internal/shape"
	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/evidence"
)

func (a *app) listCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "list [TEXT]",
		Short: "List accounts",
		Long:  "List accounts: all, or those with TEXT in their site or user name that pass every filter.",
		Example: `  pwcompanion list
  pwcompanion list bank
  pwcompanion list --password A --sort value`,
		Args: arguments, ValidArgsFunction: firstArgument(a.completeSites),
	}
	flags := cmd.Flags()
	orders := []string{"site", "value", "risk", "password"}
	order := flags.String("sort", "", "order by `KEY`: "+strings.Join(orders, ", ")+" (default site, or value with a filter)")
	completeFlag(cmd, "sort", cobra.FixedCompletions(orders, cobra.ShellCompDirectiveNoFileComp))
	readTarget := a.passwordFlags(cmd, "has")
	shared := flags.Bool("shared", false, "it shares its password")
	weak := flags.Bool("weak", false, "its password is weak")
	leaked := flags.Bool("leaked", false, "its password has leaked, or may have")
	unchecked := flags.Bool("unchecked", false, "it has no address to check against breaches")
	skipped := flags.Bool("skipped", false, "it is left out of plans and alerts")

	cmd.RunE = a.with(func(ctx context.Context, args []string) error {
		target, err := readTarget()
		if err != nil {
			return err
		}
		filtered := target != nil || *shared || *weak || *leaked
		if filtered && *order == "" {
			*order = "value"
		}
		if *order, err = oneOf("--sort", cmp.Or(*order, "site"), orders...); err != nil {
			return err
		}
		v, err := a.companion.Look(ctx)
		if err != nil {
			return err
		}
		var labelled *advice.Password
		if target != nil && target.Label != "" {
			if labelled, err = v.Labelled(target.Label); err != nil {
				return err
			}
		}
		text := strings.ToLower(strings.Join(args, ""))
		accounts := slices.DeleteFunc(slices.Clone(v.Accounts), func(account *advice.Account) bool {
			pw := account.Password
			return !strings.Contains(strings.ToLower(account.Site+" "+account.User+" "+strings.Join(account.Hosts, " ")), text) ||
				*unchecked && account.Checked() ||
				*skipped && !account.Skipped ||
				filtered && pw == nil ||
				labelled != nil && pw != labelled ||
				target != nil && labelled == nil && !account.HasOwnPassword() ||
				*shared && len(pw.Accounts) == 1 ||
				*weak && !pw.IsWeak() ||
				*leaked && pw.Exposure == evidence.Unexposed
		})
		sortAccounts(accounts, *order)
		return report(a, shape.OfList(accounts), func() {
			switch {
			case len(v.Accounts) == 0:
				a.out.Begin()
			case len(accounts) == 0:
				a.out.Text("No account fits.")
			default:
				a.out.Accounts(accounts)
			}
		})
	})
	return cmd
}

// sortAccounts reorders accounts that are in order of site.
func sortAccounts(accounts []*advice.Account, order string) {
	slices.SortStableFunc(accounts, func(a, b *advice.Account) int {
		switch order {
		case "value":
			return advice.ByValue(a, b)
		case "risk":
			return cmp.Or(cmp.Compare(b.LossChance, a.LossChance), advice.ByValue(a, b))
		case "password":
			const last = "\U0010FFFF"
			return cmp.Compare(cmp.Or(a.Label(), last), cmp.Or(b.Label(), last))
		}
		return 0
	})
}
