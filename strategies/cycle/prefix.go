package cycle

import (
	"maps"

	"github.com/subchan/subchan/core/window"
	"github.com/subchan/subchan/strategies/internal/budget"
)

// A prefix is the search for the longest prefix of some windows that fits. If
// n pages fit then so do fewer, so the answer lies between the fields placed and most.
type prefix struct {
	windows      window.Sequence
	find         *budget.Meter
	placed, most int64
	best         schedule            // of the placed pages
	answered     *question           // the one that best answers, if it took a search
	questions    map[int64]*question // the open ones, by their number of pages
}

// newPrefix starts from a carousel, which takes no search.
func newPrefix(windows window.Sequence, find *budget.Meter) *prefix {
	pages := min(windows.First(), windows.Len())
	return &prefix{
		windows: windows, find: find,
		placed: pages, most: windows.PageBound(1),
		best:      schedule{tasks: folding{{first: 1, pages: pages, window: 1}}, order: []int{0}},
		questions: map[int64]*question{},
	}
}

// leap makes one brief try at the page bound, and reports whether it is met.
func (p *prefix) leap() bool {
	if p.placed == p.most {
		return true
	}
	// A problem of this size fits within a very short search or not at all, so the foldings that are
	// costly to list are left out.
	windows := p.windows.Take(p.most)
	return p.try(newQuestion(windows, strides(p.find, windows)))
}

// extend places as many pages as it can. The allowance is that of prove.
func (p *prefix) extend(prove *budget.Meter, allowance int64) {
	for p.gallop(); p.placed < p.most; p.gallop() {
		q := p.question(p.placed + 1)
		if s, v := q.exhaust(prove, allowance-prove.Spent()); !p.record(q, s, v) {
			return
		}
	}
}

// gallop takes steps that grow while they succeed and shrink when they fail, so
// that only the next page is ever searched for long.
func (p *prefix) gallop() {
	for step := int64(1); p.placed < p.most && !p.find.Stopped(); {
		step = min(step, p.most-p.placed)
		switch q := p.question(p.placed + step); {
		case q.open() && p.try(q):
			step *= 2
		case step > 1:
			step /= 2
		case !q.open():
			return
		}
	}
}

// question returns the question whether n pages fit, as it was left.
func (p *prefix) question(n int64) *question {
	q := p.questions[n]
	if q == nil {
		windows := p.windows.Take(n)
		q = newQuestion(windows, append(strides(p.find, windows), partitions(p.find, windows)...))
		p.questions[n] = q
	}
	return q
}

// try gives q its next round, and reports whether its pages were placed.
func (p *prefix) try(q *question) bool {
	s, v := q.round(p.find)
	return p.record(q, s, v)
}

// record takes note of a verdict on q, and reports whether it places pages.
func (p *prefix) record(q *question, s schedule, v verdict) bool {
	switch v {
	case found:
		p.placed = q.windows.Len()
		p.best = s
		p.answered = q
		maps.DeleteFunc(p.questions, func(n int64, _ *question) bool { return n <= p.placed })
	case impossible:
		p.most = q.windows.Len() - 1
	}
	return v == found
}
