package compare

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"

	"slices"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/sizing"
)

// namedItems is the most items that a comparison shows one by one.
const namedItems = 20

// Filled says which of a strategy's answers a cell gives.
type Filled string

// A strategy is asked for one channel after another and, if it can answer that, also for
// all at once. The better counts, and AtOnce where they hold as many pages.
const (
	AtOnce    Filled = "at-once"
	ByChannel Filled = "by-channel"
)

// InTurnMark stands before the figure of a cell that is InTurn.
const InTurnMark = "†"

// A Cell is one contender's plan, in figures. Its Pages is 0 if there is no plan.
type Cell struct {
	Strategy, Declined, Error string
	Policy                    policy.Policy
	Proof                     sizing.Proof

	FirstWindow, Pages, PageBound int64
	Channels                      int

	// Depth is that of the deepest tree, and Waste the share of the bandwidth that the
	// pages do not need. Depth is 0 where pages were counted without trees, or some page
	// has several leaves.
	Depth int
	Waste float64

	// No viewer holds more than these, whenever they arrive. They are 0 where pages were
	// counted, and the bytes also where no size is known.
	BufferShare, BufferBytes float64

	// InTurn marks the ByChannel answer of a strategy that can fill all channels at once.
	// NotAtOnce says why it gave no such answer, and is empty if that one held fewer pages.
	Filled    Filled
	InTurn    bool
	NotAtOnce string

	// Figure is what the contenders are compared by.
	Figure float64

	// These are in seconds, bytes and bits per second, and 0 if they are not known.
	MaxWait, MeanWait, BoundWait, Floor, UsedRate float64
	PageSize, Bandwidth                           int64

	// Waits holds each title's wait and each table's longest gap, if the items are few.
	Waits []float64

	// Verdict is what this contender showed of a list of windows.
	Verdict Verdict

	// Seconds is the time spent in the strategy, if that was measured.
	Seconds float64

	// Run is the cell's index among the comparison's runs. Only the row's Runs have a Plan.
	Run  int
	Plan *plan.Plan

	// Spread is set if the cell stands for several runs, of which it is the median.
	Spread *Spread
}

// PolicyFor returns the policy that a contender runs under: the question's, or its
// own if it does not serve that.
func PolicyFor(contender plan.Contender, q sizing.Question) policy.Policy {
	d := contender.Strategy.Describe()
	p := cmp.Or(q.Receiver.Policy, policy.FixedDelay)
	if !d.Serves(p) {
		return d.Policies[0]
	}
	return p
}

// Answer has one contender answer the row's question alone, with every tree judged. One
// that fails on any request has no plan, whatever it made of the others.
func (r *Row) Answer(ctx context.Context, contender plan.Contender) (Cell, error) {
	q := r.question
	q.Receiver.Policy = PolicyFor(contender, q)
	cell := r.blank(contender.String(), q.Receiver.Policy)
	contender.Label = cell.Strategy
	planner := plan.Planner{Contenders: []plan.Contender{contender}, Effort: r.Effort, Advice: plan.NoAdvice}
	if l := levelOf(contender); l.free { // whose search is not exact, so a lesser depth may do better
		planner.MaxDepth = l.depth
		planner.Contenders[0].Options = maps.Clone(contender.Options)
		planner.Contenders[0].Options["cuts"] = "false" // even if only those meet the goal
	}
	p, err := planner.Answer(ctx, q)
	if none, ok := errors.AsType[*plan.NoLayoutError](err); ok {
		if none.Reason != nil {
			cell.Declined = none.Reason.Error()
		}
		for _, c := range none.Candidates {
			cell.Declined = cmp.Or(c.Declined, cell.Declined)
			cell.Error = c.Error
		}
		return cell, nil
	} else if _, ok := errors.AsType[*sizing.Error](err); ok {
		cell.Declined = err.Error() // the question is valid, but not under this policy
		return cell, nil
	}
	switch {
	case err != nil:
	case len(p.Failures) > 0:
		cell.Error = p.Failures[0].Error
	case len(p.Missed) > 0 && (!r.PlacesList() || !slices.Contains(p.Missed, sizing.Windows)): // part of a list is still an answer
		cell.Declined = p.Shortfall
	default:
		cell = r.CellOf(cell.Strategy, cell.Policy, p)
		cell.tellFilled(p, contender.Strategy.Describe().MultiChannel)
	}
	return cell, err
}

