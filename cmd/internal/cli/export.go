package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/pwcompanion/pwcompanion/cmd/internal/shape"
)

func (a *app) exportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export",
		Short: "Print your records as JSON or CSV",
		Long: `Print your records, unencrypted, for other programs. There are no passwords or
fingerprints in them. To keep a copy that can be restored, use backup.`,
		Example: `  pwcompanion export
  pwcompanion export --format csv > accounts.csv`,
		Args: arguments,
	}
	format := cmd.Flags().String("format", "json", "the `FORMAT`: json or csv")
	completeFlag(cmd, "format", cobra.FixedCompletions([]string{"json", "csv"}, cobra.ShellCompDirectiveNoFileComp))
	cmd.RunE = a.with(func(ctx context.Context, _ []string) error {
		format, err := oneOf("--format", *format, "json", "csv")
		if err != nil {
			return err
		}
		if format == "csv" && a.json {
			return usage("give --format csv or --json, not both")
		}
		v, err := a.companion.Look(ctx)
		if err != nil {
			return err
		}
		if format == "csv" {
			return shape.OfExport(v).WriteCSV(a.out)
		}
		a.json = true
		return report(a, shape.OfExport(v), nil)
	})
	return cmd
}
