package forest

import "github.com/subchan/subchan/core/window"

// Windows that differ by a share of less than 1/grain count as equal, and their pages are placed in
// one move. That costs well under 0.1% of the pages per channel, and holds a channel to some
// thousands of moves however many pages it has.
const grain = 1024

// An offer is one way to split an open leaf for the next page, and what a rule
// charges for it.
type offer struct {
	leaf                leaf
	parts, bundle, cost int64
}

// move returns the move that takes up o, for the next page and those after it
// with nearly the same window.
func (o offer) move(s *stock, windows window.Sequence) move {
	m := move{leaf: o.leaf, parts: o.parts, filled: 1, bundle: o.bundle}
	page := s.placed + 1
	near := windows.At(page) + windows.At(page)/grain
	if o.parts == 1 || page+o.bundle > windows.Len() || windows.At(page+o.bundle) > near {
		return m
	}
	// Fill only whole children of one node. Splitting another for the last few
	// pages would leave small leaves behind, each needing a move of its own.
	filled, size := max(1, min((windows.Below(near+1)-s.placed)/o.bundle, o.parts)), o.parts
	for l := o.leaf; size > filled; {
		degree := l.degree(size)
		l = l.split(degree)
		size /= degree
	}
	m.filled = filled - filled%size
	return m
}

// insert puts o into a list sorted by cost, in place of the last element.
func insert(list []offer, o offer) {
	i := len(list) - 1
	for ; i > 0 && list[i-1].cost > o.cost; i-- {
		list[i] = list[i-1]
	}
	list[i] = o
}
