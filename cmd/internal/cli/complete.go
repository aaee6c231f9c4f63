package cli

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pwcompanion/pwcompanion/vaultio"
)

func completeFlag(cmd *cobra.Command, name string, complete cobra.CompletionFunc) {
	if err := cmd.RegisterFlagCompletionFunc(name, complete); err != nil {
		panic(err) // the flag does not exist
	}
}

func firstArgument(complete cobra.CompletionFunc) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return complete(cmd, args, typed)
	}
}

func (a *app) completeSites(cmd *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	var sites []string
	for _, r := range a.peek(cmd.Context()).Accounts {
		if r.Removed.IsZero() {
			sites = append(sites, r.Site)
		}
	}
	return completions(sites, typed)
}

func (a *app) completeLabels(cmd *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	var labels []string
	for _, pw := range a.peek(cmd.Context()).Passwords {
		labels = append(labels, pw.Label)
	}
	return completions(labels, typed)
}

// peek returns the records if they can be had without a prompt, a dialog or a
// wait, and otherwise none.
func (a *app) peek(ctx context.Context) *vaultio.Records {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	if a.setUp(ctx) == nil {
		a.companion.Ask, a.companion.Unattended = nil, true
		if records, err := a.companion.Records(ctx); err == nil {
			return records
		}
	}
	return &vaultio.Records{}
}

// completions leaves out words that a shell might expand: a title comes from a
// vault, and the completion scripts pass words through the shell.
func completions(words []string, typed string) ([]string, cobra.ShellCompDirective) {
	words = slices.DeleteFunc(words, func(word string) bool {
		return word == "" || strings.ContainsAny(word, "$`\\\"'<>|&;(){}[]*?!~") || !strings.HasPrefix(strings.ToLower(word), strings.ToLower(typed))
	})
	slices.Sort(words)
	return slices.Compact(words), cobra.ShellCompDirectiveNoFileComp
}
