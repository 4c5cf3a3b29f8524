package cli

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/catalog"
	"github.com/subchan/subchan/cmd/subchan/internal/report"
	"github.com/subchan/subchan/core/plan"
)

func newPluginList() *cobra.Command {
	cmd := newCommand("list", "Show every strategy, its options and where it comes from",
		"Each plugin that is found is started, to describe itself.",
		"  subchan plugin list --plugin-dir build")
	plugins, out := newPluginFlags(cmd), newDestination(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		cfg, err := load(cmd, "", false)
		if err != nil {
			return err
		}
		if err := cmp.Or(settled(cmd, cfg), out.check()); err != nil {
			return err
		}
		known, err := plugins.open(cmd, cfg)
		if err != nil {
			return err
		}
		defer known.Close()
		var (
			listings report.Listings
			failures []plan.Candidate
		)
		for _, e := range known.Entries() {
			contender, err := e.Contender()
			if err != nil {
				return err
			}
			listing := report.Listing{Description: contender.Strategy.Describe(), Source: e.Source}
			if broken, ok := contender.Strategy.(catalog.Broken); ok {
				listing.Error = broken.Err.Error()
				failures = append(failures, plan.Candidate{Strategy: e.Name, Error: listing.Error})
			}
			listings = append(listings, listing)
		}
		return cmp.Or(out.writeResult(listings), failed(failures))
	}
	return cmd
}
