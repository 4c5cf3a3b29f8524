package sizing

import (
	"context"
	"math"
	"slices"

	"github.com/subchan/subchan/core/internal/digits"
	"github.com/subchan/subchan/core/media"
)

const (
	// A transport stream has packets of tsPacket bytes, of which tsDatagram fit in UDP.
	tsPacket   = 188
	tsDatagram = 7 * tsPacket

	// Below a bandwidth that keeps the minimum gaps, at most so many others are worked
	// out, and so many of those put to the contest.
	mostIslands  = 200
	islandTrials = 5
)

// tablePageSize returns the largest of the usual sizes whose padding costs under 1%,
// or else the one whose padding costs least. It keeps to sizes that leave room for
// every minimum gap and, at a given channel rate, for a slot within every deadline.
func tablePageSize(tables []media.Item, channelRate int64) int64 {
	smallest, largest, lo, hi := int64(tsDatagram), int64(0), int64(1), int64(math.MaxInt64)
	for _, it := range tables {
		smallest, largest, lo = min(smallest, it.Size), max(largest, it.Size), max(lo, roomyPage(it))
		if channelRate > 0 {
			hi = min(hi, int64(min(it.Every.Seconds()*float64(channelRate)/8, media.MaxBytes)))
		}
	}
	rate := func(pageSize int64) (sum float64) {
		for _, it := range tables {
			sum += float64((it.Size+pageSize-1)/pageSize*pageSize) / it.Every.Seconds()
		}
		return sum
	}
	if largest >= tsPacket { // only where all tables are small are pages under a packet
		smallest = max(smallest, tsPacket)
	}
	var best int64
	for _, size := range []int64{tsDatagram, tsPacket, smallest} {
		if size = max(lo, min(size, hi)); best == 0 || rate(best) > closeEnough*rate(1) && rate(size) < rate(best) {
			best = size
		}
	}
	return best
}

// smallestPage returns the size below which a table has too many pages to keep its
// minimum gap within its deadline, however fast the link.
func smallestPage(it media.Item) int64 {
	if it.MinGap == 0 {
		return 1
	}
	pages := int64((it.Every - 1) / it.MinGap)
	return (it.Size + pages - 1) / pages
}

// roomyPage returns a size at which a table's turns are twice its minimum gap, if any
// is. Nearer to the gap, it takes a much faster link to fit whole slots between them.
// Above one packet, the size is of whole packets.
func roomyPage(it media.Item) int64 {
	if it.MinGap == 0 {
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
			if size := roomyPage(it); size > s.PageBytes() {
				larger = size
			}
			return i, larger
		}
	}
	return -1, 0
}

// belowGaps looks below a bandwidth that was found for tables. A minimum gap is rounded
// up to whole slots and a turn down, so a rate at which a turn has just grown can keep
// the gap although higher ones do not.
func (s solver) belowGaps(ctx context.Context, k parameter, found finding) finding {
	var islands []int64
	spaced := slices.DeleteFunc(slices.Clone(s.Items), func(it media.Item) bool { return it.MinGap == 0 })
	for _, it := range spaced {
		pages := (it.Size + s.PageSize - 1) / s.PageSize
		step := 8 * float64(pages*s.PageSize) / it.Every.Seconds() // for one more slot in a turn
		first := math.Ceil(float64(k.min) / float64(found.Channels) / step)
		for turn := range max(1, mostIslands/len(spaced)) {
			if v := int64(math.Ceil(digits.Round(step*(first+float64(turn)), 12, math.Round))) * int64(found.Channels); v < found.value {
				islands = append(islands, v)
			}
		}
	}
	slices.Sort(islands)
	trials := 0
	for _, v := range slices.Compact(islands) {
		if trials == islandTrials || ctx.Err() != nil {
			break
		}
		if setup := k.at(v); setup.load() <= full {
			if t := s.try(ctx, setup); t.fits() {
				return finding{probe: probe{t, v}}
			}
			trials++
		}
	}
	return found
}
