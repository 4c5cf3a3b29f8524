package frame

import (
	"context"
	"math/rand/v2"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/window"
	"github.com/subchan/subchan/strategies/internal/budget"
)

// A search takes at most MaxDepth levels and MaxPages pages.
const (
	MaxDepth = 5
	MaxPages = 5000
)

// Beyond depth 2, the exact search is worth trying on up to FewPages, and mostly finishes on up
// to FewestPages.
const (
	FewPages    = 128
	FewestPages = 72
)

// A Search holds the best forest that is known for some windows, channels and depth.
type Search struct {
	Trees []layout.Tree
	Pages int64

	// Proven says that no forest of that depth, with one leaf for each page, holds more pages.
	Proven bool

	pages    *pages
	channels int64
	depth    int
	annealer annealer
}

// New returns a search with no forest yet. The depth is at least 2.
func New(windows window.Sequence, channels, depth int) *Search {
	p := newPages(windows)
	return &Search{pages: p, channels: int64(channels), depth: depth, annealer: annealer{
		changer: changer{random: rand.New(rand.NewPCG(0, 0)), levels: depth - 1, most: max(2, windows.Len())},
		orderer: orderer{pages: p}, known: map[uint64]int32{},
	}}
}

// Offer takes a forest of the search's depth, if it holds more pages than any so far.
func (s *Search) Offer(trees []layout.Tree, pages int64) {
	if pages > s.Pages {
		s.Trees, s.Pages = trees, pages
		s.Proven = pages == int64(s.pages.count())
	}
}

// Improve spends up to about so much work on a better forest, or a proof that there is none. It
// returns the work that it did, in units of roughly one nanosecond.
func (s *Search) Improve(ctx context.Context, work int64) (spent int64) {
	if s.depth > 2 && s.pages.count() > FewPages {
		return s.anneal(ctx, work)
	}
	// The exact search settles the smallest cases at once. Others it needs to begin near the end.
	proving := work * 2 / 3
	if s.depth > 2 && s.channels == 1 && s.pages.count() > FewestPages { // where annealing finds more
		proving = work / 4
	}
	spent = s.prove(ctx, work/16)
	spent += s.anneal(ctx, work/6)
	spent += s.prove(ctx, proving)
	return spent + s.anneal(ctx, work-spent)
}

// anneal spends so much work on random changes to the best forest.
func (s *Search) anneal(ctx context.Context, work int64) (spent int64) {
	if s.Proven || ctx.Err() != nil {
		return 0
	}
	meter, a := budget.New(ctx, work), &s.annealer
	a.best = int(s.Pages)
	a.run(meter, frameOf(s.Trees, s.channels), work)
	if int64(a.best) > s.Pages {
		s.Offer(s.pages.trees(a.top, a.order), int64(a.best))
	}
	return meter.Spent()
}

// prove spends up to so much work on fitting one more page after another, until that is impossible.
func (s *Search) prove(ctx context.Context, work int64) (spent int64) {
	meter := budget.New(ctx, work)
	for !s.Proven && !meter.Stopped() && ctx.Err() == nil {
		more := s.pages.take(int(s.Pages) + 1)
		verdict, top, order := decide(meter, more, s.channels, s.depth)
		if verdict != fits {
			s.Proven = verdict == impossible
			break
		}
		s.Offer(more.trees(top, order), s.Pages+1)
	}
	return meter.Spent()
}
