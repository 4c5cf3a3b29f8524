// Package reach searches round-robin trees of consecutive pages, by branch and
// bound. docs/strategies.md explains the recurrence and the bound.
package reach

import (
	"context"
	"math"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
	"github.com/subchan/subchan/strategies/internal/budget"
	"github.com/subchan/subchan/strategies/internal/flat"
	"github.com/subchan/subchan/strategies/internal/parallel"
)

const (
	// normalWork is about twenty times what a proof at normalSize takes at depth 5,
	// so it stops only far deeper searches and awkward lists.
	normalWork = 2_000_000_000

	// normalSize is the largest first window at which a proof is attempted. A
	// list's bound costs a search where the formula's is one step, so a list's
	// windows count listWeight times as large, and it gets that much less work.
	normalSize = 100_000
	listWeight = 20

	// One search seldom meets a subtree twice until it is deep, and a memo that
	// misses the cache costs more than it saves. So it starts with this many entries,
	// and they double with each level.
	cachedEntries = 1 << 10

	// Above the provable size a narrow search takes over. It tries degrees up to
	// narrowFan in up to narrowDepth levels, and follows about narrowRuns runs
	// for each such shape.
	narrowFan   = 5
	narrowDepth = 4
	narrowRuns  = 100_000

	// A list's runs take this many times as long to follow, so it gets fewer.
	listRunWeight = 8

	// widestBand keeps the narrow search quick at any effort. More degrees than
	// this gain next to nothing.
	widestBand = 100

	// countedDepth is the most levels for which Propose's allowance covers every
	// provable size, so that Count, which has none, agrees with it.
	countedDepth = 6
)

// A Family is a set of trees of consecutive pages.
type Family struct {
	// Depth is the most levels.
	Depth int

	// Groups, unless it is zero, holds the degrees allowed to a root whose
	// subtrees have up to Depth-1 levels. Degree 1 is such a subtree alone.
	Groups flat.Span
}

// Propose returns the best tree of the family that it can find.
func (f Family) Propose(ctx context.Context, req strategy.Request) (strategy.Proposal, error) {
	m := req.Windows.First()
	if f.Groups.Lo > m {
		return strategy.Proposal{}, strategy.Decline("%d groups need a first window of %[1]d or more", f.Groups.Lo)
	}
	weight := int64(1)
	if !req.Windows.IsHarmonic() {
		weight = listWeight
	}
	var best attempt
	if m*weight <= f.provable(req.Effort) {
		best = f.attempt(solver{
			ruler: newRuler(req.Windows),
			memo:  newMemo(min(4*m*int64(max(0, f.Depth-2)), cachedEntries<<f.Depth)),
			meter: budget.New(ctx, req.Effort.Scale(normalWork)/weight),
		})
		if !best.meter.Stopped() {
			return best.proposal(true), nil
		}
	}

	narrow := f.narrow(ctx, req)
	if best.meter != nil {
		narrow.meter.Spend(best.meter.Spent())
		best.meter = narrow.meter
	}
	if narrow.root.end > best.root.end {
		best = narrow
	}
	return best.proposal(false), nil
}

// narrow runs the narrow search. It is cheap, and gives a tree even when ctx is done.
func (f Family) narrow(ctx context.Context, req strategy.Request) attempt {
	s := solver{ruler: newRuler(req.Windows), meter: unmetered()}
	runs, likely := req.Effort.Scale(narrowRuns), flat.LikelyFor(req.Windows)
	widest := int64(widestBand)
	f.Depth = min(f.Depth, narrowDepth)
	if s.listed {
		s.usual = likely
		runs, widest = runs/listRunWeight, min(widest, likely/narrowFan)
	}
	if s.listed || req.Effort == strategy.Low {
		// Each level takes narrowFan times the runs, and gains less as they grow.
		for spare := runs; spare < likely && f.Depth > 2 && f.Groups.Lo < 2; spare *= narrowFan {
			if f.Depth--; f.Depth == 2 {
				f.Groups = flat.Span{}
			}
		}
	}
	if s.band = max(1, min(runs/likely, widest)); ctx.Err() != nil {
		s.band = 1
	}
	return f.attempt(s)
}

// provable returns the largest first window at which a proof is attempted. The
// cost of one grows a little faster than the window.
func (f Family) provable(effort strategy.Effort) int64 {
	size := normalSize * math.Pow(5, float64(effort))
	if f.Depth <= 3 {
		size *= 10
	} else if effort > strategy.Normal {
		size *= 2
	}
	return int64(math.Round(size))
}

// An attempt is a solver and the root that it chose.
type attempt struct {
	solver
	root choice
}

func (f Family) attempt(s solver) attempt {
	if f.Groups.Lo == 0 {
		root := s.choose(1, s.start, f.Depth)
		return attempt{s, root}
	}
	root := choice{end: s.start}
	if f.Groups.Lo == 1 {
		root = s.choose(1, s.start, f.Depth-1)
	}
	groups := flat.Span{Lo: max(2, f.Groups.Lo), Hi: min(f.Groups.Hi, s.window(s.start))}
	root = s.improve(root, 1, s.start, f.Depth, groups)
	return attempt{s, root}
}

// proposal builds the attempt's tree. That repeats only searches that were
// finished, so it needs no allowance.
func (a attempt) proposal(proven bool) strategy.Proposal {
	work := a.meter.Spent() + 1
	a.meter = unmetered()
	return strategy.Proposal{Trees: []layout.Tree{a.build(a.root, 1, a.start)}, Proven: proven, Work: work}
}

func unmetered() *budget.Meter { return budget.New(context.Background(), math.MaxInt64-1) }

// Count returns the family's most pages for each of the ascending first windows,
// on all cores. Many of them are read from one table, and a few share a memo.
func (f Family) Count(ctx context.Context, firstWindows []int64, effort strategy.Effort) ([]int64, error) {
	if err := flat.CheckAscending(firstWindows); err != nil || len(firstWindows) == 0 {
		return nil, err
	}
	largest := firstWindows[len(firstWindows)-1]
	if largest > f.provable(effort) || f.Groups.Lo > firstWindows[0] || f.Depth > countedDepth {
		return nil, strategy.Decline("a proof is not certain for every first window")
	}
	if int64(len(firstWindows)) > flat.Likely(largest) && largest <= largestTabled && f.Groups.Lo < 2 {
		return f.tabulate(ctx, firstWindows)
	}
	shared := newMemo(min(int64(len(firstWindows)), 100) * 4 * largest * int64(max(0, f.Depth-2)))
	pages := make([]int64, len(firstWindows))
	return pages, parallel.For(ctx, len(pages), func(i int) {
		m := firstWindows[i]
		s := solver{ruler: newRuler(window.Harmonic(m)), memo: shared, meter: budget.New(ctx, math.MaxInt64-1)}
		if f.Groups.Lo == 0 {
			pages[i] = s.reach(1, m, f.Depth) - m // no need to find the shallowest
		} else {
			pages[i] = f.attempt(s).root.end - m
		}
	})
}
