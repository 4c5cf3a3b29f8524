package cli

import (
	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/compare"
	"github.com/subchan/subchan/cmd/subchan/internal/config"
	"github.com/subchan/subchan/cmd/subchan/internal/plugin"
	"github.com/subchan/subchan/cmd/subchan/internal/roster"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/strategy/conformance"
	"github.com/subchan/subchan/strategies"
)

func newPluginCheck() *cobra.Command {
	cmd := newCommand("check PATH", "Test a plugin, and count the pages that it places",
		"These are the conformance checks that every built-in strategy passes. The exit\nstatus is 3 if the plugin fails them.",
		`  subchan plugin check ./subchan-strategy-mine
  subchan plugin check ./subchan-strategy-mine -s mine:subchannels=5`)
	config.AddFlags(cmd.Flags(), config.Strategies, config.PluginTimeout)
	cmd.Flags().Lookup("strategy").Usage = "check with these options, as `NAME`:OPTION=VALUE"
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		cfg, err := config.Load(cmd.Context(), config.Sources{Flags: cmd.Flags(), NoVariables: true})
		if err != nil {
			return err
		}
		options := cfg.PluginOptions(args, nil)
		options.NoSearch = true // an installed copy of the plugin would clash with it
		known, err := roster.Open(cmd.Context(), options)
		if err != nil {
			return err
		}
		defer known.Close()
		contenders := cfg.Contenders(known, nil)
		if err := settled(cmd, cfg); err != nil {
			return err
		}
		for _, contender := range contenders {
			if err := check(&destination{cmd: cmd}, contender); err != nil {
				return err
			}
		}
		return nil
	}
	return cmd
}

func check(out *destination, contender plan.Contender) error {
	if broken, ok := contender.Strategy.(roster.Broken); ok {
		return failed([]plan.Candidate{{Strategy: contender.Label, Error: broken.Err.Error()}})
	}
	ctx, bar := out.cmd.Context(), out.showProgress("checking", unknownTotal, false)
	defer bar.stop()
	breach := conformance.Check(ctx, contender.Strategy, contender.Options)
	scores := compare.NewSummary(compare.Comparison{
		FirstWindows: []int64{1, 9, 21, 51, 128, 1000}, ChannelCounts: []int64{1},
		Contenders: []plan.Contender{contender}, Flat: strategies.PlannerFor(sizing.Question{}).Reference,
	})
	if err := scores.Run(ctx, func(row *compare.Row) error { scores.Add(row); return nil }); err != nil {
		return err
	}
	bar.stop()
	if err := out.deliver(out.document(plugin.Conformance(contender.Label, breach, scores)), nil); err != nil {
		return err
	}
	if breach != nil {
		return ending{status: exitFailure}
	}
	return failed(scores.Failures())
}
