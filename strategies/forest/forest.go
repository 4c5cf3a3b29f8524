// Package forest places any page on any leaf of any channel.
//
// Pages are placed in order. All that matters about a half-built forest is how
// many leaves of each kind are still open, so the search works on those counts
// (stock.go) and trees are built once, at the end (grow.go). A greedy rule fills
// a stock (rule.go), and a beam search improves on the rule by scoring other
// moves with it (beam.go). Some of those cut a leaf unevenly, which lets a page
// hold several leaves of one channel (cut.go). Each depth limit has its own beam
// (search.go). docs/forest.md has the figures.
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

	var (
		found result
		work  int64
	)
	for channels := range thrift.Channels(windows, req.Channels) {
		t := task{windows, channels, cmp.Or(req.Options.Int("max_depth"), unlimited)}
		found = search(ctx, t, sweepEnds(t, req.Effort, channels < req.Channels))
		if work += found.work; found.pages == windows.Len() {
			break
		}
	}
	return strategy.Proposal{Trees: found.trees, Proven: found.pages == windows.Len(), Work: work}, nil
}

// sweepEnds returns the total work at which each sweep ends. A level of effort
// starts with the sweeps of the level below, so it never places fewer pages.
func sweepEnds(t task, effort strategy.Effort, thrifty bool) []int64 {
	var ends []int64
	for _, level := range strategy.Efforts() {
		normal := allowance(t, level)
		if thrifty {
			normal /= thriftDivisor
		}
		if ends = append(ends, level.Scale(normal)/shortSweepDivisor, level.Scale(normal)); level >= effort {
			break
		}
	}
	return ends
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
