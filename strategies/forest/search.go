package forest

import (
	"context"
	"math/rand/v2"

	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
	"github.com/subchan/subchan/strategies/internal/budget"
)

const (
	// Each level of effort makes two sweeps, and the first ends at this fraction
	// of its allowance. Short sweeps settle easy requests early, and find the
	// long ones a rule to start from.
	shortSweepDivisor = 4

	// minRuns is the fewest runs of the rule that a sweep must be able to pay
	// for: one for its root, and two trials to choose between.
	minRuns = 3
)

// A result is the best forest that a search found.
type result struct {
	moves []move
	pages int64
	work  int64
}

// search looks for the moves that place the most pages, given its allowance at
// normal effort. Whatever ctx and the allowance say, it runs the rule once, so it
// always has an answer.
func search(ctx context.Context, windows window.Sequence, channels int, normal int64, effort strategy.Effort) result {
	b := &beam{
		windows: windows,
		meter:   budget.New(ctx, effort.Scale(normal)),
		random:  rand.New(rand.NewPCG(0, 0)),
	}
	first := newRoot(windows, channels, firstRule(windows))
	b.record(first)
	for _, end := range sweepEnds(normal, effort) {
		if end-b.meter.Spent() >= minRuns*first.work && !b.done() && ctx.Err() == nil {
			root := newRoot(windows, channels, b.best.rule)
			b.record(root)
			b.sweep(ctx, root, end)
		}
	}
	// Listing the moves takes one more run of the rule.
	return result{moves: b.best.moves(windows, channels), pages: b.best.pages, work: b.meter.Spent() + first.work}
}

// sweepEnds returns the total work at which each sweep ends. A level of effort
// starts with the sweeps of the level below, so it never places fewer pages.
func sweepEnds(normal int64, effort strategy.Effort) []int64 {
	var ends []int64
	for _, level := range strategy.Efforts() {
		ends = append(ends, level.Scale(normal)/shortSweepDivisor, level.Scale(normal))
		if level >= effort {
			break
		}
	}
	return ends
}
