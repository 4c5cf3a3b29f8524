package cycle

import (
	"cmp"
	"slices"

	"github.com/subchan/subchan/core/window"
	"github.com/subchan/subchan/strategies/internal/budget"
)

const (
	// firstLimit is the states that each folding gets in the first round. A
	// loose one closes its cycle within that many.
	firstLimit = 256

	// limitGrowth is the factor from one round to the next. Each round starts
	// its searches afresh, and at 4 that repeats a third of the work.
	limitGrowth = 4

	// mostPruned is about the largest ratio of a problem's size to the states
	// that refute it: it is 100 for 6..14, and 5,000 for the denser 7..17.
	mostPruned = 10_000
)

// A question asks whether all of some windows fit. Nothing tells beforehand which folding has a
// schedule, so they are searched in rounds of growing length.
type question struct {
	windows  window.Sequence
	foldings []folding // those not yet refuted
	limit    int       // the most states that one gets in the next round
}

func newQuestion(windows window.Sequence, foldings []folding) *question {
	if exact, ok := unfolded(windows); ok {
		foldings = append(foldings, exact)
	}
	slices.SortStableFunc(foldings, bySize)
	foldings = slices.CompactFunc(foldings, func(a, b folding) bool { return bySize(a, b) == 0 })
	return &question{windows: windows, foldings: foldings, limit: firstLimit}
}

// open reports whether another round could learn anything.
func (q *question) open() bool { return q.limit < maxStates*limitGrowth }

// round searches further than the round before. The first round searches every folding briefly, the
// smallest first. What that leaves is hard, and then the least dense are the likeliest to fit, so
// the k-th of them gets 1/k² of the limit.
func (q *question) round(meter *budget.Meter) (schedule, verdict) {
	limit := q.limit
	q.limit *= limitGrowth
	if q.noRoom(meter, limit) {
		return schedule{}, impossible
	}
	var left []folding
	for i, f := range q.foldings {
		share := limit
		if limit > firstLimit {
			share /= (i + 1) * (i + 1)
			if share <= firstLimit {
				left = append(left, q.foldings[i:]...)
				break
			}
		}
		switch s, v := f.solve(meter, share); {
		case v == found, v == impossible && f.equals(q.windows):
			return s, v
		case v == undecided:
			left = append(left, f)
		}
	}
	slices.SortStableFunc(left, func(a, b folding) int { return cmp.Compare(a.density(), b.density()) })
	q.foldings = left
	return schedule{}, undecided
}

// resample returns the shortest of best and the schedules that the other
// foldings give. Small ones come first, since their cycles are short.
func (q *question) resample(meter *budget.Meter, best schedule) schedule {
	left := slices.SortedStableFunc(slices.Values(q.foldings), bySize)
	for limit := firstLimit * limitGrowth; len(left) > 0 && limit < maxStates && !meter.Stopped(); limit *= limitGrowth {
		left = slices.DeleteFunc(left, func(f folding) bool {
			s, v := f.solve(meter, limit)
			if v == found && s.length() < best.length() {
				best = s
			}
			return v != undecided
		})
	}
	return best
}

// exhaust spends up to the given work on the searches that can refute the
// windows, unless they are too large for that to be enough.
func (q *question) exhaust(meter *budget.Meter, work int64) (schedule, verdict) {
	inReach := func(windows window.Sequence) (folding, bool) {
		f, ok := unfolded(windows)
		return f, ok && f.size() <= mostPruned*float64(min(work/stateWork(len(f)), maxStates))
	}
	if _, ok := inReach(q.others()); ok && q.noRoom(meter, maxStates) {
		return schedule{}, impossible
	}
	if f, ok := inReach(q.windows); ok {
		return f.solve(meter, maxStates)
	}
	return schedule{}, undecided
}

// others returns the windows before the last.
func (q *question) others() window.Sequence { return q.windows.Take(q.windows.Len() - 1) }

// noRoom reports whether the last page is shown not to fit whatever its window.
// That saves counting down a window of 10^12; one within the horizon is
// refuted sooner by the plain search.
func (q *question) noRoom(meter *budget.Meter, limit int) bool {
	if q.windows.At(q.windows.Len()) <= horizon {
		return false
	}
	f, ok := unfolded(q.others())
	return ok && newSpace(meter, f.windows()).saturated(limit)
}
