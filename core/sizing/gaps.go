package sizing

import (
	"context"
	"iter"
	"math"
	"slices"

	"github.com/subchan/subchan/core/internal/digits"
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

// smallestPage returns the size below which a table has too many pages to keep its
// minimum gap within its deadline, however fast the link.
func smallestPage(it media.Item) int64 {
	if it.MinGap == 0 || it.Section > 0 {
		return 1
	}
	pages := int64((it.Every - 1) / it.MinGap)
	return (it.Size + pages - 1) / pages
}

// roomyPage returns a size at which a table's turns are twice its minimum gap, if any
// is. Nearer to the gap, it takes a much faster link to fit whole slots between them.
// Above one packet, the size is of whole packets.
func roomyPage(it media.Item) int64 {
	if it.MinGap == 0 || it.Section > 0 {
		return 1
	}
	pages := max(1, int64(it.Every/it.MinGap)/2)
	size := (it.Size + pages - 1) / pages
	if size > tsPacket {
		size = (size + tsPacket - 1) / tsPacket * tsPacket
	}
	return size
}

// crowded returns an item whose minimum gap cannot be kept on a setup, or -1 if there is
// none, and a larger page size that would make that easier, or 0.
func (s Setup) crowded() (item int, larger int64) {
	for i, it := range s.Items {
		if it.MinGap > 0 && s.Slot() != nil && s.PageBytes() > 0 && math.IsInf(s.ItemDensity(i, 0), 1) {
			if size := roomyPage(it); size > s.PageBytes() && s.PageDuration == 0 {
				larger = size
			}
			return i, larger
		}
	}
	return -1, 0
}

// gapRanges yields ranges of bandwidths from lo to hi, in order, that are worth a search.
//
// A minimum gap is rounded up to whole slots, so a slightly faster link can need a slot more
// for it, and be harder. A range ends at a rate where some gap is just whole slots, so within
// one a faster link is easier. It is worth a search if the page bound allows its end.
func (p *posed) gapRanges(lo, hi int64) iter.Seq2[int64, int64] {
	channels := int64(max(1, p.Question.Link.Channels))
	var steps []float64 // the channel rates at which one slot is just a gap
	for _, it := range p.Items {
		if it.MinGap > 0 {
			steps = append(steps, 8*float64(p.WireBytes())/it.MinGap.Seconds())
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
			if p.onBandwidth(p.Setup, to).load() <= full && !yield(from, to) {
				return
			}
			from = to + 1
		}
	}
}

// leastKeepingGaps looks for the least bandwidth from lo to hi for tables with minimum gaps.
func (s solver) leastKeepingGaps(ctx context.Context, lo, hi int64) finding {
	k, misses := s.linkParameter(), 0
	k.tolerance = rangeStep / 2
	var next float64
	for k.min, k.max = range s.gapRanges(lo, hi) {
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
		if next, misses = float64(k.max)*(1+math.Ldexp(rangeStep, misses)), misses+1; misses == rangeTrials || ctx.Err() != nil {
			break
		}
	}
	return failure(s.Setup, errTooNarrow)
}

// linkParameter returns the bandwidth of tables in pages of a known size.
func (p *posed) linkParameter() parameter {
	floor := max(1, int64(p.Question.Link.Channels), p.bandwidthFor(1))
	return parameter{min: floor, max: media.MaxBytes, guess: floor, at: func(bandwidth int64) Setup { return p.onBandwidth(p.Setup, bandwidth) }}
}
