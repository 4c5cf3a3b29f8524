package arrivals

import (
	"slices"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/layout"
)

// Trying every arrival costs the slots of a cycle times those of a viewing, and replayWork limits
// that cost. A table gets the higher limit tableWork, since it gives each page many leaves, which
// MostSent counts separately.
const (
	replayWork = 1_000_000
	tableWork  = 200_000_000
)

// replay returns the most pages that any viewer holds, if the cycle is short enough to try
// every arrival in it.
func (x *Index) replay(v Viewing) (most int64, ok bool) {
	pages, end, allowed := v.Due.Len(), v.end(), int64(replayWork)
	if int64(len(x.leaves)) > 2*pages {
		allowed = tableWork
	}
	turns := slices.ContainsFunc(v.Report.Channels, func(c evaluate.Channel) bool { return c.Listen.Start > 0 })
	if turns || v.Lookahead > 0 || v.Unsynchronized && len(x.trees) > 1 || len(v.Spans) > 1 || end+pages > replayWork {
		return 0, false
	}
	var runs []layout.Run
	for _, tree := range x.trees {
		runs = slices.AppendSeq(runs, tree.Runs())
	}
	cycle, ok := layout.Cycle(runs)
	if !ok || cycle > allowed/(end+pages+int64(len(x.trees))) {
		return 0, false
	}
	gone := make([]int64, pages+1) // the time from which each place is no longer held
	for t, place := int64(0), int64(1); place <= pages; t++ {
		for ; place <= pages && (t > end || place <= v.played(t)); place++ {
			gone[place] = t
		}
	}
	// Going back through two cycles keeps each place's next transmission at hand.
	span, next, change := v.Spans[0], slices.Repeat([]int64{layout.MaxPeriod}, int(pages)+1), make([]int64, end+2)
	for arrival := 2*cycle - 1; arrival >= 0; arrival-- {
		for _, tree := range x.trees {
			if page := tree.PageAt(arrival); span.First <= page && page <= span.Last {
				next[page-span.First+span.Place] = arrival
			}
		}
		if arrival < cycle {
			most = max(most, peak(next, gone, arrival, change))
		}
	}
	return most, true
}

// peak returns the most places that one viewer holds. It overwrites change.
func peak(next, gone []int64, arrival int64, change []int64) (most int64) {
	clear(change)
	for place, slot := range next {
		if has := slot - arrival + 1; has < gone[place] {
			change[has]++
			change[gone[place]]--
		}
	}
	var held int64
	for _, by := range change {
		held += by
		most = max(most, held)
	}
	return most
}
