package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/pwcompanion/pwcompanion/internal/plain"
)

func (a *app) restoreCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "restore FILE",
		Short: "Bring back a backup or a snapshot",
		Long: `Bring back a backup, or one of the snapshots that are kept beside the store.
The store that it replaces is kept, and can be restored in turn.`,
		Example: "  pwcompanion restore ~/Backups/pwcompanion.age",
		Args:    arguments,
	}
	passphraseFile := cmd.Flags().String("passphrase-file", "", "read the backup's passphrase from the first line of `FILE`")
	cmd.RunE = a.with(func(ctx context.Context, args []string) error {
		kept, err := a.companion.Restore(ctx, args[0], *passphraseFile)
		if err != nil {
			return err
		}
		v, err := a.companion.Look(ctx)
		if err != nil {
			return err
		}
		return report(a, struct {
			Accounts int    `json:"accounts"`
			Kept     string `json:"kept"`
		}{len(v.Accounts), kept}, func() {
			a.out.Text("Restored " + plain.Count(len(v.Accounts), "account") + ".")
			if kept != "" {
				a.out.Text("The store that was here is kept as " + kept)
			}
		})
	})
	return cmd
}
