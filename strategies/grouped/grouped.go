// Package grouped is the scheme that Kameda, Sun and Goddyn propose in Section IV
// of their paper: a channel is split into g groups, and each group into its own
// number of subsubchannels.
package grouped

import (
	"context"

	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/strategies/internal/flat"
	"github.com/subchan/subchan/strategies/internal/reach"
)

// New returns the strategy. It is also a strategy.Counter.
func New() strategy.Strategy { return grouped{} }

type grouped struct{}

func (grouped) Describe() strategy.Description {
	const mostGroups = 1000
	return strategy.Description{
		Name:    "grouped",
		Summary: "g groups, each with its own number of subsubchannels",
		Options: []strategy.Option{{
			Name: "max_groups", Summary: "the most groups to try",
			Kind: strategy.Int, Min: 1, Max: mostGroups, Default: "5",
		}, {
			Name: "groups", Summary: "use this many groups and no other number",
			Kind: strategy.Int, Min: 1, Max: mostGroups,
		}},
	}
}

func (grouped) Propose(ctx context.Context, req strategy.Request) (strategy.Proposal, error) {
	return family(req.Options).Propose(ctx, req)
}

func (grouped) Count(ctx context.Context, firstWindows []int64, options strategy.Options, effort strategy.Effort) ([]int64, error) {
	return family(options).Count(ctx, firstWindows, effort)
}

func family(options strategy.Options) reach.Family {
	groups := flat.Span{Lo: 1, Hi: options.Int("max_groups")}
	if g := options.Int("groups"); g > 0 {
		groups = flat.Span{Lo: g, Hi: g}
	}
	return reach.Family{Depth: 3, Groups: groups}
}
