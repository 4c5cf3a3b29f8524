package forest

import (
	"context"
	"sync"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/strategies/internal/flat"
	"github.com/subchan/subchan/strategies/internal/frame"
)

// The work for package frame at normal effort, on each rung. A planner asks for each channel in
// turn, but for all of them only once.
const (
	// On a few pages, one more is worth about 1%, and can often be ruled out. Where that is
	// unlikely a lone channel gets less, and beyond depth 3 it seldom has a page to gain.
	fewPagesWork     = 280e6
	fewPagesLoneWork = 120e6
	fewPagesDeepWork = 60e6

	// At depth 2 the exact search reaches about flatPages.
	flatPages = 800
	flatWork  = 200e6

	// Otherwise annealing gains about 0.5% on a lone channel and 0.1% on several. Most of that
	// takes high effort, which therefore gets more than its usual share.
	manyPagesWork = 25e6
	highWork      = 40e6
	highLoneWork  = 100e6
	highDeepWork  = 300e6
)

// frameAllowance returns the work for package frame that a level of effort scales.
func (t task) frameAllowance(level strategy.Effort) int64 {
	switch few := t.windows.Len() <= frame.FewPages; {
	case few && (t.channels > 1 || t.windows.Len() <= frame.FewestPages):
		return fewPagesWork
	case few && t.depth <= 3:
		return fewPagesLoneWork
	case t.depth == 2 && (t.windows.Len() <= flatPages || level >= strategy.High):
		return flatWork
	case few:
		return fewPagesDeepWork
	case level >= strategy.High && t.channels > 1:
		return highWork
	case level >= strategy.High && t.depth <= 3:
		return highLoneWork
	case level >= strategy.High:
		return highDeepWork
	}
	return manyPagesWork
}

// A rung is all the searches at one depth.
type rung struct {
	task
	below  *rung // the next shallower, if there is one
	beam   *beam
	frames *frame.Search // nil where that does not apply

	// finds holds each forest that was the rung's best. All are kept, for an unlimited rung's
	// later ones may be too deep.
	finds  []*find
	proven bool
	work   int64 // beside the beam's
}

// A find is a forest, which is built only if it is wanted.
type find struct {
	pages  int64
	forest func() []layout.Tree
}

// newRung returns a rung whose beam has run the first rule.
func newRung(ctx context.Context, t task, below *rung, allowance int64) *rung {
	r := &rung{task: t, below: below, beam: newBeam(ctx, t, allowance), proven: t.depth == 1} // the rule's carousels are the best
	r.addLine()
	if !t.cuts && 1 < t.depth && t.depth <= frame.MaxDepth && t.windows.Len() <= frame.MaxPages {
		r.frames = frame.New(t.windows, t.channels, int(t.depth))
	}
	return r
}

func (r *rung) best() *find { return r.finds[len(r.finds)-1] }

func (r *rung) isFull() bool { return r.best().pages == r.windows.Len() }

func (r *rung) add(pages int64, forest func() []layout.Tree) {
	if r.finds == nil || pages > r.best().pages {
		r.finds = append(r.finds, &find{pages, sync.OnceValue(forest)})
	}
}

// addLine adds the beam's best line.
func (r *rung) addLine() {
	l := r.beam.best
	r.add(l.pages, func() []layout.Tree {
		r.work += r.beam.runWork // listing the moves takes one more run of the rule
		return grow(r.task, l.moves(r.task))
	})
}

// sweep runs the beam for a stage, unless the rung's best is known.
func (r *rung) sweep(ctx context.Context, s stage) {
	if !r.proven && !r.isFull() && !r.cuts && r.depth == 2 && r.channels == 1 {
		r.tryFlat(ctx, s.effort)
	}
	if r.proven || r.isFull() {
		return
	}
	if r.depth != unlimited {
		s.end /= rungDivisor
	}
	r.beam.sweep(ctx, s.end)
	r.addLine()
}

// tryFlat asks the flat search. At depth 2 all the subchannels of one channel have the same
// period, so consecutive pages are the best there are.
func (r *rung) tryFlat(ctx context.Context, effort strategy.Effort) {
	p, err := flat.Strategy{}.Propose(ctx, strategy.Request{Windows: r.windows, Channels: 1, Options: strategy.Options{"search": flat.Proven}, Effort: effort})
	if err == nil {
		r.add(p.Trees[0].Leaves(), func() []layout.Tree { return p.Trees })
		r.proven = p.Proven
		r.work += p.Work
	}
}

// improve gives package frame the best forest of this depth or less.
func (r *rung) improve(ctx context.Context, s stage) {
	if r.frames == nil || r.proven || ctx.Err() != nil {
		return
	}
	r.add(r.below.best().pages, r.below.best().forest)
	r.frames.Offer(r.best().forest(), r.best().pages)
	r.work += r.frames.Improve(ctx, s.effort.Scale(r.frameAllowance(s.effort))/s.divisor)
	trees := r.frames.Trees
	r.add(r.frames.Pages, func() []layout.Tree { return trees })
	r.proven = r.frames.Proven
}
