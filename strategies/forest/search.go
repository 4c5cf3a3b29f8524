package forest

import (
	"cmp"
	"context"
	"math/bits"
	"slices"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/window"
)

const (
	// Each depth up to deepestRung has a beam of its own, with this fraction of
	// the unlimited beam's allowance. A greater limit also takes the unlimited
	// beam's forests, where they happen to keep to it.
	deepestRung = 6
	rungDivisor = 12
)

// A task is what one rung searches for.
type task struct {
	windows  window.Sequence
	channels int
	depth    int64 // the most levels, or unlimited
	cuts     bool
}

// octaves returns about how many times the windows double on each channel.
func (t task) octaves() int64 {
	return int64(bits.Len64(uint64(t.windows.At(t.windows.Len())/t.windows.First())) / t.channels)
}

// A result is the best forest that a search found.
type result struct {
	trees  []layout.Tree
	pages  int64
	proven bool
	work   int64
}

// search looks for the forest that holds the most pages. It climbs a ladder, with a rung
// for each depth allowed. No rung knows of the limit or of any deeper rung, so a greater
// limit only adds finds. Whatever ctx says, each runs its rule once, so there is always
// an answer.
func search(ctx context.Context, t task, stages []stage) result {
	var (
		ladder []*rung
		below  *rung
	)
	for _, depth := range rungs(t.depth) {
		below = newRung(ctx, task{t.windows, t.channels, depth, t.cuts}, below, stages[len(stages)-1].end)
		ladder = append(ladder, below)
		if below.isFull() {
			break
		}
	}
	// The rungs take turns, so that a deadline finds them all equally far on.
	for _, s := range stages {
		for _, r := range ladder {
			r.sweep(ctx, s)
			if s.isLong && !slices.ContainsFunc(ladder, (*rung).isFull) {
				r.improve(ctx, s)
			}
			if r.isFull() {
				break
			}
		}
	}
	var finds []*find
	for _, r := range ladder {
		finds = append(finds, r.finds...)
	}
	best := choose(finds, t.depth)
	found := result{trees: best.forest(), pages: best.pages, proven: best.pages == t.windows.Len() || below.proven && below.depth == t.depth}
	for _, r := range ladder {
		found.work += r.work + r.beam.meter.Spent()
	}
	return found
}

// rungs returns the depths to search under a limit, the shallowest first.
func rungs(limit int64) []int64 {
	var depths []int64
	for depth := range int64(deepestRung) {
		depths = append(depths, depth+1)
		if depth+1 == limit {
			return depths
		}
	}
	return append(depths, unlimited)
}

// choose returns the find with the most pages of those within a limit, and the first if
// several have as many.
func choose(finds []*find, limit int64) *find {
	slices.SortStableFunc(finds, func(x, y *find) int { return cmp.Compare(y.pages, x.pages) })
	return finds[slices.IndexFunc(finds, func(f *find) bool {
		return !slices.ContainsFunc(f.forest(), func(t layout.Tree) bool { return int64(t.Depth()) > limit })
	})]
}
