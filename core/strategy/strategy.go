// Package strategy is the contract between the planner and the strategies that
// propose layouts to it. Built-in strategies and plugins implement the same
// interface.
package strategy

import (
	"context"
	"fmt"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/window"
)

// A Strategy proposes layouts. It never scores them: the evaluator recomputes
// everything from the trees. Its methods may be called concurrently.
type Strategy interface {
	// Describe returns the same description on every call.
	Describe() Description

	// Propose lays out as many of the request's pages as it can, from page 1
	// on with none left out. It returns an error made by Decline if it has
	// nothing to offer; any other error is a failure.
	//
	// The same request must get the same answer on any machine, so a search
	// counts its work against the request's Effort and never looks at a clock.
	// Once ctx is done, which it may be from the start, Propose returns soon,
	// with its best so far if it has one and with ctx.Err() if not.
	Propose(ctx context.Context, req Request) (Proposal, error)
}

// A Request asks for the layouts of one channel, or of several at once.
type Request struct {
	// Windows holds at least one page, numbered from 1 whatever its place in
	// the video, and its first window is at least 1.
	Windows window.Sequence

	// Channels is 1 unless the strategy's description says MultiChannel.
	Channels int

	// Policy is one that the strategy serves.
	Policy policy.Policy

	// Unsynchronized says that the channels share no clock, so that a page's
	// leaves on different channels cannot add up to meet its window.
	Unsynchronized bool

	// Options has been through Description.Resolve.
	Options Options

	Effort Effort
}

// A Proposal is a strategy's answer.
type Proposal struct {
	// Trees holds one layout per channel. It may hold fewer than were asked for
	// if the pages run out.
	Trees []layout.Tree

	// Proven claims that no layout in the strategy's family holds more pages.
	Proven bool

	// Note is an optional remark for people, in one short line.
	Note string

	// Work is an optional count of the work done, in units of roughly one
	// nanosecond. It tells a search over first windows whether asking again is
	// cheap. Zero means unknown, and is taken as costly.
	Work int64
}

// Declined is the error of a strategy that has nothing to offer for a request.
// It is no failure.
type Declined struct {
	Reason string
}

func (d *Declined) Error() string { return d.Reason }

// Decline returns a *Declined, with its reason formatted as by fmt.Sprintf.
func Decline(format string, args ...any) error {
	return &Declined{Reason: fmt.Sprintf(format, args...)}
}

// A Counter is a Strategy that can count pages for many first windows at once,
// without building trees. Counts are not evaluated, so only comparisons use
// them, and a plugin cannot offer them.
type Counter interface {
	// Count returns, for each of the ascending first windows, the pages that
	// Propose puts on one channel of an endless harmonic sequence. It declines
	// if it cannot vouch for that.
	Count(ctx context.Context, firstWindows []int64, options Options, effort Effort) ([]int64, error)
}
