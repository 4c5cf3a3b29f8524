package cycle

import (
	"cmp"
	"slices"

	"github.com/subchan/subchan/core/window"
	"github.com/subchan/subchan/strategies/internal/budget"
)

// A task is a run of pages that take its turns in rotation. Its window times
// its pages is at most the window of its first page, so whatever serves the
// task serves them all.
type task struct {
	first, pages int64
	window       int64
}

func byWindow(a, b task) int { return cmp.Compare(a.window, b.window) }

// A folding puts every page in one task, and lists the tasks by window. If it
// has a schedule then so have the pages, but not the other way round.
type folding []task

// singles returns the folding that changes nothing: one task for each page.
func singles(windows window.Sequence) folding {
	var f folding
	for i, w := range windows.Slice() {
		f = append(f, task{first: int64(i) + 1, pages: 1, window: w})
	}
	return f
}

// unfolded returns the singles of the windows, if they can be searched.
func unfolded(windows window.Sequence) (folding, bool) {
	if windows.Len() > stateBits || !packs(windows.Slice()) {
		return nil, false
	}
	return singles(windows), true
}

// equals reports whether f is the very problem that the windows pose.
func (f folding) equals(windows window.Sequence) bool {
	return int64(len(f)) == windows.Len() && slices.Equal(f.windows(), windows.Slice())
}

func (f folding) windows() []int64 {
	windows := make([]int64, len(f))
	for i, t := range f {
		windows[i] = t.window
	}
	return windows
}

// carousel reports whether sending the tasks in rotation serves them all.
func (f folding) carousel() bool { return int64(len(f)) <= f[0].window }

// size returns the number of states in which all ages differ, as they do once
// every task has been sent. A carousel needs none of them.
func (f folding) size() float64 {
	if f.carousel() {
		return 0
	}
	size, equal := 1.0, 0
	for i, t := range f {
		if equal++; i > 0 && t.window != f[i-1].window {
			equal = 1
		}
		size *= float64(t.window-int64(i)) / float64(equal)
	}
	return size
}

// bySize orders foldings by size, and ties only those that pose one problem.
func bySize(a, b folding) int {
	return cmp.Or(cmp.Compare(a.size(), b.size()), slices.CompareFunc(a, b, byWindow))
}

func (f folding) density() float64 {
	density := 0.0
	for _, t := range f {
		density += 1 / float64(t.window)
	}
	return density
}

// solve looks for a schedule among at most limit states.
func (f folding) solve(meter *budget.Meter, limit int) (schedule, verdict) {
	if f.carousel() {
		order := make([]int, len(f))
		for i := range order {
			order[i] = i
		}
		return schedule{tasks: f, order: order}, found
	}
	if meter.Stopped() {
		return schedule{}, undecided
	}
	windows := f.windows()
	sp := newSpace(meter, windows)
	classes, v := sp.search(limit)
	if v != found {
		return schedule{}, v
	}
	order := sp.tasks(classes)
	if order == nil {
		return schedule{}, undecided
	}
	if shorter := excerpt(meter, order, windows, len(order)); shorter != nil {
		order = shorter
	}
	s := schedule{tasks: f, order: order}
	if !s.judgeable() {
		return schedule{}, undecided
	}
	return s, found
}
