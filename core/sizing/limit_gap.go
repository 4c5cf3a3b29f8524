package sizing

import (
	"context"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/internal/arith"
	"github.com/subchan/subchan/core/internal/carrier"
	"github.com/subchan/subchan/core/media"
)

// Below a bandwidth that keeps the minimum gaps, at most so many ranges of others are
// looked at, and so many of those put to the contest.
const (
	mostRanges  = 200
	rangeTrials = 5

	// After a miss, the next range to be tried ends at least this share higher, and twice
	// as much after each further miss. Within a range, it is a part of this that counts.
	rangeStep = 0.004
)

// gapLimit keeps apart the transmissions of each item that has a MinGap. The content has the
// item's pages take turns, and the evaluator checks the gaps.
type gapLimit struct{ plainLimit }

func newGapLimit(q *Question) limit {
	if !(content.Spec{Items: q.Items}).HasMinGap() {
		return nil
	}
	return gapLimit{}
}

func (gapLimit) setting() Setting { return Items }

func (gapLimit) needsTrees() bool { return true }

// settle refuses pages in which some item cannot keep its gap on any link that is allowed.
func (gapLimit) settle(s *Setup) error {
	size := s.PageBytes()
	for i := range s.Items {
		if it := &s.Items[i]; it.MinGap > 0 && size > 0 && size < carrier.SmallestPage(it) {
			return Errorf("%s: %s has %d pages, which cannot all come within %s and be %s apart; try a %s of %d",
				Items, s.ItemName(i), arith.CeilDiv(it.Size, size), short(it.Every), short(it.MinGap), PageSize, carrier.RoomyPage(it))
		}
	}
	if s.asked.Link.ChannelRate == 0 && s.PageDuration == 0 { // so the slots are not settled
		return nil
	}
	item := s.crowded()
	isRoomy := func(other Setup) bool { return other.crowded() < 0 }
	if item < 0 || s.picksFilePages() && slices.ContainsFunc(slices.Collect(s.otherPageSizes), isRoomy) {
		return nil
	}
	return Errorf("%s: %s cannot keep its min_gap in slots this long; give faster channels.%s", Items, s.ItemName(item), s.moreRoom(item))
}

// crowded returns an item whose minimum gap cannot be kept on a setup, or -1 if there is none.
func (s *Setup) crowded() int {
	for i := range s.Items {
		if s.Items[i].MinGap > 0 && s.Slot() != nil && s.PageBytes() > 0 && math.IsInf(s.ItemDensity(i, 0), 1) {
			return i
		}
	}
	return -1
}

// moreRoom says what pages would make a crowded item's gap easier to keep, if the question gave
// smaller ones.
func (s *Setup) moreRoom(item int) string {
	if item < 0 || s.PageDuration > 0 || s.picksFilePages() {
		return ""
	}
	size := carrier.RoomyPage(&s.Items[item])
	if size <= s.PageBytes() {
		return ""
	}
	return fmt.Sprintf(" Pages of %d bytes would leave it more room.", size)
}

// hasUnevenGaps reports whether a link below the least that a search finds may fit too.
func (s *Setup) hasUnevenGaps() bool {
	return s.PageSize > 0 && !s.HasFileTables() && s.HasMinGap() && !s.HasTitle()
}

// gapRanges yields ranges of bandwidths from lo to hi, in order, that are worth a search.
//
// A minimum gap is rounded up to whole slots, so a slightly faster link can need a slot more
// for it, and be harder. A range ends at a rate where some gap is just whole slots, so within
// one a faster link is easier. It is worth a search if the page bound allows its end.
func (s *Setup) gapRanges(lo, hi int64) iter.Seq2[int64, int64] {
	channels := int64(max(1, s.asked.Link.Channels))
	var steps []float64 // the channel rates at which one slot is just a gap
	for _, it := range s.Items {
		if it.MinGap > 0 {
			steps = append(steps, 8*float64(s.WireBytes())/it.MinGap.Seconds())
		}
	}
	slices.Sort(steps)
	steps = slices.Compact(steps)
	return func(yield func(int64, int64) bool) {
		for from, n := lo, 0; from <= hi && n < mostRanges; n++ {
			to := hi
			for _, step := range steps {
				slots := math.Ceil(digits.Round(float64(from/channels)/step, 12, math.Round))
				to = min(to, max(from, int64(min(digits.Round(slots*step, 12, math.Round), media.MaxBytes))*channels+channels-1))
			}
			if s.onBandwidth(to).Load() <= full && !yield(from, to) {
				return
			}
			from = to + 1
		}
	}
}

// leastKeepingGaps looks for the least bandwidth from lo to hi for tables with minimum gaps.
func (s solver) leastKeepingGaps(ctx context.Context, lo, hi int64) finding {
	k := s.linkParameter()
	k.tolerance = rangeStep / 2
	var (
		next   float64
		misses int
	)
	for k.min, k.max = range s.gapRanges(max(lo, k.min), hi) {
		if misses == rangeTrials || ctx.Err() != nil {
			break
		}
		if float64(k.max) < next && k.max < hi {
			continue
		}
		if t := s.probe(ctx, k.at(k.max)); t.fits() {
			bound := k.first(full, k.min)
			if lowest := s.probe(ctx, k.at(bound)); lowest.fits() {
				return finding{probe: probe{lowest, bound}}
			}
			return s.search(ctx, k, &probe{t, k.max})
		}
		next = float64(k.max) * (1 + math.Ldexp(rangeStep, misses))
		misses++
	}
	return failure(s.Setup, errTooNarrow)
}
