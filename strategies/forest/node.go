package forest

import (
	"slices"

	"github.com/subchan/subchan/core/window"
)

// The work of making and ranking a node, and of copying each of its lots.
const (
	nodeWork    = 500
	lotCopyWork = 10
)

// A line is a whole forest in brief: some moves, and a rule for the rest.
type line struct {
	last  *step
	rule  rule
	pages int64 // placed in the end
}

// A step is a move and those before it. Lines share their early steps.
type step struct {
	move   move
	before *step
}

// moves returns all of the line's moves, the rule's included.
func (l line) moves(windows window.Sequence, channels int) []move {
	var moves []move
	for s := l.last; s != nil; s = s.before {
		moves = append(moves, s.move)
	}
	slices.Reverse(moves)
	s := newStock(channels)
	for i := 0; !finished(&s, windows); i++ {
		if i == len(moves) {
			moves = append(moves, l.rule.next(&s, windows))
		}
		s.apply(moves[i])
	}
	return moves
}

// A node is a line in the beam, with the stock that its steps lead to.
type node struct {
	line
	stock       stock
	fingerprint uint64  // of the stock, as the node was made
	free        float64 // the bandwidth of the open leaves, in channels
	finishWork  int64   // what it took the rule to finish the line
	work        int64   // what it took to make the node
}

func newRoot(channels int, r rule) *node {
	return &node{line: line{rule: r}, stock: newStock(channels), free: float64(channels)}
}

// advance adds a step to n.
func (n *node) advance(m move) {
	n.last = &step{move: m, before: n.last}
	n.stock.apply(m)
	n.free -= m.bandwidth()
}

// score counts the pages of n's line by running its rule to the end. Nothing
// short of that is reliable, for the waste so far says little about how well the
// open leaves suit the pages to come.
func (n *node) score(windows window.Sequence, scratch *stock) {
	scratch.set(&n.stock)
	n.finishWork = n.rule.finish(scratch, windows)
	n.pages = scratch.placed
	n.work += n.finishWork
}

// copyWork returns the work of making a node from n, short of scoring it.
func (n *node) copyWork() int64 { return nodeWork + lotCopyWork*int64(len(n.stock.lots)) }

// A trial is a move to make from a node, and a new rule to go on with. Without
// one, the move is that of the node's own rule, and the score is already known.
type trial struct {
	from *node
	move move
	rule *rule
}

// run returns the node that t leads to. It leaves t.from as it is.
func (t trial) run(windows window.Sequence, scratch *stock) *node {
	const room = 4 // for the lots that the move adds
	n := &node{line: t.from.line, free: t.from.free, finishWork: t.from.finishWork, work: t.from.copyWork()}
	n.stock.lots = make([]lot, 0, len(t.from.stock.lots)+room)
	n.stock.set(&t.from.stock)
	n.advance(t.move)
	n.fingerprint = n.stock.fingerprint()
	if t.rule != nil {
		n.rule = *t.rule
		n.score(windows, scratch)
	}
	return n
}
