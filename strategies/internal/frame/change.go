package frame

import (
	"math"
	"math/rand/v2"
	"slices"
)

// A changer changes frames at random.
type changer struct {
	random *rand.Rand
	levels int   // the most levels of nodes below the top
	most   int64 // the greatest degree that is of any use
}

// change changes one of a frame's places. It may leave the frame as it is.
func (c changer) change(all []place) {
	at := all[c.random.IntN(len(all))]
	switch way := c.random.IntN(11); {
	case at.parent == nil || way < 2:
		c.splitBin(at)
	case way < 5:
		c.setDegree(at, at.degree+1-2*c.random.Int64N(2))
	case way < 7:
		c.setDegree(at, c.near(at.degree))
	case way < 8:
		at.parent.remove(at.node)
	case way < 9:
		c.regroup(at)
	case way < 10:
		c.rebuild(at)
	default:
		c.move(at, all[c.random.IntN(len(all))])
	}
}

// near returns a degree from about two thirds of another to one and a half times it.
func (c changer) near(degree int64) int64 {
	least := degree * 2 / 3
	return least + c.random.Int64N(degree*3/2+2-least)
}

func (n *node) remove(child *node) {
	n.split = slices.DeleteFunc(n.split, func(other *node) bool { return other == child })
}

// scale keeps the periods below n about as they are, when those above change from one to another.
func (c changer) scale(n *node, from, to int64) {
	n.degree = min(c.most, max(2, int64(float64(n.degree)*float64(from)/float64(to))+c.random.Int64N(2)))
	n.split = n.split[:min(int64(len(n.split)), n.degree)]
}

// splitBin splits one of a place's bins, in few parts or as a sibling is split.
func (c changer) splitBin(at place) {
	if at.bins() == 0 || at.level == c.levels {
		return
	}
	child := &node{degree: 2 + c.random.Int64N(2+c.random.Int64N(5))}
	if len(at.split) > 0 && c.random.IntN(2) == 0 {
		child = at.split[c.random.IntN(len(at.split))].clone()
	}
	at.split = append(at.split, child)
}

// setDegree gives a place another degree. If all its children were split, so are the new ones.
func (c changer) setDegree(at place, degree int64) {
	if degree < 2 {
		at.parent.remove(at.node)
		return
	}
	old, allSplit := at.degree, at.bins() == 0
	at.degree = min(degree, c.most)
	for at.bins() < 0 {
		at.remove(at.split[c.random.IntN(len(at.split))])
	}
	for allSplit && at.bins() > 0 {
		at.split = append(at.split, at.split[c.random.IntN(len(at.split))].clone())
	}
	if c.random.IntN(3) > 0 {
		for _, child := range at.split {
			c.scale(child, old, at.degree)
		}
	}
}

// regroup puts a place's children in a few groups, on a level of their own.
func (c changer) regroup(at place) {
	groups := 2 + c.random.Int64N(1+c.random.Int64N(6))
	size := (at.degree + c.random.Int64N(groups)) / groups
	if size < 2 || at.level+at.height() > c.levels {
		return
	}
	children := at.split
	at.degree, at.split = groups, nil
	for range groups {
		taken := min(size, int64(len(children)))
		at.split = append(at.split, &node{size, slices.Clone(children[:taken])})
		children = children[taken:]
	}
}

// rebuild splits a place afresh on two levels, into bins of about the periods that it had.
func (c changer) rebuild(at place) {
	if at.level == c.levels {
		return
	}
	parts := at.degree // along one path down
	for n := at.node; c.random.Int64N(n.degree) < int64(len(n.split)) && parts < c.most; parts *= n.degree {
		n = n.split[c.random.IntN(len(n.split))]
	}
	parts = min(c.most, c.near(parts+parts*c.random.Int64N(3)/2))
	at.degree = 2 + c.random.Int64N(1+int64(math.Sqrt(float64(parts))))
	at.split = nil
	for range at.degree {
		if degree := c.near(parts) / at.degree; degree > 1 {
			at.split = append(at.split, &node{degree: degree})
		}
	}
}

// move swaps a place with another's child, which may be a bin.
func (c changer) move(at, to place) {
	from := at.period / at.degree
	if to.level+at.height() > c.levels || to.node == at.parent || at.holds(to.node) {
		return
	}
	var other *node
	if i := c.random.Int64N(to.degree); i < int64(len(to.split)) {
		other = to.split[i]
		if at.level-1+other.height() > c.levels || other.holds(at.node) {
			return
		}
	}
	at.parent.remove(at.node)
	if other != nil {
		to.remove(other)
		at.parent.split = append(at.parent.split, other)
		c.scale(other, to.period, from)
	}
	to.split = append(to.split, at.node)
	c.scale(at.node, from, to.period)
}

// holds reports whether another node is n, or below it.
func (n *node) holds(other *node) bool {
	return n == other || slices.ContainsFunc(n.split, func(child *node) bool { return child.holds(other) })
}
