package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/pwcompanion/pwcompanion/internal/companion"
)

func (a *app) versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the version",
		Example: "  pwcompanion version",
		Args:    arguments,
		RunE: bare(func(context.Context, []string) error {
			return report(a, struct {
				Version string `json:"version"`
			}{companion.Version()}, func() { a.out.Text("pwcompanion " + companion.Version()) })
		}),
	}
}
