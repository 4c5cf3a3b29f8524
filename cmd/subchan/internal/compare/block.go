package compare

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/policy"
)

// A block is some consecutive rows.
type block struct {
	Comparison
	columns      []plan.Contender
	firstWindows []int64
}

func (b block) run(ctx context.Context, emit func([]Cell) error) error {
	counted := make([]*counts, len(b.columns))
	for i, contender := range b.columns {
		counted[i] = b.count(ctx, contender)
	}
	// What was not counted is planned on all cores, a batch of rows at a time. Flat
	// goes first, so that slower searches cannot use up the time of every gain's base.
	rows, cores := len(b.firstWindows)*len(b.ChannelCounts), runtime.GOMAXPROCS(0)
	batch, flat := 8*cores, b.flatColumn()
	if b.IsFew() {
		batch = rows
	}
	for first := 0; first < rows; first += batch {
		var group errgroup.Group
		group.SetLimit(cores)
		n := min(batch, rows-first)
		cells := make([]Cell, n*len(b.columns))
		for i := range cells {
			row, column := first+i%n, (flat+i/n)%len(b.columns)
			cell := &cells[i%n*len(b.columns)+column]
			if counted[column] != nil {
				*cell = counted[column].cell(b.goal(row), row)
				continue
			}
			group.Go(func() (err error) {
				*cell, err = b.plan(ctx, b.columns[column], b.goal(row))
				return err
			})
		}
		if err := group.Wait(); err != nil {
			return err
		}
		if errors.Is(ctx.Err(), context.Canceled) {
			return ctx.Err()
		} else if ctx.Err() != nil && !b.IsFew() {
			return ErrTimeout
		}
		for row := range slices.Chunk(cells, len(b.columns)) {
			if err := emit(row); err != nil {
				return err
			}
		}
	}
	return nil
}

func (b block) goal(row int) plan.Goal {
	goal := b.Goal
	goal.FirstWindow, goal.Channels = b.firstWindows[row/len(b.ChannelCounts)], int(b.ChannelCounts[row%len(b.ChannelCounts)])
	return goal
}

// PolicyFor returns the policy that a contender runs under: the goal's, or its own
// if it does not serve that.
func PolicyFor(contender plan.Contender, goal plan.Goal) policy.Policy {
	d, p := contender.Strategy.Describe(), cmp.Or(goal.Policy, policy.FixedDelay)
	if !d.Serves(p) {
		return d.Policies[0]
	}
	return p
}

// plan has one contender meet a goal alone, with every tree judged.
func (b block) plan(ctx context.Context, contender plan.Contender, goal plan.Goal) (Cell, error) {
	defer b.done(1)
	goal.Policy = PolicyFor(contender, goal)
	cell := blankCell(contender.String(), goal)
	p, err := plan.Planner{Contenders: []plan.Contender{contender}, Effort: b.Effort}.Plan(ctx, goal)
	if none, ok := errors.AsType[*plan.NoLayoutError](err); ok {
		for _, c := range none.Candidates {
			cell.Declined, cell.Error = c.Declined, c.Error
		}
		return cell, nil
	} else if _, ok := errors.AsType[*plan.GoalError](err); ok {
		cell.Declined = err.Error() // the goal is valid, but not under this policy
		return cell, nil
	} else if err != nil {
		return cell, err
	}
	for _, failure := range p.Failures {
		cell.Error = failure.Error
	}
	if p.Shortfall != "" && len(goal.Windows) == 0 { // part of a list is still an answer
		cell.Declined = p.Shortfall
		return cell, nil
	}
	cell.FirstWindow, cell.Pages, cell.PageBound = p.FirstWindow, p.Pages, p.PageBound
	cell.MaxWait, cell.MeanWait, cell.BoundWait = p.MaxWaitSeconds, p.MeanWaitSeconds, p.BoundWaitSeconds
	cell.Proven = !slices.ContainsFunc(p.Channels, func(c plan.Channel) bool { return !c.Proven })
	return cell, nil
}

func (b block) done(cells int) {
	if b.Progress != nil {
		b.Progress(cells)
	}
}
