package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pwcompanion/pwcompanion/cmd/internal/cli"
	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

// typeset generates the pages of a tree of commands, and returns a function
// that shows one as man would in a wide terminal.
func typeset(t *testing.T, root *cobra.Command) func(name string) string {
	t.Helper()
	man, dir := testenv.Tool(t, "man"), t.TempDir()
	if err := generate(root, dir); err != nil {
		t.Fatal(err)
	}
	return func(name string) string {
		t.Helper()
		cmd := exec.CommandContext(t.Context(), man, "--warnings", "-l", filepath.Join(dir, "man", "man1", name+".1"))
		cmd.Env = append(os.Environ(), "LC_ALL=C.UTF-8", "MANWIDTH=400", "MANOPT=")
		var warnings strings.Builder
		cmd.Stderr = &warnings
		text, err := cmd.Output()
		if err != nil || warnings.Len() > 0 {
			t.Fatalf("man %s: %v\n%s", name, err, &warnings)
		}
		return string(text)
	}
}

func squeeze(text string) string { return strings.Join(strings.Fields(text), " ") }

// help returns the pieces of a command's help, and of its subcommands' help.
func help(cmd *cobra.Command) []string {
	pieces := []string{cmd.Use, strings.ReplaceAll(cmd.Long, "#### ", ""), cmd.Example}
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		if argument, usage := pflag.UnquoteUsage(flag); !flag.Hidden {
			pieces = append(pieces, "--"+flag.Name+" "+argument+" "+usage)
		}
	})
	for _, sub := range subcommands(cmd) {
		if cmd.HasParent() {
			pieces = append(pieces, help(sub)...)
		} else {
			pieces = append(pieces, sub.Name()+" "+sub.Short)
		}
	}
	return pieces
}

func TestPagesSayWhatHelpSays(t *testing.T) {
	root := cli.Root()
	show := typeset(t, root)
	for _, cmd := range append(subcommands(root), root) {
		text := show(pageName(cmd))
		for _, piece := range help(cmd) {
			if !strings.Contains(squeeze(text), squeeze(piece)) {
				t.Errorf("the page lacks %q:\n%s", piece, text)
			}
		}
	}
}

func TestTextStaysText(t *testing.T) {
	t.Setenv("SOURCE_DATE_EPOCH", "86399")
	lines := []string{`.so first \fB`, `.SH a-b ~/x`, "'br `c` \"d\" ^"}
	root := &cobra.Command{Use: "tool", Short: "A tool", Long: strings.Join(lines, "\n"), Example: "  one  --two\n    three"}
	text := typeset(t, root)("tool")
	for _, want := range append(lines, "one  --two\n", "1970-01-01") {
		if !strings.Contains(text, want) {
			t.Errorf("the page lacks %q:\n%s", want, text)
		}
	}
}

func TestBadDateIsRefused(t *testing.T) {
	t.Setenv("SOURCE_DATE_EPOCH", "yesterday")
	if err := generate(cli.Root(), t.TempDir()); err == nil || !strings.Contains(err.Error(), "SOURCE_DATE_EPOCH") {
		t.Errorf("got %v, want an error that names the variable", err)
	}
}
