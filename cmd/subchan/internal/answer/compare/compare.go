// Package compare sets strategies side by side, each planning alone, over many
// first windows and channel counts.
package compare

import (
	"context"
	"errors"
	"slices"

	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/strategy"
)

const (
	// Few is the most first windows that are shown one by one. More make a sweep,
	// which is summed up, may count pages without trees, and ends at a deadline.
	Few = 12

	// Rows are worked on in blocks, within which a strategy that counts shares its
	// sub-results. What it can share spreads over a few times the first window, so
	// blocks grow with it. Their cells are capped, and with them the memory.
	smallestBlock = 1 << 10
	largestBlock  = 1 << 17
	blockCells    = 1 << 20
)

// ErrTimeout says that a comparison of many first windows was cut short.
var ErrTimeout = errors.New("time ran out before the last first window")

// A Comparison is a question for each contender to answer, at each pair of a first
// window and a channel count.
type Comparison struct {
	Question sizing.Question

	// Both ascend. A single 0 leaves either open.
	FirstWindows, ChannelCounts []int64

	Contenders []plan.Contender

	// Over, if it is not nil, holds the runs that each contender stands for.
	Over *Folding

	// KeepsPlans gives each row its Runs. No pages are then counted without trees.
	KeepsPlans bool

	// Flat is what gains are measured from.
	Flat   plan.Contender
	Effort strategy.Effort

	// Progress, if set, is told of cells as they are done. It may be called concurrently.
	Progress func(cells int)
}

// IsFew reports whether the first windows are few enough to be shown one by one.
func (c Comparison) IsFew() bool { return len(c.FirstWindows) <= Few }

// At returns the question of one row.
func (c Comparison) At(firstWindow, channels int64) sizing.Question {
	q := c.Question
	q.Pages.FirstWindow = firstWindow
	q.Link.Channels = int(channels)
	return q
}

// Cells returns how many cells Run reports to Progress.
func (c Comparison) Cells() int {
	columns, _ := c.WithFlat()
	return len(c.FirstWindows) * len(c.ChannelCounts) * len(columns)
}

// Runs returns the contenders that are asked.
func (c Comparison) Runs() []plan.Contender {
	if c.Over == nil {
		return c.Contenders
	}
	return c.Over.Runs
}

// WithFlat returns the runs and then Flat, unless it is one of them, and its index.
func (c Comparison) WithFlat() (columns []plan.Contender, flat int) {
	runs := c.Runs()
	if i := slices.IndexFunc(runs, func(k plan.Contender) bool { return Spec(k) == Spec(c.Flat) }); i >= 0 {
		return runs, i
	}
	return append(slices.Clone(runs), c.Flat), len(runs)
}

// Spec returns a contender's strategy and options, whatever its label.
func Spec(c plan.Contender) string {
	c.Label = ""
	return c.String()
}

// Run passes every row to emit, by first window and then by channel count. A row is
// overwritten once emit returns, but its cells are not. Past ctx's deadline searches
// give their best so far, and a long range ends early with ErrTimeout.
func (c Comparison) Run(ctx context.Context, emit func(*Row) error) error {
	columns, _ := c.WithFlat()
	for rest := c.FirstWindows; len(rest) > 0; {
		size := int(min(max(3*rest[0], smallestBlock), largestBlock))
		if len(rest) < 2*size { // a short last block would cost nearly as much as this one
			size = largestBlock
		}
		size = min(size, len(rest), max(1, blockCells/len(columns)/len(c.ChannelCounts)))
		b := block{Comparison: c, columns: columns, firstWindows: rest[:size]}
		if err := b.run(ctx, emit); err != nil {
			return err
		}
		rest = rest[size:]
	}
	return nil
}
