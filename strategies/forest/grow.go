package forest

import "github.com/subchan/subchan/core/layout"

// A branch is a place in a growing tree: a node, a run of pages, or a leaf that
// is still open.
type branch struct {
	children    []branch
	first, last int64 // the pages that share this place as a subchannel, if any
}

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

// A grower does to trees what a stock does to counts.
type grower struct {
	open   map[int64][]*branch // by period, oldest first
	placed int64
}

func (g *grower) keep(leaves []branch, period int64) {
	for i := range leaves {
		g.open[period] = append(g.open[period], &leaves[i])
	}
}

func (g *grower) apply(m move) {
	b := g.open[m.period][0]
	g.open[m.period] = g.open[m.period][1:]
	if m.pages == m.parts {
		g.fill(b, m.pages)
		return
	}
	// At each level some children are filled, at most one is split further, and
	// the rest stay open. size is how many parts one child is worth.
	period, size, pages := m.period, m.parts, m.pages
	for _, degree := range m.degrees(nil) {
		period, size = period*int64(degree), size/degree
		b.children = make([]branch, degree)
		rest := b.children
		for ; pages >= size; pages -= size {
			g.fill(&rest[0], size)
			rest = rest[1:]
		}
		if pages == 0 {
			g.keep(rest, period)
			return
		}
		g.keep(rest[1:], period)
		b = &rest[0]
	}
}

// fill gives b the next pages.
func (g *grower) fill(b *branch, pages int32) {
	b.first = g.placed + 1
	g.placed += int64(pages)
	b.last = g.placed
}

// prune returns the trees of those branches that hold pages. Dropping an open
// leaf only shortens its siblings' periods.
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
