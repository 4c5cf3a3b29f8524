package evaluate

import (
	"context"
	"fmt"
	"maps"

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
	if req.Options, err = withDefaults(s.Describe(), req.Options); err != nil {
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

// withDefaults resolves the options that a strategy declares, and passes any others on.
func withDefaults(d strategy.Description, given strategy.Options) (strategy.Options, error) {
	declared, all := strategy.Options{}, strategy.Options{}
	for _, o := range d.Options {
		if value, ok := given[o.Name]; ok {
			declared[o.Name] = value
		}
	}
	resolved, err := d.Resolve(declared)
	maps.Copy(all, given)
	maps.Copy(all, resolved)
	return all, err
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
