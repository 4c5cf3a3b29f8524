package reach

import (
	"math"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/strategies/internal/budget"
	"github.com/subchan/subchan/strategies/internal/flat"
)

// The work of the solver's steps, in the units of package budget.
const (
	runWork     = 4
	formulaWork = 12
	memoWork    = 25
	lookupWork  = 12 // for the window of a run in a list
)

// checkEvery is how many of a long row of subtrees go between two uses of the bound.
const checkEvery = 8

// A solver finds the best subtrees of consecutive pages.
type solver struct {
	ruler
	memo  memo
	meter *budget.Meter

	// band, unless it is 0, narrows the search: to that many degrees either side
	// of the likely one just above the leaves, and to narrowFan higher up.
	band int64
}

// A choice is the root of a subtree: its degree and its levels, and the first
// position that the subtree leaves unserved.
type choice struct {
	degree int64
	depth  int
	end    int64
}

// reach returns the first position left unserved by the best subtree that gets
// every stride-th slot, starts at from and has at most depth levels. It never
// falls as from rises, so filling each child as far as it goes is exact. Once the
// meter has stopped, its result means nothing.
func (s *solver) reach(stride, from int64, depth int) int64 {
	end := s.run(stride, from)
	if depth == 1 || end == s.end || s.mostChildren(stride, from) < 2 {
		return end
	}
	// By the bound, a run that is much longer than its stride always leaves room for one more page.
	if end-from < 4*stride && s.needs(stride, from, end+1) > 1 {
		return end
	}
	if s.band > 0 {
		return s.choose(stride, from, depth).end // few degrees do not cover the shallower trees
	}
	s.meter.Spend(memoWork)
	if end, ok := s.memo.load(stride, from, depth); ok {
		return end
	}
	end = s.improve(choice{end: end}, stride, from, depth, s.degrees(stride, from, depth)).end
	if !s.meter.Stopped() {
		s.memo.store(stride, from, depth, end)
	}
	return end
}

// choose is reach with the choice that leads to it, the shallowest if several do.
// If the meter stops, it returns the best choice whose subtrees were all solved.
func (s *solver) choose(stride, from int64, depth int) choice {
	best := choice{depth: 1, end: s.run(stride, from)}
	for d := 2; d <= depth; d++ {
		best = s.improve(best, stride, from, d, s.degrees(stride, from, d))
	}
	return best
}

// degrees returns the degrees to try for a subtree of the given depth.
func (s *solver) degrees(stride, from int64, depth int) flat.Span {
	all := flat.Span{Lo: 2, Hi: s.mostChildren(stride, from)}
	switch {
	case s.band == 0:
		return all
	case depth > 2:
		return flat.Span{Lo: 2, Hi: min(all.Hi, narrowFan)}
	}
	likely := s.likely(from) / stride
	return flat.Span{Lo: max(2, likely-s.band), Hi: min(all.Hi, likely+s.band+1)}
}

// improve returns the best of best and the subtrees with the given degrees.
func (s *solver) improve(best choice, stride, from int64, depth int, degrees flat.Span) choice {
	// A good layout early lets the bound drop most others. It is tried whatever
	// the meter says, so that even a stopped search has it.
	if g := s.likely(from) / stride; degrees.Lo <= g && g <= degrees.Hi {
		if end := s.runs(stride*g, from, g); end > best.end {
			best = choice{g, 2, end}
		}
	}
	for g := degrees.Lo; g <= degrees.Hi && best.end < s.end && !s.meter.Stopped(); {
		need := s.needs(stride*g, from, best.end+1)
		if need > float64(g) {
			// The need only grows with g, so every degree below it fails too.
			g = int64(math.Ceil(need))
			continue
		}
		if end := s.fill(stride*g, from, g, depth-1, need); end > best.end && !s.meter.Stopped() {
			best = choice{g, depth, end}
		}
		g++
	}
	return best
}

// fill returns where n subtrees in a row end. It gives up, and returns from, as
// soon as those that are left are fewer than what remains of need.
func (s *solver) fill(stride, from, n int64, depth int, need float64) int64 {
	if depth == 1 {
		return s.runs(stride, from, n)
	}
	end, checked := from, from
	for ; n > 0 && end < s.end; n-- {
		// The bound costs more than a remembered subtree, and moves little from
		// one of many to the next.
		if need > 0 && end > checked && (n < checkEvery || n%checkEvery == 0) {
			need -= s.need(stride, checked, end)
			checked = end
			if s.meter.Stopped() || need > float64(n) {
				return from
			}
		}
		end = s.reach(stride, end, depth)
	}
	return end
}

// runs returns where n runs of leaves in a row end.
func (s *solver) runs(stride, from, n int64) int64 {
	s.meter.Spend(n * runWork)
	if s.listed {
		s.meter.Spend(n * lookupWork)
	}
	for ; n > 0 && from < s.end; n-- {
		from = s.run(stride, from)
	}
	return from
}

// need is flat.Need for the pages from one position up to another.
func (s *solver) need(stride, from, to int64) float64 {
	if s.listed {
		return flat.Need(s.meter, s.list.Take(to).Drop(from), stride)
	}
	s.meter.Spend(formulaWork)
	return harmonicNeed(stride, from, to)
}

// needs is a need that is never too high.
func (s *solver) needs(stride, from, to int64) float64 {
	if s.listed && s.band > 0 {
		return 0 // a list's bound costs more than the few degrees that it could save
	}
	return s.need(stride, from, to) - flat.Tolerance
}

// build returns the subtree that c stands for. Children that the pages do not
// reach are left out, which only shortens the others' periods.
func (s *solver) build(c choice, stride, from int64) layout.Tree {
	if c.depth == 1 {
		return layout.Node(layout.Pages(from-s.start+1, c.end-s.start))
	}
	stride *= c.degree
	var children []layout.Tree
	for from < c.end {
		child := s.choose(stride, from, c.depth-1)
		children = append(children, s.build(child, stride, from))
		from = child.end
	}
	return layout.Node(children...)
}
