package cli

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

func eachCommand(cmd *cobra.Command, visit func(*cobra.Command)) {
	visit(cmd)
	for _, sub := range cmd.Commands() {
		if cmd.Name() != "completion" {
			eachCommand(sub, visit)
		}
	}
}

// invocations finds each "pwcompanion ..." up to the end of its shell command.
var (
	invocations = regexp.MustCompile("(?m)(?:^ *(?:\\$ )?|\\| |`|\\()pwcompanion ([^|>)`#\n]*)")
	words       = regexp.MustCompile(`"[^"]*"|'[^']*'|\S+`)
)

// checkInvocations fails unless every command in a text would be parsed.
func checkInvocations(t *testing.T, where, text string) (found int) {
	t.Helper()
	for _, match := range invocations.FindAllStringSubmatch(text, -1) {
		cmd, args, err := Root().Find(words.FindAllString(match[1], -1))
		if err == nil {
			cmd.InitDefaultHelpFlag()
			err = cmd.ParseFlags(args)
		}
		if err == nil && cmd.HasSubCommands() {
			err = cmd.ValidateArgs(cmd.Flags().Args())
		}
		if found++; err != nil {
			t.Errorf("%s: pwcompanion %s: %v", where, match[1], err)
		}
	}
	return found
}

func TestEveryCommandHasExamplesThatParse(t *testing.T) {
	eachCommand(Root(), func(cmd *cobra.Command) {
		if checkInvocations(t, cmd.CommandPath(), cmd.Example) == 0 {
			t.Errorf("%s has no example", cmd.CommandPath())
		}
	})
}

func readDoc(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(testenv.Root(), name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestCommandsInTheManualParse(t *testing.T) {
	pages, err := fs.Glob(os.DirFS(testenv.Root()), "docs/*.md")
	if err != nil {
		t.Fatal(err)
	}
	code := regexp.MustCompile("(?s)```(?:sh|console)\n.*?```|`[^`\n]+`")
	found := 0
	for _, page := range append(pages, "README.md") {
		found += checkInvocations(t, page, strings.Join(code.FindAllString(readDoc(t, page), -1), "\n"))
	}
	if found < 20 {
		t.Errorf("only %d commands were found", found)
	}
}

func TestTheManualHasEveryCommandAndFlag(t *testing.T) {
	page := readDoc(t, "docs/commands.md")
	eachCommand(Root(), func(cmd *cobra.Command) {
		if name := strings.TrimPrefix(cmd.CommandPath(), "pwcompanion "); cmd.HasParent() && !strings.Contains(page, "`"+name) {
			t.Errorf("docs/commands.md lacks %s", name)
		}
		cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
			if !regexp.MustCompile("--" + flag.Name + `[^\w-]`).MatchString(page) {
				t.Errorf("docs/commands.md lacks %s --%s", cmd.Name(), flag.Name)
			}
		})
	})
}
