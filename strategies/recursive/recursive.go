// Package recursive searches every round-robin tree of consecutive pages, up to
// a given depth.
package recursive

import (
	"context"

	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/strategies/internal/reach"
)

// New returns the strategy. It is also a strategy.Counter.
func New() strategy.Strategy { return recursive{} }

type recursive struct{}

func (recursive) Describe() strategy.Description {
	return strategy.Description{
		Name:    "recursive",
		Summary: "any tree of consecutive pages",
		Options: []strategy.Option{{
			Name: "max_depth", Summary: "the most levels: 1 is a carousel, 2 is flat",
			Kind: strategy.Int, Min: 1, Max: reach.MaxDepth, Default: "5",
		}},
	}
}

func (recursive) Propose(ctx context.Context, req strategy.Request) (strategy.Proposal, error) {
	return family(req.Options).Propose(ctx, req)
}

func (recursive) Count(ctx context.Context, firstWindows []int64, options strategy.Options, effort strategy.Effort) ([]int64, error) {
	return family(options).Count(ctx, firstWindows, effort)
}

func family(options strategy.Options) reach.Family {
	return reach.Family{Depth: int(options.Int("max_depth"))}
}
