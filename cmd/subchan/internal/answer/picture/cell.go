package picture

import (
	"math"
	"slices"

	"github.com/subchan/subchan/core/layout"
)

// A cell is a subchannel, which has children, or a piece, or else idle slots.
type cell struct {
	piece
	children []cell

	// share is its part of the channel, and used how much of that is not idle.
	share, used float64

	// turns is a subchannel's degree. If it is sorted, each page's leaves are put
	// together, and the children are no longer in the order of their turns.
	turns  int64
	sorted bool
}

func leaves(p piece) cell { return cell{piece: p, share: p.share(), used: p.share()} }

// oneIn returns the slots in which a share of a channel comes to one.
func oneIn(share float64) int64 { return int64(math.Round(1 / share)) }

func (c cell) appendLeaves(to []piece) []piece {
	if c.first > 0 {
		return append(to, c.piece)
	}
	for _, child := range c.children {
		to = child.appendLeaves(to)
	}
	return to
}

func (c cell) leafCount() (n int64) {
	for _, p := range c.appendLeaves(nil) {
		n += p.pages()
	}
	return n
}

func (c cell) isSorted() bool { return c.sorted || slices.ContainsFunc(c.children, cell.isSorted) }

// mostInTurn is the most runs of leaves that are shown in the order of their turns
// where pages repeat. In a longer table that order is only noise.
const mostInTurn = 48

// grow returns the cells of a tree that has some share of the channel.
func grow(tree layout.Tree, share float64) cell {
	children, each := tree.Children(), share/float64(tree.Degree())
	if children == nil {
		children = []layout.Tree{tree}
	}
	node := cell{share: share, turns: tree.Degree(), children: make([]cell, len(children))}
	var pieces []piece
	for i, child := range children {
		c := cell{share: each * float64(child.Degree())}
		if child.Children() != nil {
			c = grow(child, each)
		} else if first := child.PageAt(0); first > 0 {
			c = leaves(piece{first, first + child.Degree() - 1, each})
			pieces = append(pieces, c.piece)
		}
		node.children[i] = c
		node.used += c.used
	}
	if len(pieces) > mostInTurn {
		if sums := overlay(pieces); slices.ContainsFunc(sums, func(p piece) bool { return p.each > 1.5*each }) {
			node.sort(sums)
		}
	}
	return node
}

// sort gives a node these pieces for its leaves, then its subchannels, then its idle slots.
func (c *cell) sort(pieces []piece) {
	var (
		sorted []cell
		idle   cell
	)
	for _, p := range pieces {
		sorted = append(sorted, leaves(p))
	}
	for _, child := range c.children {
		if child.children != nil {
			sorted = append(sorted, child)
		} else if child.first == 0 {
			idle.share += child.share
		}
	}
	c.children, c.sorted = sorted, true
	if idle.share > 0 {
		c.children = append(c.children, idle)
	}
}
