package plan

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/subchan/subchan/core/internal/contest"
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

	// Named says that the user asked for this strategy. Its layouts can then win under a
	// MaxDepth although they give a page several leaves.
	Named bool

	// AllTrees says that the strategy's family is every forest within its option max_depth, with
	// one leaf for each page. What it proves under a MaxDepth then holds for all strategies.
	AllTrees bool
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

	// PerChannel gives some channels, counted from 1, contenders of their own. Neighbouring
	// channels that allow the same contender are also offered to it together.
	PerChannel map[int][]Contender

	// Reference, if it has a strategy that serves the policy, also plans a single
	// video alone, to show what the plan gains. It can win only if it is among Contenders.
	Reference Contender

	Effort strategy.Effort

	// MaxDepth, if it is not 0, is the most levels that a contender's tree may have, and lowers
	// any option max_depth to that. The levels that leave turns idle do not count. Each page has
	// one leaf, unless a Named contender gives it several or nothing else meets the goal. The
	// plan's Notes then say so.
	MaxDepth int

	// Brief leaves out of a plan the Standings, and those Entries that its search had no
	// need of. They can take longer than the search itself.
	Brief bool

	// Advice says which Alternatives to work out. Each takes a search of its own.
	Advice Advice

	// Keep, if it is set, is the service that the plan follows, at the time Now or else at present.
	// Its items keep their plans if those still serve. It gives the link if the question does not.
	Keep *Plan
	Now  time.Time

	// Progress, if set, is told of each step. It may be called concurrently.
	Progress func(step string)
}

// Advice says which other questions a planner answers, to set beside a plan.
type Advice int

const (
	// AllAdvice is RemediesOnly, and also shows what some settings cost a plan that meets its goal.
	AllAdvice Advice = iota

	// RemediesOnly looks for changes that meet a goal which was missed.
	RemediesOnly

	// NoAdvice answers no other question.
	NoAdvice
)

// NoLayoutError says that no contender gave a layout that could start a plan, or that the items
// of a service do not fit.
type NoLayoutError struct {
	// Candidates holds each contender's reason or failure.
	Candidates []Candidate

	// Reason, if it is not nil, says why the layouts that were given are of no use.
	Reason error

	// Alternatives holds other questions that were found to have a plan.
	Alternatives []sizing.Alternative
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
// misses a deadline, its Missed and Shortfall say so; if some contenders fail, its Failures do.
//
// Past ctx's deadline, searches give their best so far and Answer still returns a
// plan. If ctx is cancelled it returns ctx.Err(). Other errors are a *sizing.Error,
// a *NoLayoutError, or a contender's bad option or label.
func (p Planner) Answer(ctx context.Context, q sizing.Question) (*Plan, error) {
	b, err := q.Resolve()
	if err != nil {
		return nil, err
	}
	return p.Solve(ctx, b)
}

// Solve is Answer for a question that has been resolved.
func (p Planner) Solve(ctx context.Context, b *sizing.Broadcast) (*Plan, error) {
	if p.MaxDepth > 0 {
		p, _ = p.atDepth(p.MaxDepth)
	}
	switch {
	case p.Keep != nil && (!p.Keep.Service || b.Question.Service == nil):
		return nil, errors.New("only a service can keep items, and only those of another service's plan")
	case b.Question.Service != nil:
		return p.planService(ctx, b)
	}
	return p.planSession(ctx, b)
}

const timeRanOut = "Time ran out, so some searches gave their best so far."

// planSession plans items that share some channels.
func (p Planner) planSession(ctx context.Context, b *sizing.Broadcast) (*Plan, error) {
	b, err := p.withinDepth(b)
	if err != nil {
		return nil, err
	}
	q, setup := b.Question, b.Setup
	c, err := p.newContest(q, setup)
	if err != nil {
		return nil, err
	}
	if ctx.Err() != nil && c.HasReference() { // whose trees are the quickest to find and to judge
		c = c.Among(c.Reference)
	}
	// The reference is measured on the plan's own pages. Where the question gives them
	// it goes first, so that slower searches cannot use up its time.
	var flat *sizing.Answer
	givesPages := setup.FirstWindows[0] > 0 || setup.Slot() != nil
	if givesPages {
		flat = answerByReference(ctx, c, q)
	}
	answer, err := b.Solve(ctx, c, p.Effort)
	if err != nil {
		return nil, err
	}
	found, err := p.bestDepth(ctx, b, attempt{c, answer})
	if err != nil {
		return nil, err
	}
	c, answer = found.contest, found.Answer
	if !givesPages && answer.Trees != nil && ctx.Err() == nil {
		flat = answerByReference(ctx, c, q.WithPagesOf(answer.Setup))
	}
	// The contest counts pages, and so cannot see that simpler trees may need less storage.
	if flat != nil && q.Receiver.Storage != (sizing.Storage{}) && c.HasReference() && waitsLess(flat, answer) {
		answer = flat
		answer.Proof = ""
	}
	outcome := contest.RecordOf(answer.Outcome)
	if answer.Trees != nil && !p.Brief && ctx.Err() == nil {
		outcome.Complete(ctx)
	}
	plan, err := assemble(q, answer)
	if err != nil {
		return nil, err
	}
	p.tellDepth(plan, c)
	plan.Notes = append(plan.Notes, p.shapeNotes(plan, answer)...)
	if ctx.Err() != nil {
		plan.Notes = append(plan.Notes, timeRanOut)
	} else if !p.Brief {
		plan.Standings = candidates(outcome.Standings(ctx))
	}
	if p.Advice == AllAdvice || p.Advice == RemediesOnly && answer.Miss != sizing.Met {
		plan.tell(sizing.Alternatives(ctx, b.Asked, answer, c))
	}
	if errors.Is(ctx.Err(), context.Canceled) {
		return nil, ctx.Err()
	}
	plan.Reference = reference(c, flat)
	plan.Failures = candidates(c.Failures.Sorted())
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
