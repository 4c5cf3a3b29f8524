package roster

import (
	"context"

	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/strategy"
)

// Broken stands in for a plugin that did not start, so that its failure is
// reported like any other while the rest carry on.
type Broken struct {
	name string
	Err  error
}

// Describe gives a name and nothing else.
func (b Broken) Describe() strategy.Description { return strategy.Description{Name: b.name} }

// Propose returns the error from the start.
func (b Broken) Propose(context.Context, strategy.Request) (strategy.Proposal, error) {
	return strategy.Proposal{}, b.Err
}

// IsBroken reports whether a contender is a plugin that did not start.
func IsBroken(c plan.Contender) bool {
	_, broken := c.Strategy.(Broken)
	return broken
}
