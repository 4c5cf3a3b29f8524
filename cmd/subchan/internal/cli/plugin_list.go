package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/plugin"
	"github.com/subchan/subchan/cmd/subchan/internal/question/roster"
	"github.com/subchan/subchan/core/plan"
)

func newPluginList() *cobra.Command {
	cmd := newCommand("list", "Show every strategy, its options and where it comes from",
		"Each plugin that is found is started, to describe itself.",
		"  subchan plugin list --plugin-dir build")
	plugins := newPluginFlags(cmd)
	out := newDestination(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		cfg, known, err := plugins.begin(out, "", false)
		if err != nil {
			return err
		}
		defer known.Close()
		if err := settled(cmd, cfg); err != nil {
			return err
		}
		var (
			listings plugin.Listings
			failures []plan.Candidate
		)
		for _, e := range known.Entries() {
			contender, err := e.Contender()
			if err != nil {
				return err
			}
			listing := plugin.Listing{Description: contender.Strategy.Describe(), Source: e.Source}
			if broken, ok := contender.Strategy.(roster.Broken); ok {
				listing.Error = broken.Err.Error()
				failures = append(failures, plan.Candidate{Strategy: e.Name, Error: listing.Error})
			}
			listings = append(listings, listing)
		}
		return errors.Join(out.deliver(out.result(listings), nil), failed(failures))
	}
	return cmd
}
