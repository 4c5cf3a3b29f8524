package compare

import (
	"context"
	"math"
	"slices"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
)

// counts holds a contender's pages for each row of a block, found without trees.
type counts struct {
	label  string
	policy policy.Policy
	pages  []int64

	// proven says for each row that every channel holds the most that the family can.
	proven []bool
}

// isPlain reports whether every row asks what a strategy.Counter answers: the most
// pages of an endless video, for a receiver that takes all channels on one clock.
func (b *block) isPlain() bool {
	q := b.At(b.firstWindows[0], b.ChannelCounts[0])
	s, err := q.Setup()
	return err == nil && s.IsHarmonic() && s.Slot() == nil && !s.Limited && s.Spare != content.Idle &&
		q.Link.Bandwidth == 0 && !q.Link.Unsynchronized && len(q.Items) == 0 &&
		q.Video.Preload == 0 && q.Link.Outage == 0 && q.Receiver.Storage == sizing.Storage{}
}

// count returns a contender's counts, or nil if it must be planned.
func (b *block) count(ctx context.Context, contender plan.Contender) *counts {
	counter, ok := contender.Strategy.(strategy.Counter)
	if !ok {
		return nil
	}
	options, err := contender.Strategy.Describe().Resolve(contender.Options)
	if err != nil {
		return nil
	}
	rows := len(b.firstWindows) * len(b.ChannelCounts)
	c := &counts{label: contender.String(), policy: PolicyFor(contender, b.Question), pages: make([]int64, rows), proven: make([]bool, rows)}

	// A strategy counts only what it can finish, so one answer tells whether it proves.
	sample, err := contender.Strategy.Propose(ctx, strategy.Request{
		Windows: window.Harmonic(b.firstWindows[0]), Channels: 1, Policy: c.policy, Options: options, Effort: b.Effort,
	})
	proves := err == nil && sample.Proven

	// Each channel goes on from the window at which the one before it stopped.
	next := slices.Clone(b.firstWindows)
	proven := slices.Repeat([]bool{true}, len(b.firstWindows))
	for channel := range slices.Max(b.ChannelCounts) {
		distinct := slices.Compact(slices.Sorted(slices.Values(next)))
		pages, err := counter.Count(ctx, distinct, options, b.Effort)
		if err != nil {
			return nil
		}
		column, wanted := slices.BinarySearch(b.ChannelCounts, channel+1)
		for i, m := range b.firstWindows {
			at, _ := slices.BinarySearch(distinct, next[i])
			proven[i] = proven[i] && (proves || pages[at] == window.Harmonic(next[i]).PageBound(1))
			next[i] += pages[at]
			if wanted {
				row := i*len(b.ChannelCounts) + column
				c.pages[row] = next[i] - m
				c.proven[row] = proven[i]
			}
		}
	}
	b.done(rows)
	return c
}

// cell returns what the planner would make of the row at an index.
func (c *counts) cell(row *Row, index int) Cell {
	cell := row.blank(c.label, c.policy)
	s := &row.setup
	cell.Pages = c.pages[index]
	if cell.Pages == cell.PageBound {
		cell.Proof = sizing.Proven
	} else if c.proven[index] {
		cell.Proof = sizing.ProvenInFamily
	}
	longest, mean := c.policy.Wait(cell.FirstWindow)
	cell.MaxWait = s.Time(longest, cell.Pages)
	cell.MeanWait = s.Time(mean, cell.Pages)
	cell.BoundWait = s.Time(longest, cell.PageBound)
	cell.UsedRate = float64(cell.Bandwidth)
	cell.Filled = ByChannel
	cell.Waste = math.Round(1e9*max(0, 1-window.Harmonic(cell.FirstWindow).Take(cell.Pages).Density()/float64(cell.Channels))) / 1e9
	return cell
}
