package plan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/strategy"
)

// A Contender is a strategy with its options.
type Contender struct {
	Strategy strategy.Strategy
	Options  strategy.Options

	// Label names the contender in the plan. String gives its default.
	// Contenders that share a label must be the same.
	Label string

	// The planner also makes a plan with only the Baseline contenders, so that the
	// result is never worse than theirs. Taking the best layout for each channel does
	// not ensure that, where searches are heuristic or tuners are few.
	Baseline bool

	// A Solo contender also fills the channels alone wherever a receiver's tuners are limited.
	// That suits layouts which hold fewer pages, but free a tuner sooner.
	Solo bool

	// A Reserve contender takes part from strategy.High effort up, and below that
	// only where a list of windows does not otherwise fit.
	Reserve bool

	// A contender that Yields loses every tie to one that does not, however shallow
	// its tree. That suits long tables, which are shallow but not simple.
	Yields bool

	// AtOnce says that the strategy's rule spans its channels, so that asking it for one
	// after another would make it some other strategy. It must be MultiChannel.
	AtOnce bool

	// Foreign says that the strategy is not known to be right about its proofs, as
	// a plugin is not. What it calls proven is recorded as its claim.
	Foreign bool
}

// String returns the contender's label or, if it has none, its strategy's name and
// options, as in "grouped:groups=2,max_groups=5".
func (c Contender) String() string {
	if c.Label != "" {
		return c.Label
	}
	label, separator := c.Strategy.Describe().Name, ":"
	for _, key := range slices.Sorted(maps.Keys(c.Options)) {
		label += separator + key + "=" + c.Options[key]
		separator = ","
	}
	return label
}

// A Planner chooses layouts. For each channel it asks every contender, keeps the
// most pages (then the shallower tree, then the earlier contender), and goes on
// from the next page. It sets that chain against the contenders that fill all
// channels at once, and keeps the better.
type Planner struct {
	Contenders []Contender

	// PerChannel gives some channels, counted from 1, contenders of their own.
	PerChannel map[int][]Contender

	// Reference, if it has a strategy that serves the policy, also plans a single
	// video alone, to show what the plan gains. It can win only if it is among Contenders.
	Reference Contender

	Effort strategy.Effort

	// MaxDepth, if it is not 0, is the most levels that a contender's tree may have. The
	// levels that leave turns idle do not count.
	MaxDepth int

	// Brief leaves out of a plan the Standings, and those Entries that its search had no
	// need of. They can take longer than the search itself.
	Brief bool

	// Progress, if set, is told of each step. It may be called concurrently.
	Progress func(step string)
}

// NoLayoutError says that no contender gave a layout that could start a plan.
type NoLayoutError struct {
	// Candidates holds each contender's reason or failure.
	Candidates []Candidate

	// Reason, if it is not nil, says why the layouts that were given are of no use.
	Reason error
}

func (e *NoLayoutError) Error() string {
	if e.Reason != nil && len(e.Candidates) == 0 { // no strategy was asked
		return e.Reason.Error()
	}
	var text strings.Builder
	text.WriteString("no strategy gave a layout for the goal")
	if e.Reason != nil {
		fmt.Fprintf(&text, ": %v", e.Reason)
	}
	for _, c := range e.Candidates {
		if why := c.Declined + c.Error; why != "" {
			fmt.Fprintf(&text, "\n  %s: %s", c.Strategy, why)
		}
	}
	return text.String()
}

// The keys in a config of a planner's settings.
const (
	Strategies sizing.Setting = "strategies"
	PerChannel sizing.Setting = "per_channel"
)

// Answer returns the best plan that the contenders find for a question. If that
// misses a deadline, its Shortfall says so; if some contenders fail, its Failures do.
//
// Past ctx's deadline, searches give their best so far and Answer still returns a
// plan. If ctx is cancelled it returns ctx.Err(). Other errors are a *sizing.Error,
// a *NoLayoutError, or a contender's bad option or label.
func (p Planner) Answer(ctx context.Context, q sizing.Question) (*Plan, error) {
	q.Receiver.Policy = cmp.Or(q.Receiver.Policy, policy.FixedDelay)
	setup, err := q.Setup()
	if err != nil {
		return nil, err
	}
	c, err := p.newContest(q, setup)
	if err != nil {
		return nil, err
	}
	// The reference is measured on the plan's own pages. Where the question gives them
	// it goes first, so that slower searches cannot use up its time.
	var flat *sizing.Answer
	givesPages := setup.FirstWindows[0] > 0 || setup.Slot() != nil
	if givesPages {
		flat = answerByReference(ctx, c, q)
	}
	answer, err := sizing.Solve(ctx, q, forSizing{c}, p.Effort)
	if err != nil {
		return nil, err
	}
	if !givesPages && answer.Trees != nil && ctx.Err() == nil {
		flat = answerByReference(ctx, c, q.WithPagesOf(answer.Setup))
	}
	// The contest counts pages, and so cannot see that simpler trees may need less storage.
	if flat != nil && flat.LooksAhead() && c.HasReference() && waitsLess(flat, answer) {
		flat.Proof, answer = "", flat
	}
	outcome := recordOf(answer.Outcome)
	if answer.Trees != nil && !p.Brief && ctx.Err() == nil {
		outcome.Complete(ctx)
	}
	plan, err := assemble(q, answer)
	if err != nil {
		return nil, err
	}
	if ctx.Err() != nil {
		plan.Notes = append(plan.Notes, "Time ran out, so some searches gave their best so far.")
	} else if !p.Brief {
		plan.Standings = candidates(outcome.Standings(ctx))
	}
	if plan.tell(sizing.Alternatives(ctx, q, answer, forSizing{c})); errors.Is(ctx.Err(), context.Canceled) {
		return nil, ctx.Err()
	}
	plan.Reference, plan.Failures = reference(c, flat), candidates(c.Failures.Sorted())
	return plan, nil
}

// tell adds alternatives to the advice or the notes.
func (p *Plan) tell(alternatives []sizing.Alternative) {
	p.Alternatives = alternatives
	for _, a := range alternatives {
		if a.Remedy {
			p.Advice = append(p.Advice, a.String())
		} else {
			p.Notes = append(p.Notes, a.String())
		}
	}
}
