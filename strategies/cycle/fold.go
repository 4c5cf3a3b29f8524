package cycle

import (
	"slices"

	"github.com/subchan/subchan/core/window"
	"github.com/subchan/subchan/strategies/internal/budget"
)

// This file chooses which foldings to try. The choice decides what is found,
// and never what is proven.

const (
	// fullDensity is 1, with room for rounding so that no folding is lost to
	// it. The excess is too little to overfill any slot within the horizon.
	fullDensity = 1 + 1e-9

	// maxStride bounds the windows that strides makes, and with them the
	// length of the cycles that it leads to.
	maxStride = 1 << 12

	// maxTasks is the most tasks in a folding, and the most pages that
	// partitions and shorten take on. Beyond about 15 tasks, only a carousel is
	// of use.
	maxTasks = 64

	// rivals is how many partitions are kept for each number of tasks. The
	// least dense is often not the one that fits, but one of the next few is.
	rivals = 12
)

// strides returns foldings of any number of pages, one for each of a range of
// strides p. Each task takes as many pages as leave it a window of p or more,
// and no window is left above 2p.
func strides(meter *budget.Meter, windows window.Sequence) []folding {
	var all []folding
	n := windows.Len()
	// Strides within a sixteenth of each other give nearly the same folding.
	for p := int64(1); p <= min(windows.At(n), maxStride); p += 1 + p/16 {
		var f folding
		page, density := int64(1), 0.0
		for page <= n && density <= fullDensity && len(f) < maxTasks {
			w := windows.At(page)
			pages := min(max(1, w/p), n-page+1)
			t := task{first: page, pages: pages, window: min(w/pages, 2*p)}
			f, page, density = append(f, t), page+pages, density+1/float64(t.window)
		}
		const taskWork = 100
		meter.Spend(taskWork * int64(len(f)))
		if page > n && density <= fullDensity {
			all = appendUsable(all, f)
		}
	}
	return all
}

// A partial is a folding of the first pages, linked from its last task.
type partial struct {
	task    task
	before  *partial
	density float64
}

// partitions returns, for each number of tasks, the least dense ways to cut a
// few pages into that many runs.
func partitions(meter *budget.Meter, windows window.Sequence) []folding {
	n := windows.Len()
	if n > maxTasks {
		return nil
	}
	room := make([]float64, n+1) // the density that the first i pages may take
	for i := range room {
		room[i] = fullDensity - windows.Drop(int64(i)).Density()
	}

	var all []folding
	level := make([][]*partial, n+1) // by pages covered, all with as many tasks
	level[0] = []*partial{{}}
	for range min(n, stateBits/4) { // nearly every window takes 4 bits or more
		next := make([][]*partial, n+1)
		for i := range n {
			w := windows.At(i + 1)
			for pages := int64(1); pages <= min(w, n-i) && len(level[i]) > 0; pages++ {
				// The search looks no further ahead than the horizon, so it
				// does badly on longer windows.
				t := task{first: i + 1, pages: pages, window: min(w/pages, horizon)}
				next[i+pages] = extendAll(meter, next[i+pages], level[i], t, room[i+pages])
			}
		}
		for _, p := range next[n] {
			var f folding
			for ; p.before != nil; p = p.before {
				f = append(f, p.task)
			}
			slices.Reverse(f)
			all = appendUsable(all, f)
		}
		level = next
	}
	return all
}

// extendAll adds t to each of from, and merges the results that are within room
// into best. Both lists are in order of density.
func extendAll(meter *budget.Meter, best, from []*partial, t task, room float64) []*partial {
	const partialWork = 100
	for _, p := range from {
		density := p.density + 1/float64(t.window)
		at := len(best)
		for at > 0 && best[at-1].density > density {
			at--
		}
		if density > room || at == rivals {
			break
		}
		meter.Spend(partialWork)
		best = slices.Insert(best[:min(len(best), rivals-1)], at, &partial{task: t, before: p, density: density})
	}
	return best
}

// appendUsable sorts f, and appends it if it can be solved.
func appendUsable(all []folding, f folding) []folding {
	slices.SortStableFunc(f, byWindow)
	if f.carousel() || packs(f.windows()) {
		all = append(all, f)
	}
	return all
}
