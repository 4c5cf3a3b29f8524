// Package forest places any page on any leaf of any channel.
package forest

import (
	"context"

	"github.com/subchan/subchan/core/strategy"
)

const (
	// maxPages is the largest page bound that is taken on. A tree spends up to
	// two items and a dozen bytes on a page, so this keeps it within the limits
	// of the notation.
	maxPages = 2_000_000

	// The work allowed at normal effort, on all cores together.
	oneChannelWork   = 200e6
	manyChannelsWork = 1200e6

	// workPerPageSquared keeps small requests quick: their search has little
	// left to find long before the full allowance is spent.
	workPerPageSquared = 20e3
)

type forest struct{}

// New returns the forest strategy.
func New() strategy.Strategy { return forest{} }

func (forest) Describe() strategy.Description {
	return strategy.Description{
		Name:         "forest",
		Summary:      "any page on any leaf of any channel",
		MultiChannel: true,
	}
}

func (forest) Propose(ctx context.Context, req strategy.Request) (strategy.Proposal, error) {
	bound := req.Windows.PageBound(req.Channels)
	if bound > maxPages {
		return strategy.Proposal{}, strategy.Decline("too many pages to place one by one")
	}
	work := int64(oneChannelWork)
	if req.Channels > 1 {
		work = manyChannelsWork
	}
	work = req.Effort.Scale(min(work, workPerPageSquared*bound*bound))

	windows := req.Windows.Take(bound)
	s := newSearch(windows, req.Channels)
	s.run(ctx, work)
	return strategy.Proposal{
		Trees:  grow(req.Channels, s.moves()),
		Proven: s.best.reach == bound,
		Work:   s.work,
	}, nil
}
