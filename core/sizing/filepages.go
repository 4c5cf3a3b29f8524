package sizing

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/internal/carrier"
)

// Where a list of files leaves the page size open, sizing begins with the carrier's own. If that
// costs more than a little, it ranks the carrier's other sizes by what the page bound allows them,
// and plans with the most promising.
const (
	// Of sizes that all fit easily, those that pad by no more than this factor are preferred.
	lightPadding = 1.05

	// The sizes that are ranked, times the items, stay within rankingWork, but there may be
	// leastRanked. Up to mostPlanned of them are put to the contest.
	rankingWork = 20_000
	leastRanked = 12
	mostPlanned = 6

	// Smaller pages may number finerPages, or finerRatio times as many as the usual ones.
	finerPages = 200_000
	finerRatio = 8
)

// A pageRule says how a goal weighs page sizes for files against each other.
type pageRule struct {
	// Another size must beat the best so far by the factor tolerance, and the carrier's usual
	// one by usualBonus.
	tolerance, usualBonus float64

	// easy, if it is not 0, is a bound up to which all sizes are likely to do equally well.
	easy float64
}

// picksFilePages reports whether there are only files, and the question leaves their pages open.
func (s *Setup) picksFilePages() bool {
	return s.asked.Pages.Size == 0 && s.asked.Pages.Duration == 0 && !s.HasTitle()
}

// otherPageSizes yields the setup with each size that is worth ranking, but its own.
func (s *Setup) otherPageSizes(yield func(Setup) bool) {
	var (
		left      = max(leastRanked, rankingWork/len(s.Items))
		mostPages = min(max(finerPages, finerRatio*s.pageCount()), MaxPages)
		seen      = map[int64]bool{s.PageSize: true}
		smallest  int64
	)
	for i := range s.Items {
		smallest = max(smallest, carrier.SmallestPage(&s.Items[i]))
	}
	for _, size := range s.Carrier().OtherPageSizes(left) {
		other := s.sized(size)
		if size < smallest || seen[size] || other.pageCount() > mostPages {
			continue
		}
		seen[size] = true
		if s.HasFileTables() {
			var err error
			if other.Content, err = content.Cut(other.Spec); err != nil {
				continue // a file table would not fit
			}
		}
		left--
		if !yield(other) || left == 0 {
			return
		}
	}
}

// A rankedSize is a solver for pages of one size, and the least cost that the page bound
// allows them.
type rankedSize struct {
	solver
	bound   float64
	padding float64 // 0 unless the rule has an easy bound
}

// chooseFilePages is find for files, with the page size as a second unknown.
func (s solver) chooseFilePages(ctx context.Context) finding {
	rule := s.goal.pageRule()
	hasUsual := s.Carrier().IsUsual(s.PageSize)
	if !hasUsual {
		rule = pageRule{tolerance: 1, usualBonus: 1}
	}
	usual := s.find(ctx)
	best, cost := usual, s.cost(&usual)
	toBeat := cost / rule.usualBonus
	if toBeat <= s.goal.floor(&s.Setup) && cost <= cmp.Or(s.enough, cost) {
		return usual
	}
	ranked := s.rankPageSizes(ctx, rule)
	plan := func(isWorthwhile func(cost float64) bool) {
		planned := 0
		for i := range ranked {
			r := &ranked[i]
			if planned == mostPlanned || cost <= s.enough || ctx.Err() != nil {
				return
			} else if !isWorthwhile(r.bound) {
				continue
			}
			// Other pages gain more than a longer search does, so this one gets less effort.
			f := s.goal.findWithin(ctx, r.quickly(), r.bound, cost)
			r.bound = math.Inf(1) // so that it is not planned again
			planned++
			if c := s.cost(&f); isWorthwhile(c) || c <= s.enough {
				best, cost = f, c
				toBeat = c / rule.tolerance
			}
		}
	}
	plan(func(cost float64) bool { return cost < toBeat })
	plan(func(cost float64) bool { return cost <= s.enough }) // for which a small gain may do
	if hasUsual && best.PageSize != usual.PageSize {
		best.notes = append(best.notes, s.pagesPicked(best.PageSize, &usual.trial))
	}
	return best
}

// rankPageSizes returns the other sizes, the most promising first. Of those that are about as
// good as the best, usual sizes come first, and then those that pad little, and then larger ones.
func (s solver) rankPageSizes(ctx context.Context, rule pageRule) (ranked []rankedSize) {
	least := math.Inf(1)
	for other := range s.otherPageSizes {
		if ctx.Err() != nil {
			return nil
		}
		r := rankedSize{solver: s, bound: s.goal.bound(&other)}
		r.Setup = other
		if rule.easy > 0 {
			r.padding = max(lightPadding, carrier.Padding(s.Items, other.PageSize))
		}
		ranked = append(ranked, r)
		least = min(least, r.bound)
	}
	good := max(least*rule.tolerance, rule.easy)
	rank := func(r *rankedSize) float64 {
		if s.Carrier().IsUsual(r.PageSize) && r.bound <= max(good, least*rule.tolerance*rule.tolerance) {
			return 0
		}
		return max(r.bound, good)
	}
	slices.SortStableFunc(ranked, func(a, b rankedSize) int {
		return cmp.Or(cmp.Compare(rank(&a), rank(&b)), cmp.Compare(a.padding, b.padding), cmp.Compare(b.PageSize, a.PageSize))
	})
	return ranked
}

// cost returns the value of the unknown in a finding, which is infinite if that does not fit.
func (s *solver) cost(f *finding) float64 {
	if !f.fits() {
		return math.Inf(1)
	}
	return s.goal.cost(&f.trial)
}

// pagesPicked says why pages have a size other than the usual one.
func (s *solver) pagesPicked(size int64, usual *trial) string {
	gives := "no layout was found at this rate"
	if usual.fits() {
		gives = s.goal.state(usual)
	}
	return fmt.Sprintf("Pages of %s were picked. With pages of %s, %s.", digits.Count(size, "byte"), digits.Count(usual.PageSize, "byte"), gives)
}
