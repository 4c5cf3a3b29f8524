package forest

import "github.com/subchan/subchan/core/layout"

// grow replays moves on real trees, and returns those that hold pages.
func grow(channels int, moves []move) []layout.Tree {
	roots := make([]branch, channels)
	g := grower{open: map[int64][]*branch{}}
	g.keep(roots, 1)
	for _, m := range moves {
		g.apply(m)
	}
	return prune(roots)
}

// A branch is a place in a growing tree: a node, a subchannel of consecutive
// pages, or, as the zero value, an open leaf.
type branch struct {
	children    []branch
	first, last int64
}

// A grower does to trees what a stock does to counts.
type grower struct {
	placed int64
	open   map[int64][]*branch // by period, oldest first
}

func (g *grower) apply(m move) {
	b := g.open[m.period][0]
	g.open[m.period] = g.open[m.period][1:]
	if m.pages == m.parts {
		g.fill(b, m.pages)
	}
	for l := range m.levels() {
		b.children = make([]branch, l.degree)
		for i := range l.filled {
			g.fill(&b.children[i], l.size)
		}
		g.keep(b.children[l.degree-l.open:], l.period)
		b = &b.children[l.filled] // a level never fills all its children
	}
}

func (g *grower) keep(leaves []branch, period int64) {
	for i := range leaves {
		g.open[period] = append(g.open[period], &leaves[i])
	}
}

// fill gives b the next pages.
func (g *grower) fill(b *branch, pages int64) {
	b.first, b.last = g.placed+1, g.placed+pages
	g.placed += pages
}

// prune returns the trees of those branches that hold pages. Dropping an open
// leaf only shortens the periods beside it.
func prune(branches []branch) []layout.Tree {
	var trees []layout.Tree
	for _, b := range branches {
		if b.first > 0 {
			trees = append(trees, layout.Node(layout.Pages(b.first, b.last)))
		} else if children := prune(b.children); len(children) > 0 {
			trees = append(trees, layout.Node(children...))
		}
	}
	return trees
}
