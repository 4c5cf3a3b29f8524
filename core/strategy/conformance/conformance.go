// Package conformance checks that a strategy keeps the contract. Every built-in
// strategy passes it, and "subchan plugin check" runs it on plugins.
package conformance

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/strategy"
)

// A Failure is a breach of the contract, with the smallest request that was
// found to show it.
type Failure struct {
	Request strategy.Request
	Err     error
}

func (f *Failure) Error() string {
	r := f.Request
	return fmt.Sprintf("windows %v on %d channel(s), %s: %v", r.Windows, r.Channels, r.Policy, f.Err)
}

func (f *Failure) Unwrap() error { return f.Err }

// Check sends s a fixed series of requests, at low effort and with the given
// options, and returns nil if every answer keeps the contract:
//
//   - the trees hold pages from 1 on, none missing, each within its window;
//   - the same request gets the same answer;
//   - a proven answer is not beaten by s itself on tighter windows;
//   - past its deadline, s gives a valid answer, a refusal or ctx.Err();
//   - s does not decline everything.
//
// A breach that a request shows is returned as a *Failure.
func Check(ctx context.Context, s strategy.Strategy, options strategy.Options) error {
	d := s.Describe()
	if err := d.Validate(); err != nil {
		return fmt.Errorf("the description is wrong: %w", err)
	}
	options, err := d.Resolve(options)
	if err != nil {
		return err
	}
	var answered *strategy.Request
	for _, req := range requests(d, options) {
		pages, err := checkRequest(ctx, s, req)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			return shrink(ctx, s, &Failure{Request: req, Err: err})
		}
		if pages > 0 {
			answered = &req
		}
	}
	if answered == nil {
		return errors.New("it declined every request")
	}
	expired, cancel := context.WithDeadline(ctx, time.Unix(0, 0))
	defer cancel()
	if _, _, err := ask(expired, s, *answered); err != nil && !errors.Is(err, context.DeadlineExceeded) {
		return &Failure{Request: *answered, Err: fmt.Errorf("past its deadline: %w", err)}
	}
	return nil
}

// checkRequest returns the pages that s places, which is 0 if it declines.
func checkRequest(ctx context.Context, s strategy.Strategy, req strategy.Request) (int64, error) {
	first, pages, err := ask(ctx, s, req)
	if err != nil {
		return 0, err
	}
	again, _, err := ask(ctx, s, req)
	if err != nil {
		return 0, err
	}
	same := func(a, b layout.Tree) bool { return a.String() == b.String() }
	if first.Proven != again.Proven || !slices.EqualFunc(first.Trees, again.Trees, same) {
		return 0, errors.New("asked twice, it gave two different answers")
	}
	if m := req.Windows.First(); first.Proven && m > 1 {
		req.Windows = req.Windows.WithFirst(m - 1)
		if _, tighter, err := ask(ctx, s, req); err == nil && tighter > pages {
			return 0, fmt.Errorf("it claims a proof that its most pages are %d, yet fits %d when every window is one slot shorter", pages, tighter)
		}
	}
	return pages, nil
}

// ask returns one judged answer, which is empty if s declines.
func ask(ctx context.Context, s strategy.Strategy, req strategy.Request) (strategy.Proposal, int64, error) {
	proposal, report, err := evaluate.Strategy(ctx, s, req)
	if _, declined := errors.AsType[*strategy.Declined](err); declined {
		return strategy.Proposal{}, 0, nil
	}
	if err != nil {
		return strategy.Proposal{}, 0, err
	}
	return proposal, report.Pages, nil
}

// shrink looks for a shorter prefix of the windows that still fails. Requests
// already come smallest first, so that is all there is left to cut.
func shrink(ctx context.Context, s strategy.Strategy, f *Failure) *Failure {
	const longest = 64
	req := f.Request
	if !req.Windows.IsFinite() {
		return f
	}
	for n := int64(1); n < min(f.Request.Windows.Len(), longest); n++ {
		req.Windows = f.Request.Windows.Take(n)
		if _, err := checkRequest(ctx, s, req); err != nil {
			if errors.Is(err, f.Err) {
				return f // the very same error: a crashed plugin fails whatever it is asked
			}
			return &Failure{Request: req, Err: err}
		}
	}
	return f
}
