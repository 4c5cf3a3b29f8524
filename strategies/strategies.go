// Package strategies lists the built-in strategies, and sets up the planner that
// the subchan command uses when no strategy is named.
package strategies

import (
	"cmp"
	"slices"

	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/strategies/carousels"
	"github.com/subchan/subchan/strategies/classic"
	"github.com/subchan/subchan/strategies/cycle"
	"github.com/subchan/subchan/strategies/fdpb"
	"github.com/subchan/subchan/strategies/forest"
	"github.com/subchan/subchan/strategies/grouped"
	"github.com/subchan/subchan/strategies/hhb"
	"github.com/subchan/subchan/strategies/recursive"
	"github.com/subchan/subchan/strategies/weave"
)

// builtIns is in the order that breaks ties, the simplest first. The baseline is
// the paper's strategies, and the first that serves a policy is its reference.
var builtIns = []plan.Contender{
	{Strategy: fdpb.New(), Baseline: true},
	{Strategy: hhb.New(), Baseline: true},
	{Strategy: grouped.New(), Baseline: true},
	{Strategy: recursive.New(), Baseline: true},
	{Strategy: forest.New(), AllTrees: true},
	{Strategy: cycle.New()},
	{Strategy: carousels.New(), Yields: true},
	{Strategy: weave.New(), Yields: true, Reserve: true},
}

// All returns every built-in search as a contender with its default options.
func All() []plan.Contender { return slices.Clone(builtIns) }

// Classics returns the well-known protocols, the weakest first. They are for
// comparisons, and no planner has them unless it is given them.
func Classics() []plan.Contender {
	return []plan.Contender{
		{Strategy: classic.Staggered(), AtOnce: true},
		{Strategy: classic.Skyscraper(), AtOnce: true},
		{Strategy: classic.Fast()},
		{Strategy: classic.Pagoda(), AtOnce: true},
		{Strategy: classic.RFS(), AtOnce: true},
	}
}

// Planner is PlannerFor a goal.
func Planner(goal plan.Goal) plan.Planner { return PlannerFor(goal.Question()) }

// PlannerFor returns a planner for a question. Every built-in strategy that serves the
// receiver's policy takes part, and the reference is the paper's flat method.
func PlannerFor(q sizing.Question) plan.Planner {
	var planner plan.Planner
	for _, c := range builtIns {
		if c.Strategy.Describe().Serves(cmp.Or(q.Receiver.Policy, policy.FixedDelay)) {
			planner.Contenders = append(planner.Contenders, c)
		}
	}
	if len(planner.Contenders) > 0 {
		planner.Reference = planner.Contenders[0]
	}
	if r := q.Receiver; r.Tuners > 0 || r.Bandwidth > 0 {
		// Any other layout keeps a tuner for more slots than it has pages, and so shrinks
		// later windows. That decides for one tuner, or one little faster than the video.
		carousel := plan.Contender{Strategy: recursive.New(), Options: strategy.Options{"max_depth": "1"}, Baseline: true, Solo: true}
		planner.Contenders = append(planner.Contenders, carousel)
	}
	return planner
}
