package sdk_test

import (
	"context"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/plugins/sdk"
)

type carousel struct{}

func (carousel) Describe() strategy.Description {
	return strategy.Description{Name: "carousel", Summary: "the first m pages, in turn"}
}

func (carousel) Propose(_ context.Context, req strategy.Request) (strategy.Proposal, error) {
	pages := min(req.Windows.First(), req.Windows.Len())
	return strategy.Proposal{Trees: []layout.Tree{layout.Pages(1, pages)}}, nil
}

// A whole plugin. Build it as subchan-strategy-carousel.
func ExampleServe() {
	sdk.Serve(carousel{})
}
