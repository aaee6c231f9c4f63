package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/pwcompanion/pwcompanion/internal/view"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

func (a *app) keyCommand() *cobra.Command {
	places := []string{string(vaultio.InKeyring), string(vaultio.InPassphrase), string(vaultio.InFile)}
	cmd := parent(&cobra.Command{Use: "key", Short: "Choose where the store's key is kept", Example: "  pwcompanion key move keyring"})
	cmd.AddCommand(&cobra.Command{
		Use:   "move PLACE",
		Short: "Move the store's key to the keyring, a passphrase or a key file",
		Long: `Move the store's key. PLACE is keyring, passphrase or file; a file is the weakest.
The store is encrypted anew, so that the old key opens nothing written since.

The passphrase is asked for, or read from PWCOMPANION_PASSPHRASE_FILE. At a
terminal, moving from a passphrase to a passphrase changes it.`,
		Example: `  pwcompanion key move keyring
  pwcompanion key move passphrase`,
		Args: arguments, ValidArgs: places,
		RunE: a.with(func(ctx context.Context, args []string) error {
			place, err := oneOf("PLACE", args[0], places...)
			if err != nil {
				return err
			}
			store, err := a.companion.Store(ctx)
			if err != nil {
				return err
			}
			if err := store.MoveKey(ctx, vaultio.KeyPlace(place)); err != nil {
				return err
			}
			return report(a, struct {
				Key string `json:"key"`
			}{place}, func() { a.out.Message(view.Normal, a.companion.DescribeKey(ctx, store)) })
		}),
	})
	return cmd
}
