package coretest

import (
	"context"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/strategy"
)

// An Answer is the Propose method of a Stub.
type Answer func(context.Context, strategy.Request) (strategy.Proposal, error)

// A Stub is a strategy made of a description and a function.
type Stub struct {
	strategy.Description
	Answer Answer
}

// NewStub returns a strategy for one channel, with no options.
func NewStub(name string, answer Answer) Stub {
	return Stub{strategy.Description{Name: name}, answer}
}

// Describe implements strategy.Strategy.
func (s Stub) Describe() strategy.Description { return s.Description }

// Propose implements strategy.Strategy.
func (s Stub) Propose(ctx context.Context, req strategy.Request) (strategy.Proposal, error) {
	return s.Answer(ctx, req)
}

// Carousel keeps the contract in the simplest way: each channel sends as many
// pages in turn as its first window allows.
func Carousel(_ context.Context, req strategy.Request) (strategy.Proposal, error) {
	var p strategy.Proposal
	for placed := int64(0); len(p.Trees) < req.Channels && placed < req.Windows.Len(); {
		last := min(placed+req.Windows.At(placed+1), req.Windows.Len())
		p.Trees, placed = append(p.Trees, layout.Node(layout.Pages(placed+1, last))), last
	}
	return p, nil
}

// Always gives the same trees whatever is asked, and calls them proven.
func Always(trees ...string) Answer {
	return func(context.Context, strategy.Request) (strategy.Proposal, error) {
		return strategy.Proposal{Trees: Trees(trees...), Proven: true}, nil
	}
}

// Fail gives the same error whatever is asked.
func Fail(err error) Answer {
	return func(context.Context, strategy.Request) (strategy.Proposal, error) { return strategy.Proposal{}, err }
}

// Panic panics whatever is asked.
func Panic(context.Context, strategy.Request) (strategy.Proposal, error) { panic("out of ideas") }
