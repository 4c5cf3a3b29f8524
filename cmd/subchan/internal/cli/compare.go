package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/catalog"
	"github.com/subchan/subchan/cmd/subchan/internal/chart"
	"github.com/subchan/subchan/cmd/subchan/internal/compare"
	"github.com/subchan/subchan/cmd/subchan/internal/config"
	"github.com/subchan/subchan/cmd/subchan/internal/render"
	"github.com/subchan/subchan/cmd/subchan/internal/report"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/strategies"
)

type compareCommand struct {
	plugins *pluginFlags
	out     *destination
}

func newCompare() *cobra.Command {
	cmd := newCommand("compare [CONFIG]", "Set strategies and depths side by side",
		`Each strategy plans alone, under its own policy. -m and -c also take lists and
ranges. The table gives every figure for a few first windows and a summary for
many; CSV and JSON always give every figure.`,
		`  subchan compare -m 9,21,51,128 --depth 1..5
  subchan compare -m 1..2000 --groups 1..5 --chart groups.svg
  subchan compare -c 1..8 --duration 2h -s fdpb -s forest --chart wait.png`)
	c := compareCommand{addSearchFlags(cmd, config.Depth, config.Groups), newDestination(cmd, render.HTML).withChart("the comparison")}
	cmd.RunE = c.run
	return cmd
}

func (c compareCommand) run(cmd *cobra.Command, args []string) error {
	cfg, err := load(cmd, optional(args), true)
	if err != nil {
		return err
	}
	known, err := c.plugins.open(cmd, cfg)
	if err != nil {
		return err
	}
	defer known.Close()
	comparison := newComparison(cfg, known)
	if err := cmp.Or(settled(cmd, cfg), c.out.check(optional(args), cfg.Playlist)); err != nil {
		return err
	}

	ctx, cancel := searchContext(cmd, cfg)
	defer cancel()
	summary, err := c.gather(ctx, comparison)
	if err != nil {
		return err
	}
	var early error
	if done := summary.Done; done < len(comparison.FirstWindows) {
		if early = (ending{exitNo, fmt.Sprintf("time ran out after %d of the %d first windows", done, len(comparison.FirstWindows))}); done == 0 {
			return early
		}
	}
	if !c.out.isStream() {
		if err := c.out.writeDocument(report.Comparison(summary)); err != nil {
			return err
		}
	}
	return cmp.Or(c.out.writeChart(func() (chart.Chart, error) { return report.ComparisonChart(summary), nil }), failed(summary.Failures()), early)
}

// newComparison leaves its faults and notices in cfg.
func newComparison(cfg *config.Config, known *catalog.Catalog) compare.Comparison {
	c := compare.Comparison{
		Goal: cfg.Goal, FirstWindows: cfg.FirstWindows, ChannelCounts: cfg.ChannelCounts,
		Flat: strategies.Planner(cfg.Goal.Policy).Reference, Effort: cfg.Effort,
	}
	for _, key := range []config.Key{config.MaxWait, config.PerChannel} {
		if cfg.Has(key) {
			cfg.Notices = append(cfg.Notices, fmt.Sprintf("%s is only for plan, so it plays no part here", key))
		}
	}
	c.Goal.MaxWait = 0
	if v := c.Goal.Video; len(c.FirstWindows)+len(c.Goal.Windows) == 0 && v.Duration > 0 && v.Slot() == nil {
		c.FirstWindows = []int64{plan.DefaultFirstWindow}
		cfg.Notices = append(cfg.Notices, fmt.Sprintf("no first window was given, so it is %d", plan.DefaultFirstWindow))
	}
	if len(c.FirstWindows) == 0 {
		c.FirstWindows = []int64{0}
	}
	if len(c.ChannelCounts) == 0 {
		c.ChannelCounts = []int64{1}
	}
	largest := c.Goal
	largest.FirstWindow, largest.Channels = slices.Max(c.FirstWindows), int(slices.Max(c.ChannelCounts))
	cfg.Check(largest)

	// Of the built-ins, only the paper's are quick enough for a long range.
	defaults := slices.DeleteFunc(strategies.All(), func(k plan.Contender) bool {
		largest.Policy = compare.PolicyFor(k, c.Goal)
		return !c.IsFew() && !k.Baseline || largest.Validate() != nil
	})
	if !c.IsFew() && !cfg.NamesStrategies() {
		cfg.Notices = append(cfg.Notices, fmt.Sprintf("over more than %d first windows only the paper's strategies take part; name others with -s", compare.Few))
	}
	c.Contenders = cfg.Contenders(known, defaults)
	return c
}

// gather runs a comparison, and streams its rows if the format has them. What is
// done when time runs out is kept.
func (c compareCommand) gather(ctx context.Context, comparison compare.Comparison) (*compare.Summary, error) {
	bar := c.out.showProgress("comparing", int64(comparison.Cells()), c.out.isStream())
	defer bar.stop()
	comparison.Progress = bar.add
	summary := compare.NewSummary(comparison)
	each := func(emit func(compare.Row) error) error {
		err := comparison.Run(ctx, func(row compare.Row) error {
			summary.Add(row)
			return emit(row)
		})
		if errors.Is(err, compare.ErrTimeout) {
			return nil
		}
		return err
	}
	if !c.out.isStream() {
		return summary, each(func(compare.Row) error { return nil })
	}
	return summary, c.out.write(func(w io.Writer) error {
		write, records := report.ComparisonRecords(w, c.out.format, comparison.Goal)
		if err := each(write); err != nil {
			return err
		}
		return records.Close()
	})
}
