package roster

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/strategies"
)

// askBuiltIn answers a plugin that asks for a built-in's layouts. No plugin can be asked
// for, so no chain of calls can come back to where it began.
func askBuiltIn(ctx context.Context, spec string, req strategy.Request) (strategy.Proposal, error) {
	name, options, _ := strings.Cut(spec, ":")
	var known []string
	builtIns := append(strategies.All(), strategies.Classics()...)
	for _, c := range builtIns {
		known = append(known, c.String())
	}
	i := slices.Index(known, strings.ToLower(name))
	switch {
	case i < 0:
		return strategy.Proposal{}, fmt.Errorf("%.40q is no built-in strategy; ask for one of %s", name, strings.Join(known, ", "))
	case req.Channels < 1 || req.Channels > plan.MaxChannels:
		return strategy.Proposal{}, fmt.Errorf("a request is for 1 to %d channels, not %d", plan.MaxChannels, req.Channels)
	case req.Windows.PageBound(req.Channels) > plan.MaxPages:
		return strategy.Proposal{}, fmt.Errorf("%d channels could hold more than the limit of %d pages", req.Channels, int64(plan.MaxPages))
	case !slices.Contains(strategy.Efforts(), req.Effort):
		return strategy.Proposal{}, fmt.Errorf("an effort is from %d to %d", strategy.Low, strategy.Max)
	}
	req.Options = strategy.Options{}
	for assignment := range strings.FieldsFuncSeq(options, func(r rune) bool { return r == ',' }) {
		key, value, _ := strings.Cut(assignment, "=")
		req.Options[key] = value
	}
	s := builtIns[i].Strategy
	if _, err := s.Describe().Resolve(req.Options); err != nil {
		return strategy.Proposal{}, err
	}
	if req.Channels > 1 && !s.Describe().MultiChannel {
		return inTurn(ctx, s, req)
	}
	proposal, _, err := evaluate.Strategy(ctx, s, req)
	return proposal, err
}

// inTurn asks a strategy for one channel after another, as long as it gives a layout.
func inTurn(ctx context.Context, s strategy.Strategy, req strategy.Request) (all strategy.Proposal, _ error) {
	next := req
	placed := int64(0)
	for next.Channels = 1; len(all.Trees) < req.Channels && placed < req.Windows.Len(); {
		next.Windows = req.Windows.Drop(placed)
		proposal, report, err := evaluate.Strategy(ctx, s, next)
		if err != nil && placed == 0 {
			return all, err
		} else if err != nil {
			break
		}
		all.Trees = append(all.Trees, proposal.Trees[0].Shift(placed))
		all.Work += proposal.Work
		placed += report.Pages
	}
	return all, nil //nolint:nilerr // the channels so far are an answer
}
