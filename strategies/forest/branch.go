package forest

import "github.com/subchan/subchan/core/layout"

// A branch is a place in a growing tree: a node, a subchannel of consecutive
// pages, or, as the zero value, an open leaf.
type branch struct {
	children    []branch
	first, last int64 // a subchannel's pages
	isCut       bool  // the node's children are the two sides of a cut
}

// prune returns the trees of those branches that hold pages. Dropping an open
// leaf only shortens the periods beside it, except below a cut, where it could
// move one of a page's leaves away from the others.
func prune(branches []branch) []layout.Tree {
	var trees []layout.Tree
	for _, b := range branches {
		if b.first > 0 || b.isCut {
			trees = append(trees, b.tree())
		} else if children := prune(b.children); len(children) > 0 {
			trees = append(trees, layout.Node(children...))
		}
	}
	return trees
}

// tree returns b as it stands, with its open leaves idle.
func (b branch) tree() layout.Tree {
	if b.first > 0 {
		return layout.Node(layout.Pages(b.first, b.last))
	}
	children := make([]layout.Tree, len(b.children))
	for i, c := range b.children {
		children[i] = c.tree()
	}
	return layout.Node(children...)
}
