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

// belowGaps looks below a bandwidth that was found for tables with minimum gaps.
func (s solver) belowGaps(ctx context.Context, k parameter, found finding) finding {
	trials := 0
	for k.min, k.max = range s.gapRanges(k.min, found.value-1) {
		if trials++; trials > rangeTrials || ctx.Err() != nil {
			break
		}
		if t := s.probe(ctx, k.at(k.max)); t.fits() {
			return s.search(ctx, k, &probe{t, k.max})
		}
	}
	return found
}
