package frame

import (
	"cmp"
	"slices"

	"github.com/subchan/subchan/strategies/internal/budget"
)

const (
	// The first sweep keeps firstWidth stocks at each step, and each later one widening times as
	// many. mostWidth caps the memory.
	firstWidth = 16
	widening   = 6
	mostWidth  = 1 << 17

	// The bounds overrate what is still open, so a stock's hope also counts so many tenths of what
	// its pages need. That finds forests about five times sooner, and has no bearing on proofs.
	progressTenths = 3

	// The work of weighing one open kind for a move, and of keeping a stock, in nanoseconds.
	weighWork = 8
	stockWork = 400
)

// A stock is a half-built forest, reduced to what decides how it can go on.
type stock struct {
	open   []opening // in the order of their kinds
	key    uint64
	placed int
	hope   int64 // by which stocks are kept, if there is no room for all
	last   *step
}

// An opening is all the open nodes of one kind.
type opening struct {
	*kind
	count int64
}

// A step takes an open node, splits it and then one child after another, and fills the last as a bin.
type step struct {
	from    *kind
	degrees [MaxDepth - 1]int32 // 0 once there are no more splits
	before  *step
}

// An exact is a search for a forest that holds all of some pages. It fills one bin at each step,
// and splits a node only when a page needs that. Of two stocks with the same open nodes it keeps the
// one that has placed more, and it drops those that the bound rules out.
type exact struct {
	bound
	root opening

	// These are of the step that is being made.
	width   int
	next    []stock
	index   map[uint64]int
	least   int64 // the least hope that is worth keeping
	dropped bool  // some stock was dropped for want of room
	move    step
	open    []opening
	found   *step
	scratch []opening
}

// A verdict is how a search ends.
type verdict int

const (
	undecided verdict = iota
	fits
	impossible
)

// decide looks for a forest that holds all the pages, in ever wider sweeps. If one fits, it also
// returns its frame and its order.
func decide(meter *budget.Meter, p *pages, channels int64, depth int) (_ verdict, top *node, order []int64) {
	e := exact{bound: bound{pages: p, meter: meter, kinds: map[shape]*kind{}}, index: map[uint64]int{}}
	// The margin covers the rounding up of each bin's share.
	spare := channels*channel - p.need[p.count()] + int64(p.count())
	e.root = opening{e.kindOf(shape{1, depth - 1}, spare), channels}
	e.extend(e.root.kind, channels)
	for e.width = firstWidth; e.width <= mostWidth && !e.isOver(); e.width *= widening {
		e.sweep()
		switch {
		case e.found != nil:
			top, order = e.build()
			return fits, top, order
		case !e.dropped && !e.isOver():
			return impossible, nil, nil
		}
	}
	return undecided, nil, nil
}

// sweep makes steps until the pages fit, or no stock is left.
func (e *exact) sweep() {
	e.dropped = false
	stocks := []stock{{open: []opening{e.root}}}
	for len(stocks) > 0 {
		e.least = 0
		clear(e.index)
		for _, s := range stocks {
			for i, o := range s.open {
				if o.period > e.windows[s.placed] {
					continue
				}
				e.open = append(e.open[:0], s.open...)
				e.open[i].count--
				e.move = step{from: o.kind, before: s.last}
				e.descend(o.kind, s.placed, 0)
			}
			if e.found != nil || e.isOver() {
				return
			}
		}
		e.trim()
		stocks, e.next = e.next, stocks[:0]
	}
}

// spare returns what the open nodes can supply to the pages after so many, beyond their need.
func (e *exact) spare(placed int) int64 {
	spare := e.need[placed] - e.need[e.count()]
	for _, o := range e.open {
		spare += o.supplies(o.count, placed)
	}
	e.meter.Spend(weighWork * int64(len(e.open)+2))
	return spare
}

