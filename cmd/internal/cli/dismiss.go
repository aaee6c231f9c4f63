package cli

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pwcompanion/pwcompanion/internal/advice"
)

func (a *app) dismissCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "dismiss ALERT-ID",
		Short: "Silence one alert until its facts change",
		Long: `Silence one alert until it has something new to say. Its ID is in brackets in
status. The figures and the plan stay as they are.`,
		Example: "  pwcompanion dismiss 3fa4c2d1",
		Args:    arguments, ValidArgsFunction: cobra.NoFileCompletions,
		RunE: a.with(func(ctx context.Context, args []string) error {
			alert, err := a.companion.Dismiss(ctx, strings.Trim(args[0], "[]"))
			if err != nil {
				return err
			}
			return report(a, struct {
				Dismissed advice.Alert `json:"dismissed"`
			}{alert}, func() { a.out.Text("Dismissed: " + alert.Brief) })
		}),
	}
}
