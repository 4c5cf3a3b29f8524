package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/chart"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/compare"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/cmd/subchan/internal/question/config"
)

type compareCommand struct {
	plugins *pluginFlags
	out     *destination
	suite   *suiteFlags
	against string
	over    string
	save    saveFlag
}

func newCompare() *cobra.Command {
	cmd := newCommand("compare [CONFIG]", "Set strategies and depths side by side",
		`Each strategy answers the same question alone, with the same pages. -m and -c
also take lists and ranges. The table gives every figure for up to 12 first
windows and a summary for more; CSV and JSON always give every figure.

--suite asks many questions instead. It takes a file or a built-in suite:
constant, pinwheel, variable, carousel, or standard for all four.`,
		`  subchan compare -m 9 -c 5 --depth 1..5 --free
  subchan compare -m 1..10000 --depth 1..5 --chart depths.svg
  subchan compare -c 1..8 --duration 2h -s fdpb -s forest --chart wait.png
  subchan compare --items tables.csv
  subchan compare -m 1 -c 1..7 --classics -s forest -o table.tex
  subchan compare --suite standard --classics -s ./mine -o results.csv
  subchan compare --suite pinwheel -s ./mine:seed=1..5 --over seed --save run1`)
	c := &compareCommand{plugins: addSearchFlags(cmd, config.Depth, config.Free, config.Groups, config.Classics), suite: newSuiteFlags(cmd)}
	cmd.Flags().StringVar(&c.against, "against", "", "show what changed since a suite's CSV `FILE`")
	cmd.Flags().StringVar(&c.over, "over", "", "one row for runs that differ in an `OPTION`")
	c.out = newDestination(cmd, render.HTML).withChart("the comparison")
	cmd.Flags().StringVar(&c.save.dir, "save", "", "keep the rows and plans in `DIR`, for verify")
	cmd.RunE = c.run
	return cmd
}

func (c *compareCommand) run(cmd *cobra.Command, args []string) error {
	if err := cmp.Or(c.suite.check(cmd, "instance", "against"), notEmpty(cmd, "over")); err != nil {
		return err
	}
	defer c.save.discard()
	if err := c.save.open(c.out); err != nil {
		return err
	}
	cfg, known, err := c.plugins.begin(c.out, optional(args), true)
	if err != nil {
		return err
	}
	defer known.Close()
	if c.suite.name != "" {
		return c.runSuite(cmd, args, cfg, known)
	}
	comparison := newComparison(cfg, known)
	lineup, err := c.lineUp(cfg, comparison.Contenders)
	if err := cmp.Or(err, settled(cmd, cfg)); err != nil {
		return err
	}
	comparison.Contenders = lineup.contenders
	comparison.Over = lineup.over
	comparison.KeepsPlans = c.save.isSet()
	questions := len(comparison.FirstWindows) * len(comparison.ChannelCounts)
	if err := c.save.begin(cmd, args, lineup.toSave("", questions), cfg.Inputs...); err != nil {
		return err
	}

	ctx, cancel := searchContext(cmd, cfg)
	defer cancel()
	summary := compare.NewSummary(comparison)
	main := c.out.records(slices.Concat(compare.Columns, lineup.origin.Columns()), func(records render.Records) error {
		return cfg.Explain(c.gather(ctx, summary, compare.RowWriter(records, lineup.origin)))
	})
	if !c.out.isStream() {
		if err := c.gather(ctx, summary, func(*compare.Row) error { return nil }); err != nil {
			return cfg.Explain(err)
		}
		main = c.out.document(summary.Document())
	}
	if err := c.out.deliver(main, func() (chart.Chart, error) { return summary.Chart(), nil }); err != nil {
		return errors.Join(err, failed(summary.Failures()))
	}
	no := cutShort(summary)
	if !summary.HasPlan() {
		no = c.out.answerNo("no strategy gave a plan")
	}
	return errors.Join(failed(summary.Failures()), no)
}

// cutShort returns the ending for a comparison that ran out of time, or nil.
func cutShort(s *compare.Summary) error {
	if s.Done == len(s.FirstWindows) {
		return nil
	}
	return ending{exitNo, fmt.Sprintf("time ran out after %d of the %d first windows", s.Done, len(s.FirstWindows))}
}

// gather runs a summary's comparison, and passes each row on as it comes. What is done
// when time runs out is kept.
func (c *compareCommand) gather(ctx context.Context, summary *compare.Summary, emit func(*compare.Row) error) error {
	bar := c.out.showProgress("comparing", int64(summary.Cells()), c.out.isStream())
	summary.Progress = bar.add
	err := summary.Run(ctx, func(row *compare.Row) error {
		if err := c.save.add("", "", row); err != nil {
			return err
		}
		summary.Add(row)
		return emit(row)
	})
	bar.stop()
	switch {
	case err == nil && ctx.Err() != nil && summary.IsFew():
		notice(c.out.cmd.ErrOrStderr(), "time ran out, so some searches gave their best so far")
	case !errors.Is(err, compare.ErrTimeout):
		return err
	case summary.Done == 0:
		return cutShort(summary)
	}
	return nil
}
