// Command subchan-strategy-fast is an example plugin: Fast Broadcasting, carried
// over to any windows.
//
// Each channel is a plain carousel, as long as the window of its first page
// allows. With a first window of 1 that is the classic scheme, whose channels
// hold 1, 2, 4, 8, ... pages.
package main

import (
	"context"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/plugins/sdk"
)

func main() { sdk.Serve(fast{}) }

type fast struct{}

func (fast) Describe() strategy.Description {
	return strategy.Description{
		Name:         "fast",
		Summary:      "Fast Broadcasting: one carousel of consecutive pages per channel",
		MultiChannel: true,
	}
}

func (fast) Propose(_ context.Context, req strategy.Request) (strategy.Proposal, error) {
	pages := min(req.Windows.Len(), layout.MaxPage)
	var trees []layout.Tree
	for first := int64(1); first <= pages && len(trees) < req.Channels; {
		last := min(first+req.Windows.At(first)-1, pages)
		trees = append(trees, layout.Pages(first, last))
		first = last + 1
	}
	// Windows never decrease, so a fuller channel never leaves less room on the
	// next: no other carousels of consecutive pages hold more.
	return strategy.Proposal{Trees: trees, Proven: true}, nil
}
