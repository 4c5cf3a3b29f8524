// Package arrivals works out from the trees what holds for every viewer, whenever they
// arrive: the most pages that a span of slots can send, and from that the most that a
// viewer can hold. It is the part of the evaluator that looks beyond single pages.
package arrivals

import (
	"cmp"
	"slices"
	"sort"

	"github.com/subchan/subchan/core/layout"
)

// An Index finds the leaves of any pages, and the nodes above them.
type Index struct {
	trees  []layout.Tree
	nodes  []indexNode
	leaves []indexLeaf // by their first pages
}

type indexNode struct {
	parent, channel int32 // the parent of a root is -1
	turn, degree    int64
}

// An indexLeaf is a run of leaves.
type indexLeaf struct {
	first, last int64
	highest     int64 // the last page of any run up to this one
	turn        int64
	parent      int32
}

// NewIndex returns the index of one tree for each channel.
func NewIndex(trees []layout.Tree) *Index {
	x := &Index{trees: trees}
	for channel, tree := range trees {
		x.add(tree, indexNode{parent: -1, channel: int32(channel)})
	}
	x.sortLeaves()
	var highest int64
	for i := range x.leaves {
		highest = max(highest, x.leaves[i].last)
		x.leaves[i].highest = highest
	}
	return x
}

// sortLeaves puts the leaves in order. Pages that are spaced out by idle turns make long chains
// of consecutive leaves, so it moves whole chains first.
func (x *Index) sortLeaves() {
	byPage := func(a, b indexLeaf) int { return cmp.Compare(a.first, b.first) }
	var chains [][]indexLeaf
	for start, end := 0, 1; start < len(x.leaves); end++ {
		if end == len(x.leaves) || x.leaves[end].first != x.leaves[end-1].last+1 {
			chains = append(chains, x.leaves[start:end])
			start = end
		}
	}
	if len(chains) < len(x.leaves)/2 {
		slices.SortFunc(chains, func(a, b []indexLeaf) int { return byPage(a[0], b[0]) })
		x.leaves = slices.Concat(chains...)
	}
	slices.SortFunc(x.leaves, byPage)
}

func (x *Index) add(tree layout.Tree, n indexNode) {
	n.degree = tree.Degree()
	self := int32(len(x.nodes))
	x.nodes = append(x.nodes, n)
	children := tree.Children()
	if children == nil {
		children = []layout.Tree{tree}
	}
	var turn int64
	for _, child := range children {
		if child.IsNode() {
			x.add(child, indexNode{parent: self, channel: n.channel, turn: turn})
			turn++
			continue
		}
		width := child.Degree()
		if first := child.PageAt(0); first > 0 {
			if len(x.leaves) == cap(x.leaves) { // append would grow a long list by only a quarter
				x.leaves = slices.Grow(x.leaves, len(x.leaves))
			}
			x.leaves = append(x.leaves, indexLeaf{first: first, last: first + width - 1, turn: turn, parent: self})
		}
		turn += width
	}
}

// A Span is the pages from First to Last. Place is what its owner calls the first.
type Span struct{ First, Last, Place int64 }

// A Selection is the trees, cut down to the leaves of some pages.
type Selection struct {
	roots  []*node
	leaves int // runs of them

	scratch []gain
}

// A node keeps only the children that lead to selected pages.
type node struct {
	channel  int32
	degree   int64
	children []child // in the order of their turns
}

// A child is a node, or else a run of leaves. Either holds no place outside first to last.
type child struct {
	turn        int64
	first, last int64
	node        *node
}

// Select returns the selection of some spans.
func (x *Index) Select(spans []Span) *Selection {
	var (
		s     Selection
		known = map[int32]*node{}
		find  func(i int32) *node
	)
	find = func(i int32) *node {
		if n := known[i]; n != nil {
			return n
		}
		from := x.nodes[i]
		n := &node{channel: from.channel, degree: from.degree}
		if known[i] = n; from.parent < 0 {
			s.roots = append(s.roots, n)
		} else {
			parent := find(from.parent)
			parent.children = append(parent.children, child{turn: from.turn, node: n})
		}
		return n
	}
	for _, span := range spans {
		i := sort.Search(len(x.leaves), func(i int) bool { return x.leaves[i].highest >= span.First })
		for ; i < len(x.leaves) && x.leaves[i].first <= span.Last; i++ {
			leaf, shift := x.leaves[i], span.Place-span.First
			if first, last := max(leaf.first, span.First), min(leaf.last, span.Last); first <= last {
				parent := find(leaf.parent)
				parent.children = append(parent.children, child{turn: leaf.turn + first - leaf.first, first: first + shift, last: last + shift})
				s.leaves++
			}
		}
	}
	for _, root := range s.roots {
		root.order()
	}
	return &s
}

// order sorts the children of every node from n down, and returns the places that it holds.
func (n *node) order() (first, last int64) {
	slices.SortFunc(n.children, func(a, b child) int { return cmp.Compare(a.turn, b.turn) })
	first = layout.MaxPeriod
	for i := range n.children {
		c := &n.children[i]
		if c.node != nil {
			c.first, c.last = c.node.order()
		}
		first, last = min(first, c.first), max(last, c.last)
	}
	return first, last
}
