package carousels

import (
	"math/big"

	"github.com/subchan/subchan/core/layout"
)

// A span is some turns of the root, in a row, that go to one kind.
type span struct {
	kind  int
	turns int64
}

// tree builds the layout of kinds that have their turns.
func tree(kinds []kind) layout.Tree {
	last := len(kinds) - 1
	spans, degree := []span{{last, kinds[last].turns}}, kinds[last].turns
	for i := last - 1; i >= 0; i-- {
		spans = interleave(span{i, kinds[i].turns}, spans, degree)
		degree += kinds[i].turns
	}
	carousels := make([]carousel, len(kinds))
	for i, k := range kinds {
		carousels[i] = newCarousel(k)
	}
	var children []layout.Tree
	for _, s := range spans {
		children = carousels[s.kind].take(children, s.turns)
	}
	return layout.Node(children...)
}

// interleave spreads the turns of one kind evenly among those of the others, which
// have so many in all. This is Bresenham's rule, a span at a time. It uses up others.
func interleave(one span, others []span, turns int64) []span {
	var spans []span
	for own, passed := int64(0), int64(0); passed < turns; {
		upTo := mulDivUp(passed+1, one.turns, turns)
		spans, own = append(spans, span{one.kind, upTo - own}), upTo
		for upTo = mulDiv(own, turns, one.turns); passed < upTo; {
			next := span{others[0].kind, min(others[0].turns, upTo-passed)}
			spans, passed = append(spans, next), passed+next.turns
			if others[0].turns -= next.turns; others[0].turns == 0 {
				others = others[1:]
			}
		}
	}
	return spans
}

// A carousel deals a kind's pages to its turns in rotation. Each turn of the root
// then meets only one class of the pages, which it steps through by the number of
// turns. The pages are alike, so they are numbered in the order of those steps,
// and each turn gets one run of pages that starts part-way.
type carousel struct {
	kind
	classes int64 // the greatest common divisor of the pages and the turns
	size    int64 // of a class
	shift   int64 // how much later in its class a turn starts than the one before
	taken   int64 // turns
}

func newCarousel(k kind) carousel {
	var shift, classes big.Int
	classes.GCD(&shift, nil, big.NewInt(k.turns), big.NewInt(k.Pages))
	c := carousel{kind: k, classes: classes.Int64(), size: k.Pages / classes.Int64()}
	c.shift = shift.Mod(&shift, big.NewInt(c.size)).Int64()
	return c
}

// take appends the root's children for the next so many turns.
func (c *carousel) take(children []layout.Tree, turns int64) []layout.Tree {
	if c.turns == c.Pages {
		c.taken += turns
		return append(children, layout.Pages(c.first+c.taken-turns, c.first+c.taken-1))
	}
	for range turns {
		first := c.first + c.taken%c.classes*c.size
		_, start := layout.MulDiv(c.shift, c.taken/c.classes, c.size)
		children = append(children, layout.Node(layout.Pages(first+start, first+c.size-1), layout.Pages(first, first+start-1)))
		c.taken++
	}
	return children
}
