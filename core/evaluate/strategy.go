package evaluate

import (
	"context"
	"fmt"

	"github.com/subchan/subchan/core/strategy"
)

// Strategy puts a request to s and judges the answer. It returns a proposal only
// with a valid report. Otherwise the error is the strategy's own, which may be a
// *strategy.Declined, or says that it panicked or what is wrong with its trees.
//
// Options that the request leaves out take their defaults. A strategy with the method
//
//	Annotate(req strategy.Request, fault error) error
//
// may add what it knows to the error about its trees, as a plugin does what it printed.
func Strategy(ctx context.Context, s strategy.Strategy, req strategy.Request) (strategy.Proposal, *Report, error) {
	var err error
	if req.Options, err = s.Describe().Resolve(req.Options); err != nil {
		return strategy.Proposal{}, nil, err
	}
	proposal, err := propose(ctx, s, req)
	if err != nil {
		return strategy.Proposal{}, nil, err
	}
	report, err := judgeProposal(proposal, req)
	if err == nil {
		return proposal, report, nil
	}
	if a, ok := s.(annotator); ok {
		err = a.Annotate(req, err)
	}
	return strategy.Proposal{}, nil, err
}

type annotator interface {
	Annotate(req strategy.Request, fault error) error
}

func judgeProposal(proposal strategy.Proposal, req strategy.Request) (*Report, error) {
	if len(proposal.Trees) > req.Channels {
		return nil, fmt.Errorf("it gave %d trees for %d channel(s)", len(proposal.Trees), req.Channels)
	}
	report, err := Layouts(proposal.Trees, req.Windows, Receiver{Unsynchronized: req.Unsynchronized})
	if err == nil {
		err = report.Err()
	}
	if err != nil {
		return nil, fmt.Errorf("its layout is invalid: %w", err)
	}
	return report, nil
}

func propose(ctx context.Context, s strategy.Strategy, req strategy.Request) (_ strategy.Proposal, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("it panicked: %v", cause)
		}
	}()
	return s.Propose(ctx, req)
}
