package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/question/roster"
	"github.com/subchan/subchan/core/strategy"
)

func names[T any](values []T) []string {
	texts := make([]string, len(values))
	for i, v := range values {
		texts[i] = fmt.Sprint(v)
	}
	return texts
}

// complete has the shell offer fixed values for a flag. Registering fails only
// for a flag that the command lacks, which then needs no completion.
func complete[T any](cmd *cobra.Command, flag string, values []T) {
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(names(values), cobra.ShellCompDirectiveNoFileComp))
}

// completeStrategy offers every strategy's name and, after a colon, a built-in's
// options. It starts no plugin.
func (p *pluginFlags) completeStrategy(cmd *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	if strings.HasPrefix(typed, ".") || strings.Contains(typed, "/") {
		return nil, cobra.ShellCompDirectiveDefault // the shell completes a path
	}
	known, err := roster.Open(cmd.Context(), roster.Options{Dirs: p.dirs})
	if err != nil {
		return nil, cobra.ShellCompDirectiveError
	}
	defer known.Close()
	var offers []string
	for _, e := range known.Entries() {
		if !strings.HasPrefix(typed, e.Name+":") {
			offers = append(offers, e.Name)
		} else if e.Source == roster.BuiltIn {
			builtIn, _ := e.Contender() // which cannot fail
			offers = optionOffers(builtIn.Strategy.Describe())
			return offers, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
		}
	}
	return offers, cobra.ShellCompDirectiveNoFileComp
}

func optionOffers(d strategy.Description) []string {
	var offers []string
	for _, o := range d.Options {
		stem := d.Name + ":" + o.Name + "="
		if len(o.Choices) == 0 {
			offers = append(offers, stem)
		}
		for _, choice := range o.Choices {
			offers = append(offers, stem+choice)
		}
	}
	return offers
}
