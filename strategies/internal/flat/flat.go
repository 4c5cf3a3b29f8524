// Package flat searches layouts of s subchannels that hold consecutive pages:
// the two-level trees of Kameda, Sun and Goddyn, "An Optimization Problem
// Related to Truncated Harmonic Broadcasting for Video-on-Demand".
package flat

import (
	"context"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/strategy"
)

// A Strategy offers flat layouts under one name, for one policy.
type Strategy struct {
	Name, Summary string
	Policy        policy.Policy
}

// Describe implements strategy.Strategy.
func (f Strategy) Describe() strategy.Description {
	return strategy.Description{
		Name:     f.Name,
		Summary:  f.Summary,
		Policies: []policy.Policy{f.Policy},
		Options: []strategy.Option{{
			Name: "search", Summary: "which subchannel counts to try",
			Kind: strategy.Choice, Choices: []string{Proven, Exhaustive, Paper, Theorem, Sqrt}, Default: Proven,
		}, {
			Name: "subchannels", Summary: "use this count and do not search",
			Kind: strategy.Int, Min: 1, Max: 1_000_000,
		}},
	}
}

// Propose implements strategy.Strategy.
func (f Strategy) Propose(ctx context.Context, req strategy.Request) (strategy.Proposal, error) {
	if s := req.Options.Int("subchannels"); s > req.Windows.First() {
		return strategy.Proposal{}, strategy.Decline("%d subchannels need a first window of %[1]d or more", s)
	} else if s > 0 {
		return strategy.Proposal{Trees: []layout.Tree{tree(req.Windows, s)}, Proven: true, Work: s}, nil
	}
	search := req.Options["search"]
	r := solve(ctx, req.Windows, search, req.Effort)
	return strategy.Proposal{
		Trees:  []layout.Tree{tree(req.Windows, r.Subchannels)},
		Proven: r.finished && (search == Proven || search == Exhaustive),
		Work:   r.work,
	}, nil
}

// Count implements strategy.Counter.
func (f Strategy) Count(ctx context.Context, firstWindows []int64, options strategy.Options, effort strategy.Effort) ([]int64, error) {
	if options.Int("subchannels") > 0 {
		return nil, strategy.Decline("a fixed number of subchannels is not counted in a sweep")
	}
	optima, err := Optima(ctx, firstWindows, options["search"], effort)
	if err != nil {
		return nil, err
	}
	pages := make([]int64, len(optima))
	for i, o := range optima {
		pages[i] = o.Pages
	}
	return pages, nil
}
