// Package forest places any page on any leaf of any channel.
//
// Pages are placed in order. All that matters about a half-built forest is how
// many leaves of each kind are still open, so the search works on those counts
// (stock.go) and trees are built once, at the end (grow.go). A greedy rule fills
// a stock (rule.go), and a beam search improves on the rule by scoring other
// moves with it (beam.go). Some of those cut a leaf unevenly, which lets a page
// hold several leaves of one channel (cut.go). Each depth limit has its own beam
// (search.go). Without cuts, package frame improves on that and may prove it the
// best (rung.go). docs/forest.md has the figures.
package forest

import (
	"cmp"
	"context"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/strategies/internal/thrift"
)

// The work allowed at normal effort, on all cores together.
const (
	// A planner asks for each channel in turn, but for all of them only once. Ten
	// times as much seldom finds 1% more pages.
	oneChannelWork   = 160e6
	manyChannelsWork = 640e6

	// Scoring one move at every page takes work quadratic in the pages. This
	// much pays for a beam some tens wide, and keeps small requests quick.
	workPerPageSquared = 30e3

	// Each level of effort makes two sweeps, and the first ends at this fraction
	// of its allowance. Short sweeps settle easy requests early, and find the
	// long ones a rule to start from.
	shortSweepDivisor = 4

	// An attempt to leave channels unused gets this fraction of the allowance, so
	// that the ten attempts that 1000 channels can need stay affordable.
	thriftDivisor = 8

	// Other windows than harmonic ones come with a search for the shortest wait or
	// the least bandwidth, which asks many times. Past a first window of fineWindow
	// the beam gains about 0.1% of either, so up to normal effort its allowance falls
	// with the square of that window, until it is divided by fineDivisor.
	fineWindow  = 256
	fineDivisor = 16
)

// hugeWindow is the first window beyond which trees of consecutive pages come
// within about 0.1% of the page bound, which leaves this search nothing to gain.
// That holds only for harmonic windows, which rise by a factor of e on a channel.
const hugeWindow = 1_000_000

type forest struct{}

// New returns the strategy.
func New() strategy.Strategy { return forest{} }

func (forest) Describe() strategy.Description {
	return strategy.Description{
		Name:         "forest",
		Summary:      "any page on any leaf of any channel",
		MultiChannel: true,
		Options: []strategy.Option{{
			Name: "max_depth", Summary: "the most levels; unlimited if not given",
			Kind: strategy.Int, Min: 1, Max: unlimited,
		}, {
			Name: "cuts", Summary: "let a page hold several leaves; true unless max_depth is given",
			Kind: strategy.Bool,
		}},
	}
}

func (forest) Propose(ctx context.Context, req strategy.Request) (strategy.Proposal, error) {
	windows := req.Windows.Take(req.Windows.PageBound(req.Channels))
	switch {
	case windows.Len() > layout.MaxPage:
		return strategy.Proposal{}, strategy.Decline("more pages would fit than a tree can number")
	case windows.IsHarmonic() && min(windows.First(), windows.Len()) > hugeWindow:
		return strategy.Proposal{}, strategy.Decline("consecutive pages waste next to nothing at windows this large")
	}

	t := task{windows: windows, depth: cmp.Or(req.Options.Int("max_depth"), unlimited), cuts: req.Options["max_depth"] == ""}
	if req.Options["cuts"] != "" {
		t.cuts = req.Options.Bool("cuts")
	}
	var (
		found result
		work  int64
	)
	for t.channels = range thrift.Channels(windows, req.Channels) {
		found = search(ctx, t, stages(t, req.Effort, t.channels < req.Channels))
		work += found.work
		if found.pages == windows.Len() {
			break
		}
	}
	return strategy.Proposal{Trees: found.trees, Proven: found.proven, Work: work}, nil
}

// A stage is one sweep of each beam.
type stage struct {
	effort strategy.Effort
	end    int64 // the total work at which the unlimited beam's sweep ends

	// Package frame takes a turn after a long sweep. Its allowance is divided by divisor.
	isLong  bool
	divisor int64
}

// stages returns the stages of a search. A level of effort starts with those of the
// level below, so it never places fewer pages.
func stages(t task, effort strategy.Effort, thrifty bool) (all []stage) {
	divisor := int64(1)
	if thrifty {
		divisor = thriftDivisor
	}
	for _, level := range strategy.Efforts() {
		end := level.Scale(allowance(t, level) / divisor)
		all = append(all, stage{effort: level, end: end / shortSweepDivisor}, stage{level, end, true, divisor})
		if level >= effort {
			break
		}
	}
	return all
}

// allowance returns the work that a level of effort scales.
func allowance(t task, level strategy.Effort) int64 {
	limit := oneChannelWork
	if t.channels > 1 {
		limit = manyChannelsWork
	}
	pages := float64(t.windows.Len())
	limit = min(limit, workPerPageSquared*pages*pages)
	if fine := float64(t.windows.First()) / fineWindow; fine > 1 && !t.windows.IsHarmonic() && level <= strategy.Normal {
		limit /= min(fine*fine, fineDivisor)
	}
	return int64(limit)
}
