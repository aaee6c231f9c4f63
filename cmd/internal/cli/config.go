package cli

import (
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pwcompanion/pwcompanion/config"
	"github.com/pwcompanion/pwcompanion/internal/view"
)

func (a *app) configCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "config",
		Short: "Show the settings in force and where the files are",
		Long: `Show where the files are, and the settings in force in the form that config.toml
takes. That file is optional, and need hold only what you want to change.`,
		Example: "  pwcompanion config",
		Args:    arguments,
		RunE: a.with(func(context.Context, []string) error {
			paths, settings := a.companion.Paths, a.companion.Config
			return report(a, struct {
				Paths config.Paths `json:"paths"`
				config.Config
			}{paths, settings}, func() {
				file := func(name, path string) {
					if _, err := os.Stat(path); err != nil {
						path += " (not there)"
					}
					a.out.Line(view.Faint, fmt.Sprintf("# %-9s %s", name, path))
				}
				file("Settings", paths.Config)
				file("Store", paths.Store)
				file("Key file", paths.KeyFile)
				file("Feeds", paths.Cache)
				a.out.Blank()
				for line := range strings.Lines(settings.TOML()) {
					a.out.Line(view.Normal, strings.TrimSuffix(line, "\n"))
				}
			})
		}),
	}
}
