package classic

import (
	"context"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/strategy"
)

// Pagoda returns Pâris, Carter and Long's Pagoda Broadcasting. The first channel is a
// carousel, and so is a last one with no partner. The others work in pairs: one is split
// in two and one in three, and they take their pages in turn. With windows 1, 2, 3, ...
// a pair that starts at page z ends at page 5z - 1. With any others, each subchannel
// holds as many pages as the window of its first allows, and the last two equally many.
func Pagoda() strategy.Strategy {
	return &protocol{name: "pagoda", summary: "pairs of channels, split in two and in three (Pâris, Carter and Long)", rule: pagoda}
}

func pagoda(_ context.Context, req strategy.Request) (strategy.Proposal, error) {
	var trees []layout.Tree
	for pages := (cursor{windows: req.Windows}); len(trees) < req.Channels && !pages.done(); {
		if len(trees) == 0 || len(trees) == req.Channels-1 || !canPair(pages) {
			trees = append(trees, pages.fill(1))
			continue
		}
		first, second, third := pages.fill(2), pages.fill(3), pages.fill(2)
		n := pages.window() / 3
		trees = append(trees, layout.Node(first, third), layout.Node(second, pages.take(n), pages.take(n)))
	}
	return proposal(trees)
}

// canPair reports whether the next pages need two channels, and have windows long
// enough to wait for a half of one and then for a third of the other.
func canPair(pages cursor) bool {
	if w := pages.window(); w < 2 || w >= pages.windows.Len()-pages.placed {
		return false
	}
	pages.fill(2)
	return pages.window() >= 3
}
