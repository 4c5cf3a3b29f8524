package carrier

import (
	"cmp"
	"math"
	"slices"

	"github.com/subchan/subchan/core/internal/arith"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/media"
)

// A transport stream has packets of TSPacket bytes, of which TSDatagram fit in UDP. Those
// are the usual sizes of bare pages.
const (
	TSPacket   = 188
	TSDatagram = 7 * TSPacket
)

const (
	// slightPadding is a cost of padding that is too small to choose a size by.
	slightPadding = 1.01

	// Sizes that cut an item into up to mostParts equal pages are offered, for the mostCut
	// items that need most.
	mostParts = 12
	mostCut   = 6
)

// usualPageSize returns the largest of the usual sizes whose padding costs under 1%,
// or else the one whose padding costs least. It keeps to sizes that leave room for
// every minimum gap and, at a given channel rate, for a slot within every deadline.
func usualPageSize(files []media.Item, channelRate int64) int64 {
	var (
		smallest, largest int64 = TSDatagram, 0
		lo, hi            int64 = 1, math.MaxInt64
	)
	for i := range files {
		it := &files[i]
		smallest = min(smallest, it.Size)
		largest = max(largest, it.Size)
		lo = max(lo, RoomyPage(it))
		if channelRate > 0 && it.Every > 0 {
			hi = min(hi, int64(min(it.Every.Seconds()*float64(channelRate)/8, media.MaxBytes)))
		}
	}
	if largest >= TSPacket { // only where all tables are small are pages under a packet
		smallest = max(smallest, TSPacket)
	}
	var best int64
	leastPadding := math.Inf(1)
	for _, size := range []int64{TSDatagram, TSPacket, smallest} {
		size = max(lo, min(size, hi))
		if cost := max(slightPadding, Padding(files, size)); cost < leastPadding {
			best, leastPadding = size, cost
		}
	}
	return best
}

// otherPageSizes returns round sizes, and those that cut the costliest files evenly.
func otherPageSizes(files []media.Item, usual int64) []int64 {
	var common int64
	for i := range files {
		common = layout.GCD(layout.GCD(common, files[i].Size), files[i].Section)
	}
	sizes := []int64{TSDatagram, TSPacket, common, 1024, 512, 256, 128, 64, 32, 16, 8, 4, 2, 1, 768, 384, 192, 96, 48, 24, 12, 6, 3}
	for _, i := range Costliest(len(files), mostCut, func(i int) float64 { return relativeNeed(&files[i]) }) {
		it := &files[i]
		unit := cmp.Or(it.Section, it.Size)
		fewest := int64(1)
		if it.MinGap > 0 && it.Section == 0 { // whose smallest pages make the shortest slots
			fewest = max(1, it.Size/SmallestPage(it)-mostParts)
		}
		for parts := range int64(mostParts) {
			sizes = append(sizes, arith.CeilDiv(unit, parts+1), arith.CeilDiv(unit, parts+fewest))
		}
	}
	return slices.DeleteFunc(sizes, func(size int64) bool { return size > max(TSDatagram, 2*usual) })
}

// Costliest returns the numbers of the n that cost most among so many items, the costliest first.
func Costliest(items, n int, cost func(item int) float64) []int {
	var (
		most  []int
		costs []float64
	)
	for i := range items {
		c, at := cost(i), len(costs)
		for at > 0 && costs[at-1] < c {
			at--
		}
		if at < n {
			most = slices.Insert(most[:min(len(most), n-1)], at, i)
			costs = slices.Insert(costs[:min(len(costs), n-1)], at, c)
		}
	}
	return most
}

// Padding returns how many times their own rate some files take in pages of a size.
func Padding(files []media.Item, pageSize int64) float64 {
	var padded, bare float64
	for i := range files {
		unit, need := cmp.Or(files[i].Section, files[i].Size), relativeNeed(&files[i])
		padded += float64(arith.CeilDiv(unit, pageSize)*pageSize) / float64(unit) * need
		bare += need
	}
	return padded / bare
}

// relativeNeed returns a file's bits per second or, if it has a weight, a number that they
// are in proportion to.
func relativeNeed(it *media.Item) float64 {
	if it.Every > 0 {
		return TableNeed(it)
	}
	return math.Sqrt(float64(it.Size) * it.Weight)
}

// TableNeed returns the bits per second of an item that has a period.
func TableNeed(it *media.Item) float64 {
	if it.Rate.Count > 0 {
		return 8 * float64(it.Size) * float64(it.Rate.Count) / float64(it.Rate.Seconds)
	}
	return 8 * float64(it.Size) / it.Every.Seconds()
}

// SmallestPage returns the size below which a table has too many pages to keep its
// minimum gap within its deadline, however fast the link.
func SmallestPage(it *media.Item) int64 {
	if it.MinGap == 0 || it.Section > 0 {
		return 1
	}
	return arith.CeilDiv(it.Size, int64((it.Every-1)/it.MinGap))
}

// RoomyPage returns a size at which a table's turns are twice its minimum gap, if any
// is. Nearer to the gap, it takes a much faster link to fit whole slots between them.
// Above one packet, the size is of whole packets.
func RoomyPage(it *media.Item) int64 {
	if it.MinGap == 0 || it.Section > 0 {
		return 1
	}
	size := arith.CeilDiv(it.Size, max(1, int64(it.Every/it.MinGap)/2))
	if size > TSPacket {
		size = arith.CeilDiv(size, TSPacket) * TSPacket
	}
	return size
}
