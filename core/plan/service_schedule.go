package plan

import (
	"cmp"
	"slices"
	"time"
)

// An arrival is an item whose session is not on the air yet.
type arrival struct {
	*Item

	// before, if it is not nil, is the session of the same file that is on the air. It stays until
	// the new one starts, and then hands over its rate.
	before *Item
}

// inherited returns the part of the item's rate that it need not wait for.
func (a arrival) inherited() int64 {
	if a.before == nil {
		return 0
	}
	return min(a.Bandwidth, a.before.Bandwidth)
}

// A step is the rate that is free from a time until the next step. The first has the zero time.
type step struct {
	from time.Time
	free int64
}

// schedule gives each arrival the first time from which its rate is free for good, given the rate
// that is free now. What the directory is owed comes first, once a title has left. Items that are
// off the air come next, the smallest first. A file whose old session stays delays none of them.
func (p *Plan) schedule(arrivals []arrival, free, owed int64) {
	steps := []step{{free: free}}
	free -= owed
	for _, it := range p.Leaving {
		free += it.Bandwidth
		steps = append(steps, step{it.End, free})
	}
	isDark := func(a arrival) bool { return a.before == nil }
	slices.SortStableFunc(arrivals, func(a, b arrival) int {
		switch {
		case isDark(a) == isDark(b):
			return cmp.Compare(a.Bandwidth-a.inherited(), b.Bandwidth-b.inherited())
		case isDark(a):
			return -1
		}
		return 1
	})
	for _, a := range arrivals {
		a.Start = take(steps, a.Bandwidth-a.inherited())
		if !isDark(a) && !a.Start.IsZero() {
			a.before.End = a.Start
			p.Leaving = append(p.Leaving, *a.before)
		}
	}
}

// take takes a rate from the first step on which it stays free, and returns the time of that step.
func take(steps []step, rate int64) time.Time {
	first := len(steps) - 1
	for first > 0 && (rate == 0 || steps[first-1].free >= rate) {
		first--
	}
	for i := first; i < len(steps); i++ {
		steps[i].free -= rate
	}
	return steps[first].from
}
