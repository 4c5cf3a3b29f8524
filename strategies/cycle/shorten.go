package cycle

import (
	"slices"

	"github.com/subchan/subchan/core/window"
	"github.com/subchan/subchan/strategies/internal/budget"
)

// replayed is how many slots of a schedule are read for a shorter cycle, and so
// the longest cycle that is written out page by page.
const replayed = 1 << 12

// shorten returns the shortest schedule of the windows that it can find, given
// one. It leaves alone one with too many pages to write out.
func shorten(meter *budget.Meter, s schedule, windows window.Sequence) schedule {
	if windows.Len() > maxTasks {
		return s
	}
	pages, tree := singles(windows), s.tree()
	sent := make([]int, min(2*s.length(), replayed))
	for slot := range sent {
		sent[slot] = int(tree.PageAt(int64(slot))) - 1
	}
	if s.length() <= replayed {
		s = schedule{tasks: pages, order: sent[:s.length()]}
	}
	if order := excerpt(meter, sent, pages.windows(), int(s.length())); order != nil {
		s = schedule{tasks: pages, order: order}
	}
	if order := shortestRing(meter, pages.windows(), int(min(s.length(), replayed))); order != nil {
		s = schedule{tasks: pages, order: order}
	}
	return s
}

// spare returns the slots that a cycle of this length has left once each window
// has its fewest sendings. No cycle has a length for which that is negative.
func spare(windows []int64, length int) int {
	left := int64(length)
	for _, w := range windows {
		left -= (int64(length) + w - 1) / w
	}
	return int(left)
}

// excerpt returns the shortest stretch of sent that can be repeated on its own,
// if it finds one shorter than below. The gaps within sent meet their windows
// already, so only those across the join are checked.
func excerpt(meter *budget.Meter, sent []int, windows []int64, below int) []int {
	const checkWork = 6
	sent = sent[:min(len(sent), replayed)]
	n := len(windows)
	meter.Spend(checkWork * int64(n*len(sent)))

	// At the boundary before slot t, task i was last sent since[t*n+i] slots
	// back, and is next sent until[t*n+i] slots on. Where it is not sent at
	// all, the count reaches past the end of sent.
	since, until := make([]int32, (len(sent)+1)*n), make([]int32, (len(sent)+1)*n)
	for t := range sent {
		back := len(sent) - 1 - t
		for i := range n {
			since[(t+1)*n+i] = since[t*n+i] + 1
			until[back*n+i] = until[(back+1)*n+i] + 1
		}
		since[(t+1)*n+sent[t]], until[back*n+sent[back]] = 1, 0
	}
	joins := func(start, end int) bool {
		for i, w := range windows {
			first := until[start*n+i]
			if int64(since[end*n+i]+first) > w || int(first) >= end-start {
				return false
			}
		}
		return true
	}
	for length := n; length < min(below, len(sent)) && meter.Spend(checkWork*int64(len(sent))); length++ {
		if spare(windows, length) < 0 {
			continue
		}
		for start := range len(sent) - length + 1 {
			if joins(start, start+length) {
				return slices.Clone(sent[start : start+length])
			}
		}
	}
	return nil
}
