// Package frame searches forests of limited depth in which each page has one leaf.
//
// A frame is such a forest without its last level. Its leaves are bins: a bin of period p,
// begun at window w, holds the next ⌊w/p⌋ pages. That loses nothing, since pages may as well take
// the leaves of a forest in the order of their periods. So a forest is a frame, and an order in
// which to fill its bins.
//
// order.go finds a good order for a frame, and anneal.go changes frames at random to find better
// ones. exact.go searches both together, under the bound of bound.go, and so can prove an answer.
package frame

import (
	"cmp"
	"slices"

	"github.com/subchan/subchan/core/layout"
)

// A node passes its turns round so many children. Those that are split again are listed, and the
// rest are bins. The top of a frame is a node whose children are the channels.
type node struct {
	degree int64
	split  []*node
}

// frameOf returns the frame of some trees, on so many channels.
func frameOf(trees []layout.Tree, degree int64) *node {
	n := &node{degree: degree}
	for _, t := range trees {
		if t.Depth() > 1 {
			n.split = append(n.split, frameOf(t.Children(), t.Degree()))
		}
	}
	return n
}

func (n *node) clone() *node {
	c := &node{degree: n.degree, split: make([]*node, len(n.split))}
	for i, child := range n.split {
		c.split[i] = child.clone()
	}
	return c
}

// bins returns how many of n's children are bins.
func (n *node) bins() int64 { return n.degree - int64(len(n.split)) }

// height returns the levels of nodes from n down.
func (n *node) height() int {
	below := 0
	for _, child := range n.split {
		below = max(below, child.height())
	}
	return below + 1
}

// A place is a node in its frame.
type place struct {
	*node
	parent *node
	period int64 // of its children
	level  int   // 0 for the top
}

// places appends the places of a frame, each after its parent's. It leaves out those whose
// children come less often than the longest window asks.
func places(list []place, top *node, longest int64) []place {
	list = append(list, place{node: top, period: 1})
	for i := len(list) - 1; i < len(list); i++ {
		at := list[i]
		for _, child := range at.split {
			if child.degree <= longest/at.period {
				list = append(list, place{child, at.node, at.period * child.degree, at.level + 1})
			}
		}
	}
	return list
}

// A lot is all of a frame's bins of one period.
type lot struct{ period, count int64 }

// lotsOf appends the lots of some places, in the order of their periods.
func lotsOf(lots []lot, all []place) []lot {
	for _, at := range all {
		if at.bins() == 0 {
			continue
		}
		i, known := slices.BinarySearchFunc(lots, at.period, func(l lot, period int64) int { return cmp.Compare(l.period, period) })
		if !known {
			lots = slices.Insert(lots, i, lot{period: at.period})
		}
		lots[i].count += at.bins()
	}
	return lots
}

// trees fills bins of the given periods in turn. Bins that stay empty are left out, which only
// shortens the periods beside them.
func (p *pages) trees(top *node, order []int64) []layout.Tree {
	filled := map[int64][]layout.Tree{}
	placed := 0
	for _, period := range order {
		end := p.fill(placed, period)
		filled[period] = append(filled[period], layout.Node(layout.Pages(int64(placed)+1, int64(end))))
		placed = end
	}
	var children func(n *node, period int64) []layout.Tree
	children = func(n *node, period int64) []layout.Tree {
		taken := min(n.bins(), int64(len(filled[period])))
		trees := slices.Clone(filled[period][:taken])
		filled[period] = filled[period][taken:]
		for _, child := range n.split {
			if child.degree > p.longest()/period {
				continue
			}
			if below := children(child, period*child.degree); len(below) > 0 {
				trees = append(trees, layout.Node(below...))
			}
		}
		slices.SortFunc(trees, func(a, b layout.Tree) int { return cmp.Compare(a.PageAt(0), b.PageAt(0)) })
		return trees
	}
	return children(top, 1)
}
