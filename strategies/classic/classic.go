// Package classic holds the protocols that a new strategy is usually set against.
// Each follows a fixed rule, with no search, and lays out all its channels at once.
//
// The rules were published for a first window of 1. Each file says how its rule is
// carried over to other windows.
package classic

import (
	"context"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
)

// A protocol is a strategy that applies one rule.
type protocol struct {
	name, summary string
	options       []strategy.Option
	rule          func(context.Context, strategy.Request) (strategy.Proposal, error)
}

func (p *protocol) Describe() strategy.Description {
	return strategy.Description{Name: p.name, Summary: p.summary, Options: p.options, MultiChannel: true}
}

func (p *protocol) Propose(ctx context.Context, req strategy.Request) (strategy.Proposal, error) {
	req.Windows = req.Windows.Take(layout.MaxPage)
	return p.rule(ctx, req)
}

// A cursor hands out consecutive pages, from page 1 on.
type cursor struct {
	windows window.Sequence
	placed  int64
}

func (c *cursor) done() bool { return c.placed == c.windows.Len() }

// window returns that of the next page, or of the last once none is left.
func (c *cursor) window() int64 { return c.windows.At(min(c.placed+1, c.windows.Len())) }

// take returns a carousel of the next n pages, or of those that are left.
func (c *cursor) take(n int64) layout.Tree {
	first := c.placed + 1
	c.placed = min(c.placed+n, c.windows.Len())
	return layout.Node(layout.Pages(first, c.placed))
}

// fill returns the longest carousel of the next pages for one slot in every period.
func (c *cursor) fill(period int64) layout.Tree { return c.take(c.window() / period) }

// proposal returns trees whose cost was next to nothing.
func proposal(trees []layout.Tree) (strategy.Proposal, error) {
	return strategy.Proposal{Trees: trees, Work: int64(len(trees))}, nil
}
