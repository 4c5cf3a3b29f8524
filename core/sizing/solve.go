package sizing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/strategy"
)

// An Answer is the best broadcast that was found for a question.
type Answer struct {
	Unknown Unknown
	Setup

	// Trees holds the layouts of the setup's pages. It is nil if the contest gave none
	// that could make a broadcast, and Fault then says why if the contest is not to blame.
	Trees []layout.Tree
	Fault error

	// Listen says when a receiver takes each channel, unless that is as soon as it can.
	Listen []evaluate.Interval

	// Problem and Outcome are the contest for the setup. Source is the contest whose
	// layouts became Trees, which may be another one that left more turns idle.
	Problem         Problem
	Outcome, Source Outcome

	// Proof says how sure it is that the unknown can be no better with these pages.
	Proof Proof

	// Miss says how the answer falls short of the question, and Shortfall says so in words.
	// Missed lists every setting that it does not keep to.
	Miss      Miss
	Shortfall string
	Missed    []Setting

	// Notes says what was picked, and what is known of other answers.
	Notes []string

	effort strategy.Effort // that it was sought with
}

// A Miss says how an answer falls short of its question.
type Miss int

const (
	// Met says that it does not.
	Met Miss = iota

	// PagesLeftOut says that only some of a list of windows fit.
	PagesLeftOut

	// WaitTooLong says that some title waits longer than its MaxWait.
	WaitTooLong

	// FirstWindowTooLong says that the title waits more slots than were asked for.
	FirstWindowTooLong

	// LinkTooNarrow says that the answer is on a wider link than was given.
	LinkTooNarrow

	// StorageTooSmall says that the answer asks more of the receiver than it has, such as
	// storage. The answer's Missed says of what.
	StorageTooSmall
)

// A shortfall is a miss, the settings that are not kept to, and the sentence that says so.
type shortfall struct {
	miss     Miss
	settings []Setting
	sentence string
}

func missing(miss Miss, setting Setting, format string, args ...any) shortfall {
	return shortfall{miss, []Setting{setting}, fmt.Sprintf(format, args...)}
}

var errTooNarrow = errors.New("the items need more than the link")

// Solve resolves a question, and answers it as Broadcast.Solve does.
func Solve(ctx context.Context, q Question, contest Contest, effort strategy.Effort) (*Answer, error) {
	b, err := q.Resolve()
	if err != nil {
		return nil, err
	}
	return b.Solve(ctx, contest, effort)
}

// Solve answers the question. Past ctx's deadline it settles for the first plan that it has.
// Its error is ctx.Err() if ctx is cancelled, or an *Error for a service, whose items are each
// a question of their own.
func (b *Broadcast) Solve(ctx context.Context, contest Contest, effort strategy.Effort) (*Answer, error) {
	if b.Question.Service != nil {
		return nil, Errorf("a service has a contest for each item, so only a planner can answer it")
	}
	s := b.solver(contest, effort)
	f, short := s.nearest(ctx)
	if f.isPlan() {
		s.lay(ctx, &f.trial)
	}
	if cancelled(ctx) {
		return nil, ctx.Err()
	}
	a := &Answer{
		Unknown: b.Unknown, Setup: f.Setup, Outcome: f.outcome, Source: f.packed, Fault: f.fault,
		Miss: short.miss, Shortfall: short.sentence, Missed: short.settings, effort: effort,
	}
	if !f.isPlan() {
		return a, nil
	}
	a.Trees = f.laid
	a.Listen = f.listen
	a.Problem = s.problem(&f.trial)
	a.Notes = slices.Concat(f.notes, s.goal.notes(&s, &f, a.Miss == Met))
	if a.Miss == Met || a.Miss == PagesLeftOut {
		a.Proof = f.proof
	}
	return a, nil
}

// A solver answers one question.
type solver struct {
	Setup
	goal    goal
	contest Contest
	effort  strategy.Effort

	// margin is how far above the floor a wait may be before finer pages are tried.
	margin float64

	tolerance float64 // as in Broadcast

	// enough, if it is not 0, is a link at which the search for a page size may stop.
	enough float64

	// trustsLayouts says that the search judges no layouts, since its caller will judge the last.
	trustsLayouts bool
}

func (b *Broadcast) solver(contest Contest, effort strategy.Effort) solver {
	return solver{Setup: b.Setup, goal: goals[b.Unknown], contest: contest, effort: effort, margin: aimAt(effort), tolerance: b.Tolerance}
}

// quickly returns the solver at about a tenth of the cost.
func (s solver) quickly() solver {
	s.effort = max(strategy.Low, s.effort-1)
	return s
}

// nearest is solve, but where the question has no plan it gives up as few limits as it can, or
// else what the subject can spare.
func (s solver) nearest(ctx context.Context) (finding, shortfall) {
	f := s.solve(ctx)
	var (
		best  finding
		short shortfall
	)
	for _, l := range s.limits {
		if f.isPlan() || !l.mayYield() || len(short.settings) == 1 && best.isPlan() {
			continue
		}
		g, missed := s.yield(ctx, l)
		if short.settings == nil || g.isPlan() && (!best.isPlan() || len(missed.settings) < len(short.settings)) {
			best, short = g, missed
		}
	}
	if short.settings != nil {
		return best, short
	}
	return s.subject().nearest(ctx, s, f)
}

// yield is nearest with one limit given up.
func (s solver) yield(ctx context.Context, l limit) (finding, shortfall) {
	rest := s
	rest.Setup = s.keepingOnly(slices.DeleteFunc(slices.Clone(s.limits), func(other limit) bool { return other.setting() == l.setting() }))
	f, short := rest.nearest(ctx)
	short.settings = append(short.settings, l.setting())
	if !f.isPlan() || short.miss == LinkTooNarrow {
		return f, short
	}
	where := "on any link"
	if !s.goal.opensLink() {
		where = s.goal.where(&f.Setup)
	}
	where += f.forReceiver()
	short.miss = StorageTooSmall
	short.sentence = cmp.Or(l.excuse(&s.Setup, where), fmt.Sprintf("No plan was found %s that keeps to %s.", where, l.setting()))
	return f, short
}

// solve looks for the best value of the unknown, and of the page size if files leave it open.
func (s solver) solve(ctx context.Context) finding {
	switch {
	case !s.goal.opensLink() && !s.subject().fitsLink(new(s.unlimited())):
		return failure(s.Setup, errTooNarrow)
	case s.picksFilePages():
		return s.chooseFilePages(ctx)
	}
	return s.find(ctx)
}

// find has the goal look for its unknown, within each limit's own search.
func (s solver) find(ctx context.Context) finding { return s.findUnder(ctx, s.limits) }

func (s solver) findUnder(ctx context.Context, limits []limit) finding {
	if len(limits) == 0 {
		return s.goal.find(ctx, s)
	}
	return limits[0].solve(ctx, s, func(s solver) finding { return s.findUnder(ctx, limits[1:]) })
}

// cancelled reports whether nobody wants an answer any more.
func cancelled(ctx context.Context) bool { return errors.Is(ctx.Err(), context.Canceled) }

// isOver reports whether a search must stop. Past a mere deadline it goes on until it has a plan,
// with what the strategies give at once.
func isOver(ctx context.Context, hasPlan bool) bool {
	return cancelled(ctx) || hasPlan && ctx.Err() != nil
}