// CellOf returns the figures of a plan that has been judged, or a cell with none if it is nil.
func (r *Row) CellOf(label string, start policy.Policy, p *plan.Plan) Cell {
	cell := r.blank(label, start)
	if p != nil {
		cell.fill(p)
	}
	if r.KeepsPlans {
		cell.Plan = p
	}
	return cell
}

func (c *Cell) fill(p *plan.Plan) {
	c.FirstWindow = p.FirstWindow
	c.Pages = p.Pages
	c.PageBound = p.PageBound
	c.Channels = len(p.Channels) + p.SpareChannels
	c.MaxWait = p.MaxWaitSeconds
	c.MeanWait = p.MeanWaitSeconds
	c.BoundWait = p.BoundWaitSeconds
	c.Floor = p.FloorWaitSeconds
	c.PageSize = p.Video.PageSize
	c.Bandwidth = p.Bandwidth
	c.UsedRate = p.UsedRate
	c.Waste = p.Waste
	c.BufferShare = p.BufferBoundShare
	c.BufferBytes = p.BufferBoundBytes
	for _, channel := range p.Channels {
		c.Depth = max(c.Depth, channel.Depth)
	}
	if p.Repeats() {
		c.Depth = 0
	}

	// Where the question is whether pages fit, a plan proves that they do, and no one
	// family can prove that they do not.
	switch {
	case p.Question == sizing.Fit && p.MaxWaitSeconds > 0:
		c.Proof = sizing.Proven
	case len(p.Missed) == 0 || p.Proof == sizing.Proven:
		c.Proof = p.Proof
	}
	if len(p.Items) <= namedItems {
		for _, it := range p.Items {
			c.Waits = append(c.Waits, it.MaxWaitSeconds)
		}
	}
}

func (c *Cell) tellFilled(p *plan.Plan, multiChannel bool) {
	whole := slices.IndexFunc(p.Entries, func(e plan.Entry) bool { return e.Whole })
	switch {
	case !multiChannel:
		c.Filled = ByChannel
	case whole < 0 && c.Channels == 1,
		whole >= 0 && !slices.ContainsFunc(p.Entries, func(e plan.Entry) bool { return e.Pages > p.Entries[whole].Pages }):
		c.Filled = AtOnce
	case whole < 0:
		c.Filled = ByChannel
		c.InTurn = true
		c.NotAtOnce = "for this question, the channels must be filled one at a time"
	default:
		c.Filled = ByChannel
		c.InTurn = true
		c.NotAtOnce = p.Entries[whole].Declined
	}
}

// Score returns the cell's pages, or why it has none.
func (c *Cell) Score() string {
	return c.or(whole(float64(c.Pages)))
}

// or returns text if the cell has a plan, and else a dash or its failure.
func (c *Cell) or(text string) string {
	switch {
	case c.Error != "":
		return "failed"
	case c.Pages == 0:
		return "-"
	case c.InTurn:
		return InTurnMark + text
	}
	return text
}

// change returns by what share c's figure is above another's.
func (c *Cell) change(from *Cell) float64 { return c.Figure/from.Figure - 1 }

// Against returns that share with its sign, or a dash unless both have a plan.
func (c *Cell) Against(other Cell) string {
	if c.Pages == 0 || other.Pages == 0 {
		return "-"
	}
	return signed(c.change(&other))
}

// ShownDepth returns the depth of a cell's trees, or a dash if they have none.
func (c *Cell) ShownDepth() string {
	if c.Depth == 0 {
		return "-"
	}
	return fmt.Sprint(c.Depth)
}

// BufferTerm says what Buffer gives.
const BufferTerm = "No viewer holds more of a title than the buffer, whenever they arrive."

// Buffer returns the bound on the buffer as a share of the title, rounded up, or nothing.
func (c *Cell) Buffer() string {
	if c.BufferShare == 0 {
		return ""
	}
	return render.PercentUp(c.BufferShare)
}