// descend tries every way to give the next pages a part of one node, which is so many splits into a step.
func (e *exact) descend(k *kind, placed, splits int) {
	most := min(e.windows[placed]/k.period, int64(len(k.children)+1))
	e.add(e.fill(placed, k.period))
	if most < 2 {
		return
	}
	others := e.spare(placed)
	for i, child := range k.children[:most-1] {
		degree := int64(i + 2)
		if child == nil || e.found != nil || others+child.supplies(degree, placed) < 0 {
			continue
		}
		e.move.degrees[splits] = int32(degree)
		e.withOpen(child, degree-1, func() { e.descend(child, placed, splits+1) })
	}
	e.move.degrees[splits] = 0
	e.meter.Spend(weighWork * most)
}

// withOpen calls f with so many more open nodes of a kind.
func (e *exact) withOpen(k *kind, count int64, f func()) {
	i := slices.IndexFunc(e.open, func(o opening) bool { return o.kind == k })
	isNew := i < 0
	if isNew {
		i = len(e.open)
		e.open = append(e.open, opening{kind: k})
	}
	e.open[i].count += count
	e.extend(k, e.open[i].count)
	f()
	e.open[i].count -= count
	if isNew {
		e.open = e.open[:i]
	}
}

// add keeps the stock that the move leads to, if it can hold the other pages.
func (e *exact) add(placed int) {
	if placed == e.count() {
		e.found = new(e.move)
		return
	}
	spare := e.spare(placed)
	if spare < 0 {
		return
	}
	s := stock{placed: placed, open: e.scratch[:0]}
	for _, o := range e.open {
		if o.count > 0 {
			s.open = append(s.open, o)
			s.key += uint64(o.count) * o.key
		}
	}
	e.scratch = s.open
	left := e.left(s.open, placed)
	s.hope = spare + 2*left + e.need[placed]*progressTenths/10
	if left < 0 || s.hope < e.least {
		return
	}
	e.meter.Spend(stockWork)
	s.open = slices.Clone(s.open)
	slices.SortFunc(s.open, func(a, b opening) int { return a.id - b.id })
	i, known := e.index[s.key]
	switch {
	case !known || !slices.Equal(e.next[i].open, s.open):
		s.last = new(e.move)
		e.index[s.key] = len(e.next)
		e.next = append(e.next, s)
	case e.next[i].placed < placed:
		s.last = new(e.move)
		e.next[i] = s
	}
	if len(e.next) == 2*e.width {
		e.trim()
	}
}

// trim keeps as many of the next stocks as there is room for: those with most hope.
func (e *exact) trim() {
	if len(e.next) <= e.width {
		return
	}
	e.meter.Spend(stockWork * int64(e.width))
	slices.SortFunc(e.next, func(a, b stock) int { return cmp.Or(cmp.Compare(b.hope, a.hope), cmp.Compare(a.key, b.key)) })
	e.next = e.next[:e.width]
	e.least = e.next[e.width-1].hope
	e.dropped = true
	clear(e.index)
	for i, s := range e.next {
		e.index[s.key] = i
	}
}

// build replays the steps that were found.
func (e *exact) build() (top *node, order []int64) {
	var steps []*step
	for s := e.found; s != nil; s = s.before {
		steps = append(steps, s)
	}
	top = &node{degree: e.root.count}
	parents := map[*kind][]*node{e.root.kind: slices.Repeat([]*node{top}, int(top.degree))} // one for each open node
	for _, s := range slices.Backward(steps) {
		k := s.from
		parent := parents[k][0]
		parents[k] = parents[k][1:]
		for _, degree := range s.degrees {
			if degree == 0 {
				break
			}
			child := &node{degree: int64(degree)}
			parent.split = append(parent.split, child)
			parent, k = child, k.children[degree-2]
			parents[k] = append(parents[k], slices.Repeat([]*node{child}, int(degree)-1)...)
		}
		order = append(order, k.period)
	}
	return top, order
}
