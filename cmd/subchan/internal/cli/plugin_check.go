package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/compare"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/plugin"
	"github.com/subchan/subchan/cmd/subchan/internal/question/config"
	"github.com/subchan/subchan/cmd/subchan/internal/question/roster"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/strategy/conformance"
	"github.com/subchan/subchan/strategies"
)

// A check counts pages at these first windows, on one channel and on several. There the
// pages are many times more, so the windows are smaller.
var (
	checkedWindows          = []int64{1, 9, 21, 51, 128, 1000}
	checkedWindowsOnSeveral = []int64{1, 3, 9, 21}
)

// severalChannels is where a strategy for all channels at once is also counted by default.
const severalChannels = 5

func newPluginCheck() *cobra.Command {
	cmd := newCommand("check PATH", "Test a plugin, and count the pages that it places",
		`These are the conformance checks that every built-in strategy passes. The exit
status is 3 if the plugin fails them. Pages are counted on one channel, and also
on five if the plugin can fill several at once.`,
		`  subchan plugin check ./subchan-strategy-mine
  subchan plugin check ./subchan-strategy-mine -c 3 -s mine:subchannels=5`)
	config.AddFlags(cmd.Flags(), config.Channels, config.FirstWindow, config.Strategies)
	cmd.Flags().Lookup("channels").Usage = "count pages on `N` channels, or on a list"
	cmd.Flags().Lookup("first-window").Usage = "count pages at the first windows in a `LIST`"
	cmd.Flags().Lookup("strategy").Usage = "check with these options, as `NAME`:OPTION=VALUE"
	// An installed copy of the plugin would clash with it.
	plugins := &pluginFlags{adjust: func(o *roster.Options) { o.NoSearch = true }}
	plugins.addRunFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		cfg, err := config.Load(cmd.Context(), config.Sources{Flags: cmd.Flags(), NoVariables: true, Ranges: true})
		if err != nil {
			return err
		}
		if len(cfg.FirstWindows) > compare.Few {
			return fmt.Errorf("--first-window: give at most %d; compare takes more", compare.Few)
		}
		plugins.programs = args
		known, err := plugins.open(cmd, cfg)
		if err != nil {
			return err
		}
		defer known.Close()
		contenders := cfg.Contenders(known, nil)
		if err := settled(cmd, cfg); err != nil {
			return err
		}
		for _, contender := range contenders {
			if err := check(&destination{cmd: cmd}, cfg, contender); err != nil {
				return err
			}
		}
		return nil
	}
	return cmd
}

func check(out *destination, cfg *config.Config, contender plan.Contender) error {
	if err := checkStarted(contender); err != nil {
		return err
	}
	ctx := out.cmd.Context()
	bar := out.showProgress("checking", unknownTotal, false)
	defer bar.stop()
	breach := conformance.Check(ctx, contender.Strategy, contender.Options)
	counts := checkedCounts(cfg, contender)
	var failures []plan.Candidate
	for _, s := range counts {
		if err := s.Run(ctx, func(row *compare.Row) error { s.Add(row); return nil }); err != nil {
			return cfg.Explain(err)
		}
		if failures == nil {
			failures = s.Failures()
		}
	}
	bar.stop()
	if err := out.deliver(out.document(plugin.Conformance(contender.Label, breach, counts)), nil); err != nil {
		return err
	}
	if breach != nil {
		return ending{status: exitFailure}
	}
	return failed(failures)
}

// checkedCounts returns a comparison with flat for each number of channels, yet to be run.
func checkedCounts(cfg *config.Config, contender plan.Contender) (counts []*compare.Summary) {
	channelCounts := cfg.ChannelCounts
	if channelCounts == nil {
		channelCounts = []int64{1}
		if contender.Strategy.Describe().MultiChannel {
			channelCounts = append(channelCounts, severalChannels)
		}
	}
	for _, channels := range channelCounts {
		c := compare.Comparison{
			FirstWindows: cfg.FirstWindows, ChannelCounts: []int64{channels},
			Contenders: []plan.Contender{contender}, Flat: strategies.PlannerFor(sizing.Question{}).Reference,
		}
		if c.FirstWindows == nil {
			c.FirstWindows = checkedWindows
			if channels > 1 {
				c.FirstWindows = checkedWindowsOnSeveral
			}
		}
		counts = append(counts, compare.NewSummary(c))
	}
	return counts
}
