package sizing

import (
	"cmp"
	"context"
	"math"
)

// goals holds the way to find each unknown.
var goals = map[Unknown]goal{
	MostPages:      mostPages{},
	Fit:            fit{},
	ShortestWait:   shortestWait{},
	FewestChannels: fewestChannels{},
	LeastBandwidth: leastBandwidth{},
}

// A goal is all that depends on what a question asks for. It turns its unknown into a
// parameter for the search. A goal embeds givenLink or openLink.
type goal interface {
	// opensLink reports whether the link is the unknown.
	opensLink() bool

	// find looks for the best value of the unknown.
	find(ctx context.Context, s solver) finding

	// findWithin is find, but need not look below a bound, nor as high as a cost.
	findWithin(ctx context.Context, s solver, bound, cost float64) finding

	// cost returns the value of the unknown in a trial that fits. No pages of any size beat
	// floor, and the page bound lets none of the setup's size beat bound.
	cost(t *trial) float64
	floor(s *Setup) float64
	bound(s *Setup) float64

	// pageRule says how page sizes for files are weighed against each other.
	pageRule() pageRule

	// isLastResort reports whether nothing should go untried to fit a trial's windows.
	isLastResort(t *trial) bool

	// isHopeful reports whether the floor leaves room for the deadlines on a likely link.
	isHopeful(s *Setup) bool

	// widest returns a setup with the most channels that the search would have given it, and
	// where says so in words, as in "on up to 1000 channels".
	widest(s Setup) Setup
	where(s *Setup) string

	// state returns a trial's cost as a clause, and notes says what is known of lesser ones.
	state(t *trial) string
	notes(s *solver, f *finding, met bool) []string
}

// shortList is the most pages for which a search spares no strategy.
const shortList = 5000

// anyLink has what most goals have in common.
type anyLink struct{}

func (anyLink) findWithin(ctx context.Context, s solver, _, _ float64) finding { return s.find(ctx) }
func (anyLink) pageRule() pageRule                                             { return pageRule{tolerance: closeEnough, usualBonus: 1.02} }
func (anyLink) notes(*solver, *finding, bool) []string                         { return nil }

func (anyLink) isLastResort(t *trial) bool {
	return t.paging.Demand.Len() <= shortList && !t.HasWaits()
}

// givenLink has the methods of a goal on a link that the question gives.
type givenLink struct{ anyLink }

func (givenLink) opensLink() bool         { return false }
func (givenLink) cost(t *trial) float64   { return t.meanWait() }
func (givenLink) floor(s *Setup) float64  { return s.Floor() }
func (givenLink) bound(*Setup) float64    { return 0 }
func (givenLink) isHopeful(s *Setup) bool { return s.canMeetLimits() }
func (givenLink) widest(s Setup) Setup    { return s }
func (givenLink) where(s *Setup) string   { return "on " + s.DescribeLink() }
func (givenLink) state(t *trial) string   { return "the mean wait is " + Above(t.meanWait()) }

// openLink has the methods of a goal whose unknown is the link.
type openLink struct{ anyLink }

func (openLink) opensLink() bool        { return true }
func (openLink) cost(t *trial) float64  { return cmp.Or(float64(t.Bandwidth), float64(t.Channels)) }
func (openLink) floor(s *Setup) float64 { return s.NeedForDeadlines() }
func (openLink) widest(s Setup) Setup   { return s.onChannels(MaxChannels) }

// mostPages fits as many pages as it can, with no count to reach or of a list.
type mostPages struct{ givenLink }

func (mostPages) find(ctx context.Context, s solver) finding { return s.mostPages(ctx, s.Setup) }

func (mostPages) isLastResort(t *trial) bool { return t.paging.Demand.IsFinite() }

func (s solver) mostPages(ctx context.Context, setup Setup) finding {
	setup.Pages = 0
	t := s.try(ctx, setup)
	return finding{probe{trial: t}, t.outcome.Proof}
}

// fit meets deadlines on a given link.
type fit struct{ givenLink }

func (fit) find(ctx context.Context, s solver) finding {
	t := s.try(ctx, s.Setup)
	if t.fits() || !s.givesWait() {
		return found(t)
	}
	// Part of a video is no use, so the best to be had is a longer wait.
	f := s.shortestWait(ctx, s.Setup, nil)
	if m := s.FirstWindows[0]; f.fits() && f.FirstWindows[0] < m && f.hasPlainWindows() {
		return found(f.relaxed(m))
	}
	return f
}

// cost is 0, since any fit will do. The bound ranks page sizes by how full they make the link.
func (fit) cost(*trial) float64 { return 0 }

func (fit) bound(s *Setup) float64 {
	if load := s.Load(); load <= full {
		return load
	}
	return math.Inf(1)
}

func (fit) pageRule() pageRule { return pageRule{tolerance: closeEnough, usualBonus: 1, easy: 0.95} }

func (fit) isLastResort(t *trial) bool { return !t.HasWaits() }
