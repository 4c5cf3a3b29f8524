package cycle

import (
	"cmp"
	"slices"

	"github.com/subchan/subchan/strategies/internal/budget"
)

// shortestRing returns the shortest cycle that it can find with fewer slots than
// below, or nil. It tries each length in turn, in ever longer rounds. Unless the
// meter stops, no cycle is shorter than its answer.
func shortestRing(meter *budget.Meter, windows []int64, below int) []int {
	var best, lengths []int
	for length := len(windows); length < below; length++ {
		if spare(windows, length) >= 0 {
			lengths = append(lengths, length)
		}
	}
	for limit := firstLimit; len(lengths) > 0 && !meter.Stopped(); limit *= limitGrowth {
		var left []int
		for _, length := range lengths {
			r := newRing(meter, windows, length, limit)
			if r.fill() {
				best = r.order
				break
			}
			if meter.Stopped() {
				break
			}
			if r.steps < 0 {
				left = append(left, length)
			}
		}
		lengths = left
	}
	return best
}

// A ring is a cycle of a set length, filled slot by slot. Knowing the length
// tells how many more sendings each page needs, which leaves few choices.
type ring struct {
	meter  *budget.Meter
	steps  int // how many more it may take; negative once it has given up
	length int
	order  []int
	pages  []progress
	due    []int // scratch: the sendings due in each slot
}

// A progress is how far one page has got round a ring.
type progress struct {
	window      int // cut to the ring's length, which changes nothing
	first, last int // the slots that sent it; -1 before any has
	needs       int // the fewest sendings that take it round to first again
}

func newRing(meter *budget.Meter, windows []int64, length, steps int) *ring {
	r := &ring{meter: meter, steps: steps, length: length, due: make([]int, length)}
	for _, w := range windows {
		window := int(min(w, int64(length)))
		r.pages = append(r.pages, progress{window: window, first: -1, last: -1, needs: (length + window - 1) / window})
	}
	return r
}

// fill fills the remaining slots, and reports whether it could.
func (r *ring) fill() bool {
	slot := len(r.order)
	const slotWork, pageWork = 3, 25
	if r.steps--; r.steps < 0 || !r.meter.Spend(int64(slotWork*(r.length-slot)+pageWork*len(r.pages))) {
		r.steps = -1
		return false
	}
	full, ok := r.firstFull()
	if !ok || slot == r.length {
		return ok
	}
	for _, page := range r.choices(full) {
		before := r.pages[page]
		p := &r.pages[page]
		if p.last = slot; p.first < 0 {
			p.first = slot
		}
		p.needs = (r.length + p.first - slot - 1) / p.window
		r.order = append(r.order, page)
		if r.fill() {
			return true
		}
		*p, r.order = before, r.order[:slot]
		if r.steps < 0 {
			break
		}
	}
	return false
}

// firstFull returns the first slot up to which the sendings due leave none to
// spare, or the ring's length, and reports whether they can all be made.
func (r *ring) firstFull() (full int, ok bool) {
	slot := len(r.order)
	clear(r.due[slot:])
	for _, p := range r.pages {
		for k := 1; k <= p.needs; k++ {
			due := min(p.last+k*p.window, r.length-1)
			if due < slot {
				return 0, false
			}
			r.due[due]++
		}
	}
	full, free := r.length, 0
	for t := slot; t < r.length; t++ {
		if free += 1 - r.due[t]; free < 0 {
			return 0, false
		} else if free == 0 {
			full = min(full, t)
		}
	}
	return full, true
}

// choices returns the pages that are due by the full slot, the most urgent
// first.
func (r *ring) choices(full int) []int {
	slot := len(r.order)
	if slot == 0 {
		return []int{0} // a cycle may start anywhere
	}
	due := func(page int) int { return r.pages[page].last + r.pages[page].window }
	var choices []int
	for page, p := range r.pages {
		repeat := p.last == slot-1               // a shortest cycle has none
		twin := page > 0 && p == r.pages[page-1] // neither is sent yet, so either will do
		if !repeat && !twin && min(due(page), r.length-1) <= full {
			choices = append(choices, page)
		}
	}
	slices.SortStableFunc(choices, func(a, b int) int { return cmp.Compare(due(a), due(b)) })
	return choices
}
