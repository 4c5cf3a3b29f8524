package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/analyze"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/chart"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/paper"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/cmd/subchan/internal/question/config"
	"github.com/subchan/subchan/cmd/subchan/internal/question/quantity"
)

// The views of an analysis.
const (
	pagesView      = "pages"
	remaindersView = "remainders"
	optimaView     = "optima"
)

var views = []string{pagesView, remaindersView, optimaView}

// An analysis is one view of the paper's Section III.
type analysis interface {
	Columns() []string
	Stream(context.Context, render.Records) error
	Document(context.Context) (*render.Document, error)
	Chart(context.Context) (chart.Chart, error)
}

type analyzeCommand struct {
	view, subchannels, highlight string
	out                          *destination
}

func newAnalyze() *cobra.Command {
	cmd := newCommand("analyze", "Work out how many subchannels suit one channel",
		`The pages that one channel holds depend on its first window m (the wait, in
slots) and its number of subchannels s. This shows how, beside the estimates of
Kameda, Sun and Goddyn (docs/paper.md). -m also takes lists and ranges. There
are three views:
  pages       the pages for every s, with their estimate and bounds; the
              default for one m
  remainders  each subchannel's pages and unused slots, for one m and one s
  optima      the best s beside the predicted one, and where the predictions
              fail; the default for several m`,
		`  subchan analyze -m 100 --chart pages.svg
  subchan analyze -m 10000 --view remainders --subchannels 100
  subchan analyze -m 1..10000`)
	c := &analyzeCommand{}
	config.AddFlags(cmd.Flags(), config.FirstWindow)
	cmd.Flags().StringVar(&c.view, "view", "", "the `VIEW`: pages, remainders or optima")
	cmd.Flags().StringVar(&c.subchannels, "subchannels", "", "take only the s in `RANGE`, such as 20..180")
	cmd.Flags().StringVar(&c.highlight, "highlight", "", "in a chart of many m, pick out those in `LIST`")
	complete(cmd, "view", views)
	c.out = newDestination(cmd).withChart("the view")
	cmd.RunE = c.run
	return cmd
}

func (c *analyzeCommand) run(cmd *cobra.Command, _ []string) error {
	cfg, err := load(cmd, "", true)
	if err != nil {
		return err
	}
	if err := cmp.Or(settled(cmd, cfg), c.out.check()); err != nil {
		return err
	}
	if len(cfg.FirstWindows) == 0 {
		return usageError(cmd, "give -m, the number of slots within which page 1 is needed")
	}
	ctx, bar := cmd.Context(), c.out.showProgress("analyzing", unknownTotal, c.out.isStream())
	defer bar.stop()
	a, err := c.choose(ctx, cfg.FirstWindows)
	if err != nil {
		return err
	}
	draw := func() (chart.Chart, error) { return a.Chart(ctx) }
	if c.out.isStream() {
		return c.out.deliver(c.out.records(a.Columns(), func(rows render.Records) error { return a.Stream(ctx, rows) }), draw)
	}
	doc, err := a.Document(ctx)
	if err != nil {
		return err
	}
	bar.stop()
	return c.out.deliver(c.out.document(doc), draw)
}

func (c *analyzeCommand) choose(ctx context.Context, firstWindows []int64) (analysis, error) {
	largest := firstWindows[len(firstWindows)-1]
	if largest > paper.MaxFirstWindow {
		return nil, fmt.Errorf("--first-window: %d is too large to analyze; the largest that fits is %d", largest, paper.MaxFirstWindow)
	}
	view := pagesView
	if len(firstWindows) > 1 && c.subchannels+c.highlight == "" {
		view = optimaView
	}
	view, viewErr := config.Choose(cmp.Or(c.view, view), views)
	counts, countsErr := optionalSet(c.subchannels, largest)
	highlights, highlightErr := optionalSet(c.highlight, largest)
	if err := cmp.Or(inFlag("view", viewErr), inFlag("subchannels", countsErr), inFlag("highlight", highlightErr)); err != nil {
		return nil, err
	}

	switch splits := (analyze.Splits{FirstWindows: firstWindows, Counts: counts, Highlights: highlights}); {
	case view == pagesView && c.out.isStream() && splits.Rows() > quantity.MaxSeries:
		return nil, fmt.Errorf("that makes %d rows, over the limit of %d; pick some with --subchannels, or use --view optima", splits.Rows(), quantity.MaxSeries)
	case view == pagesView:
		return splits, nil
	case len(highlights) > 0:
		return nil, errors.New("--highlight is for the pages view")
	case view == optimaView && len(counts) > 0:
		return nil, errors.New("--subchannels is for the pages and remainders views")
	case view == optimaView:
		return &analyze.Optima{FirstWindows: firstWindows}, nil
	case len(firstWindows) > 1 || len(counts) > 1:
		return nil, errors.New("the remainders view takes one first window, and at most one number of subchannels")
	case len(counts) == 1:
		return analyze.Remainders{Split: paper.NewSplit(largest, counts[0])}, nil
	}
	var best analyze.Remainders
	err := paper.Optima(ctx, firstWindows, func(o paper.Optimum) error { best.Split = o.Split; return nil })
	return best, err
}

func optionalSet(text string, most int64) ([]int64, error) {
	if text == "" {
		return nil, nil
	}
	return quantity.Set(text, most)
}
