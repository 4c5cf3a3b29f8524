package wire

import (
	"context"
	"errors"
	"fmt"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/plugins/internal/pb"
)

// EncodeResponse returns the message for what Propose returned to a request.
func EncodeResponse(asked *pb.ProposeRequest, p strategy.Proposal, err error) *pb.ProposeResponse {
	m := &pb.ProposeResponse{}
	switch declined, ok := errors.AsType[*strategy.Declined](err); {
	case ok:
		m.Outcome = &pb.ProposeResponse_Declined{Declined: Line(declined.Reason)}
	case errors.Is(err, context.DeadlineExceeded) && asked.TimeLeftNanos != nil:
		m.Outcome = &pb.ProposeResponse_OutOfTime_{OutOfTime: &pb.ProposeResponse_OutOfTime{}}
	case err != nil:
		m.Outcome = &pb.ProposeResponse_Failure{Failure: Clip(err.Error(), maxFailure)}
	default:
		proposal := &pb.Proposal{Proven: p.Proven, Note: Line(p.Note), Work: p.Work}
		for _, tree := range p.Trees {
			proposal.Trees = append(proposal.Trees, tree.String())
		}
		m.Outcome = &pb.ProposeResponse_Proposal{Proposal: proposal}
	}
	return m
}

// DecodeResponse returns what Propose returned to a request. It takes nothing
// on trust, but leaves the judging of well-formed trees to the evaluator.
func DecodeResponse(asked *pb.ProposeRequest, m *pb.ProposeResponse) (strategy.Proposal, error) {
	var err error
	switch outcome := m.Outcome.(type) {
	case *pb.ProposeResponse_Proposal:
		return decodeProposal(outcome.Proposal, asked.Channels)
	case *pb.ProposeResponse_Declined:
		err = &strategy.Declined{Reason: Line(outcome.Declined)}
	case *pb.ProposeResponse_OutOfTime_:
		if err = context.DeadlineExceeded; asked.TimeLeftNanos == nil {
			err = errors.New("it says that it ran out of time, but it was given no time limit")
		}
	case *pb.ProposeResponse_Failure:
		if err = errors.New(Clip(outcome.Failure, maxFailure)); outcome.Failure == "" {
			err = errors.New("it failed, and did not say why")
		}
	default:
		err = errors.New("its reply is empty")
	}
	return strategy.Proposal{}, err
}

func decodeProposal(m *pb.Proposal, channels int64) (strategy.Proposal, error) {
	trees, err := DecodeTrees(m.Trees, channels)
	if err != nil {
		return strategy.Proposal{}, err
	}
	return strategy.Proposal{Trees: trees, Proven: m.Proven, Note: Line(m.Note), Work: max(0, m.Work)}, nil
}

// DecodeTrees parses a plugin's trees for so many channels.
func DecodeTrees(texts []string, channels int64) (trees []layout.Tree, err error) {
	// A tree takes many times the memory of its text, so count before parsing.
	if int64(len(texts)) > channels {
		return nil, fmt.Errorf("it gave %d trees for %d channel(s)", len(texts), channels)
	}
	for i, text := range texts {
		tree, err := layout.Parse(text)
		if err != nil {
			return nil, fmt.Errorf("its tree for channel %d, %q, is malformed: %w", i+1, Clip(text, 60), err)
		}
		trees = append(trees, tree)
	}
	return trees, nil
}
