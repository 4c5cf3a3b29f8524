package classic

import (
	"context"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/strategy"
)

// Fast returns Juhn and Tseng's Fast Broadcasting. Each channel is one carousel, as
// long as its first window, so that from a window of 1 they hold 1, 2, 4, 8, ... pages.
func Fast() strategy.Strategy {
	return &protocol{name: "fast", summary: "one carousel a channel, as long as its first window (Juhn and Tseng)", rule: fast}
}

func fast(_ context.Context, req strategy.Request) (strategy.Proposal, error) {
	var trees []layout.Tree
	for pages := (cursor{windows: req.Windows}); len(trees) < req.Channels && !pages.done(); {
		trees = append(trees, pages.fill(1))
	}
	return proposal(trees)
}
