package cli

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/durable"
	page "github.com/pwcompanion/pwcompanion/internal/report"
	"github.com/pwcompanion/pwcompanion/internal/view"
)

func (a *app) reportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report",
		Short: "Write the leaks, the risk and the plan as one web page",
		Long: `Write one HTML page with the open leaks, which accounts hang on which password
now and after the plan, how the risk falls with each change, and the plan as a
checklist with links. As after plan, done then records the changes in it.

The page has no script and loads nothing. It holds no password, but names your
accounts, so only you can read the file. It replaces an earlier report, and no
other file.`,
		Example: `  pwcompanion report
  pwcompanion report -o ~/Documents/passwords.html
  pwcompanion report -o - | age -p -o report.html.age`,
		Args: arguments,
	}
	output := cmd.Flags().StringP("output", "o", "pwcompanion-report.html", "write to `FILE`, or with - to standard output")
	cmd.RunE = a.with(func(ctx context.Context, _ []string) error {
		path := *output
		if err := a.checkReportPath(path); err != nil {
			return err
		}
		o, err := a.companion.Plan(ctx, companion.PlanOptions{Fold: page.Fold})
		if err != nil {
			return err
		}
		html, err := page.Render(o)
		if err != nil {
			return fmt.Errorf("cannot draw the report: %w", err)
		}
		if len(o.Accounts) > 0 {
			a.notice(view.BaseRates(o.Feeds))
		}
		if path == "-" {
			_, err := a.out.Write(html)
			return err
		}
		if err := durable.WriteFile(path, html); err != nil {
			return fmt.Errorf("cannot write the report: %w; name another file with -o", err)
		}
		return report(a, written{path}, func() {
			a.out.Line(view.Normal, "Wrote "+path)
			if len(o.Accounts) == 0 {
				a.out.Begin()
			} else {
				a.out.Text("Open it in a browser. It names your accounts, so keep it private.")
			}
		})
	})
	return cmd
}

// checkReportPath refuses what replaceable does, and also what it cannot see: a
// link to a file that is away, and files of ours that are empty or yet to be made.
func (a *app) checkReportPath(path string) error {
	switch {
	case path == "-" && a.json:
		return usage("give -o - or --json, not both")
	case path == "-":
		return nil
	case path == "" || os.IsPathSeparator(path[len(path)-1]):
		return usage("-o takes the name of a file, or - for standard output")
	}
	if info, err := os.Lstat(path); err == nil && info.Mode()&os.ModeSymlink != 0 {
		return fmt.Errorf("%s is a link, so it is left alone; name another file", path)
	}
	paths := a.companion.Paths
	// Locks lie beside the store, and are empty.
	lock := filepath.Join(filepath.Dir(paths.Store), strings.TrimSuffix(filepath.Base(path), ".lock")+".lock")
	if slices.ContainsFunc([]string{paths.Store, paths.KeyFile, paths.Config, lock}, func(ours string) bool { return samePlace(path, ours) }) {
		return fmt.Errorf("%s is where pwcompanion keeps a file of its own; name another file", path)
	}
	return replaceable(path, page.Magic)
}

// samePlace reports whether a path leads to where an absolute one does. Neither
// need exist.
func samePlace(path, absolute string) bool {
	if abs, _ := filepath.Abs(path); abs == absolute {
		return true
	}
	dir, err := os.Stat(filepath.Dir(path))
	other, otherErr := os.Stat(filepath.Dir(absolute))
	return err == nil && otherErr == nil && os.SameFile(dir, other) && strings.EqualFold(filepath.Base(path), filepath.Base(absolute))
}
