package main

import (
	_ "embed"
	"io"
	"slices"
	"strings"
	"text/template"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// The pages have a template of their own because cobra's generator reads help
// as Markdown, which it is not, and drops the names of the flags' arguments.
//
//go:embed page.tmpl
var pageTemplate string

// A page is the man page of a command, with its subcommands in it.
type page struct {
	*cobra.Command
	Date time.Time
}

func (p page) write(w io.Writer) error {
	t, err := template.New("page").Funcs(template.FuncMap{
		"escape": escape, "prose": prose, "verbatim": verbatim, "upper": strings.ToUpper,
		"pageName": pageName, "subcommands": subcommands, "options": options,
		"arguments": func(cmd *cobra.Command) string { return strings.TrimPrefix(cmd.Use, cmd.Name()) },
	}).Parse(pageTemplate)
	if err != nil {
		return err
	}
	return t.Execute(w, p)
}

func pageName(cmd *cobra.Command) string { return strings.ReplaceAll(cmd.CommandPath(), " ", "-") }

func subcommands(cmd *cobra.Command) []*cobra.Command {
	return slices.DeleteFunc(slices.Clone(cmd.Commands()), func(sub *cobra.Command) bool { return !sub.IsAvailableCommand() })
}

type option struct{ Names, Argument, Usage string }

// options returns the flags that a command does not inherit, as --help has them.
func options(cmd *cobra.Command) []option {
	var all []option
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		if flag.Hidden {
			return
		}
		o := option{Names: "--" + flag.Name}
		if flag.Shorthand != "" {
			o.Names = "-" + flag.Shorthand + ", " + o.Names
		}
		o.Argument, o.Usage = pflag.UnquoteUsage(flag)
		if !slices.Contains([]string{"", "0", "false", "[]"}, flag.DefValue) {
			o.Usage += " (default " + flag.DefValue + ")"
		}
		all = append(all, o)
	})
	return all
}

// escape keeps roff from reading text as requests, and from typesetting its
// hyphens and quotes as characters that a shell would not accept.
func escape(text string) string {
	text = strings.NewReplacer(
		`\`, `\e`, "-", `\-`, "'", `\(aq`, `"`, `\(dq`, "`", `\(ga`, "~", `\(ti`, "^", `\(ha`, "\n.", "\n\\&.",
	).Replace("\n" + text)
	return text[1:]
}

// prose sets help text: its indented paragraphs stay as they are.
func prose(text string) string {
	var set []string
	for paragraph := range strings.SplitSeq(strings.Trim(text, "\n"), "\n\n") {
		if strings.IndexAny(paragraph, " \t") == 0 {
			set = append(set, verbatim(paragraph))
		} else {
			// Cobra's own help for completion has Markdown headings.
			set = append(set, escape(strings.TrimPrefix(paragraph, "#### ")))
		}
	}
	return strings.Join(set, "\n.PP\n")
}

func verbatim(text string) string {
	return ".EX\n" + escape(strings.ReplaceAll(text, "\t", "  ")) + "\n.EE"
}
