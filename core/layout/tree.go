// Package layout holds round-robin trees and their notation.
//
// A tree is the layout of one channel. In each slot the root takes a turn; a
// node passes its turn to its children in rotation, and a leaf sends its page.
// The tree
//
//	((1-3) (4-7) (8-12))
//
// sends 1 4 8 2 5 9 and so on. "4-7" stands for four leaves in place, "_" is an
// idle slot and "_*50" fifty of them, and a page may hold several leaves. Trees are
// stored by runs of leaves, so their cost follows their text and not their page count.
package layout

import (
	"slices"
	"sort"
)

// A Tree is an immutable round-robin tree: a node, a run of leaves that hold
// consecutive pages, or idle leaves. The zero value is an idle leaf.
type Tree struct {
	first, last int64  // a run's pages; last is 0 for idle leaves and for a node
	turn        int64  // how many of the parent's turns come before this child's
	children    []Tree // nil unless this is a node
}

// Idle returns a leaf that sends nothing.
func Idle() Tree { return Tree{} }

// Idles returns n idle leaves, held and written as one item. In a node, each of them
// is a child of its own.
func Idles(n int64) Tree { return Tree{first: 1 - n} }

// Page returns a leaf that sends one page. Pages count from 1.
func Page(page int64) Tree { return Pages(page, page) }

// Pages returns a run of leaves for the pages from first to last. In a node,
// each of them is a child of its own; wrap the run in Node to make it a
// subchannel. The run is empty if last is below first.
func Pages(first, last int64) Tree { return Tree{first: first, last: last} }

// Node returns a node that passes its turns to children in rotation. Empty runs
// are left out and adjacent runs are joined. A node with one child is that
// child, and a node with none is idle.
func Node(children ...Tree) Tree {
	kept := make([]Tree, 0, len(children))
	var degree int64
	for _, c := range children {
		width := c.width()
		if width < 1 {
			continue
		}
		if n := len(kept); n > 0 && kept[n-1].last > 0 && kept[n-1].last+1 == c.first {
			kept[n-1].last = c.last
		} else {
			c.turn = degree
			kept = append(kept, c)
		}
		degree += width
	}
	switch degree {
	case 0:
		return Idle()
	case 1:
		return kept[0]
	}
	return Tree{children: slices.Clip(kept)}
}

// width returns how many of its parent's children t stands for.
func (t Tree) width() int64 { return t.last - t.first + 1 }

// Degree returns the number of children of the root, counting each leaf of a
// run. A run on its own is a carousel of its pages.
func (t Tree) Degree() int64 {
	if t.children == nil {
		return max(1, t.width())
	}
	last := t.children[len(t.children)-1]
	return last.turn + last.width()
}

// IsNode reports whether the tree is a node, and not a run or idle leaves.
func (t Tree) IsNode() bool { return t.children != nil }

// Children returns a node's children, with each run as one of them. It returns
// nil for a run or an idle leaf.
func (t Tree) Children() []Tree { return slices.Clone(t.children) }

// Depth returns the number of levels that branch, and at least 1.
func (t Tree) Depth() int {
	deepest := 0
	for _, c := range t.children {
		if c.children != nil {
			deepest = max(deepest, c.Depth())
		}
	}
	return deepest + 1
}

// Leaves returns the number of leaves that send a page.
func (t Tree) Leaves() (leaves int64) {
	for run := range t.Runs() {
		leaves += run.Last - run.First + 1
	}
	return leaves
}

// Shift returns the tree with every page number raised by n.
func (t Tree) Shift(n int64) Tree {
	if t.children != nil {
		shifted := make([]Tree, len(t.children))
		for i, c := range t.children {
			shifted[i] = c.Shift(n)
		}
		t.children = shifted
	} else if t.last != 0 {
		t.first += n
		t.last += n
	}
	return t
}

// PageAt returns the page that a slot sends, or 0 if it is idle. Slots count
// from 0. The cost does not depend on the slot.
func (t Tree) PageAt(slot int64) int64 {
	if t.width() < 1 {
		return 0
	}
	for t.children != nil {
		degree, children := t.Degree(), t.children
		turn := slot % degree
		slot /= degree
		t = children[sort.Search(len(children), func(i int) bool { return children[i].turn > turn })-1]
		if t.children == nil {
			return max(0, t.first+turn-t.turn)
		}
	}
	return max(0, t.first+slot%t.Degree())
}

// HasIdles reports whether the tree holds several idle leaves as one item.
func (t Tree) HasIdles() bool {
	return t.last == 0 && t.first < 0 || slices.ContainsFunc(t.children, Tree.HasIdles)
}
