// Package suite runs strategies over many instances, and sums up how each did. It holds
// the built-in suites.
package suite

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/compare"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/strategies"
)

// An Instance is one question of a suite.
type Instance struct {
	Name, Family string

	// Band, if it is not empty, is the range of density that a list was drawn from.
	Band string

	Question sizing.Question
	Effort   strategy.Effort

	// Timeout, unless it is 0, is when each contender must give its best so far.
	Timeout time.Duration
}

// A Suite is instances, and who is to answer them.
type Suite struct {
	Name       string
	Instances  []Instance
	Contenders []plan.Contender

	// These are as in a compare.Comparison.
	Over       *compare.Folding
	KeepsPlans bool

	// Progress, if set, is told of answers as they are done. It may be called concurrently.
	Progress func(answers int)
}

// A Worker answers one instance at a time.
type Worker interface {
	// Own returns a contender that no other worker uses, and that is fit to be asked.
	Own(plan.Contender) plan.Contender
}

// A Result is what the contenders made of an instance.
type Result struct {
	Name, Family, Band string
	compare.Row
}

// Answers returns how many answers Run reports to Progress.
func (s *Suite) Answers() int { return len(s.Instances) * len(s.Runs()) }

// Runs returns the contenders that are asked.
func (s *Suite) Runs() []plan.Contender {
	return compare.Comparison{Contenders: s.Contenders, Over: s.Over}.Runs()
}

// Run passes each result to emit, in the order of the instances. If ctx is cancelled it
// passes on those that are finished, and returns ctx.Err().
func (s *Suite) Run(ctx context.Context, workers []Worker, emit func(*Result) error) error {
	ctx, stop := context.WithCancelCause(ctx)
	var (
		working sync.WaitGroup
		next    atomic.Int64
	)
	defer working.Wait()
	defer stop(nil)

	// Each instance's channel gets its result, or is closed without one.
	results := make([]chan *Result, len(s.Instances))
	for i := range results {
		results[i] = make(chan *Result, 1)
	}
	for _, w := range workers {
		working.Go(func() {
			for i := int(next.Add(1)) - 1; i < len(results); i = int(next.Add(1)) - 1 {
				if result, err := s.answer(ctx, w, &s.Instances[i]); err != nil {
					stop(err)
				} else {
					results[i] <- result
				}
				close(results[i])
			}
		})
	}
	for _, pending := range results {
		if result := <-pending; result != nil {
			if err := emit(result); err != nil {
				return err
			}
		}
	}
	return context.Cause(ctx)
}

func (s *Suite) answer(ctx context.Context, w Worker, in *Instance) (*Result, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	// Flat picks the pages where an instance leaves them open, so that those do not
	// depend on the contenders.
	flat := strategies.PlannerFor(in.Question).Reference
	row, err := compare.NewRow(ctx, in.Question, plan.Planner{Contenders: []plan.Contender{flat}, Effort: in.Effort, Brief: true})
	if err != nil {
		return nil, fmt.Errorf("instance %s: %w", in.Name, err)
	}
	row.Effort = in.Effort
	row.KeepsPlans = s.KeepsPlans
	runs := s.Runs()
	columns, flatColumn := compare.Comparison{Contenders: runs, Flat: flat}.WithFlat()
	for i, contender := range columns {
		row.Cells = append(row.Cells, ask(ctx, &row, w.Own(contender), in.Timeout))
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if s.Progress != nil && i < len(runs) {
			s.Progress(1)
		}
	}
	row.Finish(flatColumn, len(runs))
	row.Fold(s.Over)
	return &Result{Name: in.Name, Family: in.Family, Band: in.Band, Row: row}, nil
}

// ask returns a contender's cell, with the seconds in which it was at work.
func ask(ctx context.Context, row *compare.Row, contender plan.Contender, timeout time.Duration) compare.Cell {
	if timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, timeout)
		defer cancel()
	}
	timed := &timedStrategy{Strategy: contender.Strategy}
	contender.Strategy = timed
	cell, err := row.Answer(ctx, contender)
	if err != nil {
		cell.Error = err.Error()
	}
	cell.Seconds = render.Round(timed.busy.Seconds(), timeDigits)
	return cell
}

// A timedStrategy measures the time during which at least one call to it is open.
type timedStrategy struct {
	strategy.Strategy

	mu    sync.Mutex
	open  int
	since time.Time
	busy  time.Duration
}

func (t *timedStrategy) Propose(ctx context.Context, req strategy.Request) (strategy.Proposal, error) {
	t.count(+1)
	defer t.count(-1)
	return t.Strategy.Propose(ctx, req)
}

func (t *timedStrategy) count(calls int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	now := time.Now()
	if t.open > 0 {
		t.busy += now.Sub(t.since)
	}
	t.open += calls
	t.since = now
}

// Annotate lets a plugin add to the error about its trees, as it could without the timer.
func (t *timedStrategy) Annotate(req strategy.Request, fault error) error {
	if plugin, ok := t.Strategy.(interface {
		Annotate(strategy.Request, error) error
	}); ok {
		return plugin.Annotate(req, fault)
	}
	return fault
}
