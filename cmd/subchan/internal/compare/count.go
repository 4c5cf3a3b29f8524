package compare

import (
	"context"
	"slices"

	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
)

// counts holds a contender's pages for each row of a block, found without trees.
type counts struct {
	label  string
	policy policy.Policy
	pages  []int64
	proven bool
}

// isPlain reports whether a goal is one that a strategy.Counter answers: the most
// pages of an endless video, for a receiver that takes all channels on one clock.
func isPlain(g plan.Goal) bool {
	return g.FirstWindow > 0 && g.Video.Slot() == nil && len(g.Video.Parts) == 0 && g.Tuners == 0 && !g.Unsynchronized
}

// count returns nil if the contender must plan each row instead.
func (b block) count(ctx context.Context, contender plan.Contender) *counts {
	counter, ok := contender.Strategy.(strategy.Counter)
	if !ok || b.IsFew() || !isPlain(b.goal(0)) {
		return nil
	}
	options, err := contender.Strategy.Describe().Resolve(contender.Options)
	if err != nil {
		return nil
	}
	// Each channel goes on from the window at which the one before it stopped.
	c := &counts{label: contender.String(), policy: PolicyFor(contender, b.Goal), pages: make([]int64, len(b.firstWindows)*len(b.ChannelCounts))}
	next := slices.Clone(b.firstWindows)
	for channel := range slices.Max(b.ChannelCounts) {
		distinct := slices.Compact(slices.Sorted(slices.Values(next)))
		pages, err := counter.Count(ctx, distinct, options, b.Effort)
		if err != nil {
			return nil
		}
		column, wanted := slices.BinarySearch(b.ChannelCounts, channel+1)
		for i, m := range b.firstWindows {
			at, _ := slices.BinarySearch(distinct, next[i])
			if next[i] += pages[at]; wanted {
				c.pages[i*len(b.ChannelCounts)+column] = next[i] - m
			}
		}
	}
	// A strategy counts only what it can finish, so one answer speaks for them all.
	sample, err := contender.Strategy.Propose(ctx, strategy.Request{
		Windows: window.Harmonic(b.firstWindows[0]), Channels: 1, Policy: c.policy, Options: options, Effort: b.Effort,
	})
	c.proven = err == nil && sample.Proven
	b.done(len(c.pages))
	return c
}

func (c *counts) cell(goal plan.Goal, row int) Cell {
	cell := blankCell(c.label, goal)
	cell.Policy, cell.Pages, cell.Proven = c.policy, c.pages[row], c.proven || c.pages[row] == cell.PageBound
	longest, mean := c.policy.Wait(goal.FirstWindow)
	length := goal.Video.Duration.Seconds()
	cell.MaxWait, cell.MeanWait = longest*length/float64(cell.Pages), mean*length/float64(cell.Pages)
	cell.BoundWait = longest * length / float64(cell.PageBound)
	return cell
}
