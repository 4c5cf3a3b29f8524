package evaluate

import (
	"context"
	"fmt"

	"github.com/subchan/subchan/core/strategy"
)

// Strategy puts a request to s and judges the answer. It returns a proposal only
// with a valid report. Otherwise the error is the strategy's own, which may be a
// *strategy.Declined, or says that it panicked or what is wrong with its trees.
func Strategy(ctx context.Context, s strategy.Strategy, req strategy.Request) (strategy.Proposal, *Report, error) {
	proposal, err := propose(ctx, s, req)
	if err != nil {
		return strategy.Proposal{}, nil, err
	}
	if len(proposal.Trees) > req.Channels {
		return strategy.Proposal{}, nil, fmt.Errorf("it gave %d trees for %d channel(s)", len(proposal.Trees), req.Channels)
	}
	report, err := Layouts(proposal.Trees, req.Windows, Receiver{Unsynchronized: req.Unsynchronized})
	if err == nil {
		err = report.Err()
	}
	if err != nil {
		return strategy.Proposal{}, nil, fmt.Errorf("its layout is invalid: %w", err)
	}
	return proposal, report, nil
}

func propose(ctx context.Context, s strategy.Strategy, req strategy.Request) (_ strategy.Proposal, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("it panicked: %v", cause)
		}
	}()
	return s.Propose(ctx, req)
}
