// Package cycle searches every repeating order of pages on one channel, which
// is the pinwheel scheduling problem.
//
// A state holds each page's age, and a schedule is a cycle of states, so a
// search that runs out of states has proven that there is none. To find one,
// it is usually quicker to search foldings: smaller problems, in which several
// pages share the turns of one task. docs/cycle.md gives the reasoning.
package cycle

import (
	"context"
	"fmt"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
	"github.com/subchan/subchan/strategies/internal/budget"
)

// The work allowed at normal effort.
const (
	// findWork is spent in full by any request that ends undecided, so it is
	// small enough for a planner to spend on every channel.
	findWork = 250_000_000

	// proveWork is spent only where the states are few enough to run out.
	proveWork = 900_000_000

	// shortenWork goes to each of two ways to shorten the cycle. They gain no
	// pages, so they get the least.
	shortenWork = 30_000_000
)

const (
	// fewPages is the most pages with large windows that get a full search, up
	// to normal effort; higher efforts take twice as many. A state holds about
	// 15 tasks, and folding wastes more the more pages each has to take.
	fewPages = 32

	// manyPages is where a request with a large first window is declined
	// unread: even the page bound of a long list takes time to find.
	manyPages = 1 << 12
)

type pinwheel struct{}

// New returns the cycle strategy.
func New() strategy.Strategy { return pinwheel{} }

func (pinwheel) Describe() strategy.Description {
	return strategy.Description{
		Name:      "cycle",
		Summary:   "any repeating order, for small windows",
		Universal: true,
	}
}

func (pinwheel) Propose(ctx context.Context, req strategy.Request) (strategy.Proposal, error) {
	few := int64(fewPages)
	if req.Effort > strategy.Normal {
		few *= 2
	}
	// A small first window is worth a search however many pages there are, since
	// those with large windows fold into a few tasks.
	large := req.Windows.First() > few/2
	if large && req.Windows.Take(manyPages).PageBound(1) == manyPages {
		return strategy.Proposal{}, tooLarge()
	}

	find := budget.New(ctx, req.Effort.Scale(findWork))
	prove := budget.New(ctx, req.Effort.Scale(proveWork))
	p := newPrefix(req.Windows, find)
	if !large || p.most <= few {
		p.extend(prove, req.Effort.Scale(proveWork))
	} else if !p.leap() {
		if err := ctx.Err(); err != nil {
			return strategy.Proposal{}, err
		}
		return strategy.Proposal{}, tooLarge()
	}

	sample := budget.New(ctx, req.Effort.Scale(shortenWork))
	tidy := budget.New(ctx, req.Effort.Scale(shortenWork))
	best := p.best
	if p.answered != nil {
		best = p.answered.resample(sample, best)
	}
	best = shorten(tidy, best, req.Windows.Take(p.placed))
	return strategy.Proposal{
		Trees:  []layout.Tree{best.tree()},
		Proven: p.placed == p.most,
		Note:   describeCycle(best.length()) + "; " + describeNext(req.Windows, p.placed, p.most),
		Work:   max(1, find.Spent()+prove.Spent()+sample.Spent()+tidy.Spent()),
	}, nil
}

func tooLarge() error {
	return strategy.Decline("too many pages with large windows to search every order")
}

func describeCycle(slots int64) string {
	switch slots {
	case 1:
		return "cycle of 1 slot"
	case veryLong:
		return "a very long cycle"
	}
	return fmt.Sprintf("cycle of %d slots", slots)
}

func describeNext(windows window.Sequence, placed, most int64) string {
	switch placed {
	case windows.Len():
		return "every page fits"
	case most:
		return fmt.Sprintf("%d pages are proven impossible", placed+1)
	}
	return fmt.Sprintf("%d pages are undecided at this effort", placed+1)
}
