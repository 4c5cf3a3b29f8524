package sizing

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/media"
)

// Where a list of files leaves the page size open, sizing begins with a usual one. If that
// costs more than a little, it ranks other sizes by what the page bound allows them, and
// plans with the most promising.
const (
	// A transport stream has packets of tsPacket bytes, of which tsDatagram fit in UDP.
	tsPacket   = 188
	tsDatagram = 7 * tsPacket

	// Another size must beat a usual one by this factor.
	usualBonus = 1.02

	// On a given link, sizes that load it no more than this are all likely to fit. Of those, sizes
	// that pad by no more than this factor are preferred.
	easyLoad     = 0.95
	lightPadding = 1.05

	// The sizes that are ranked, times the items, stay within rankingWork, but there may be
	// leastRanked. Up to mostPlanned of them are put to the contest.
	rankingWork = 20_000
	leastRanked = 12
	mostPlanned = 6

	// Smaller pages may number finerPages, or finerRatio times as many as the usual ones.
	finerPages = 200_000
	finerRatio = 8

	// Sizes that cut an item into up to mostParts equal pages are ranked, for the mostCut
	// items that need most.
	mostParts = 12
	mostCut   = 6

	// packetStep is the step between the sizes that are ranked for a transport.
	packetStep = 64
)

// usualPageSize returns the largest of the usual sizes whose padding costs under 1%,
// or else the one whose padding costs least. It keeps to sizes that leave room for
// every minimum gap and, at a given channel rate, for a slot within every deadline.
func usualPageSize(spec content.Spec) int64 {
	smallest, largest, lo, hi := int64(tsDatagram), int64(0), int64(1), int64(math.MaxInt64)
	for _, it := range spec.Items {
		smallest, largest, lo = min(smallest, it.Size), max(largest, it.Size), max(lo, roomyPage(it))
		if spec.ChannelRate > 0 && it.HasPeriod() {
			hi = min(hi, int64(min(it.Every.Seconds()*float64(spec.ChannelRate)/8, media.MaxBytes)))
		}
	}
	if spec.Whole {
		return largest
	}
	if largest >= tsPacket { // only where all tables are small are pages under a packet
		smallest = max(smallest, tsPacket)
	}
	var best int64
	for _, size := range []int64{tsDatagram, tsPacket, smallest} {
		if size = max(lo, min(size, hi)); best == 0 || padding(spec.Items, best) > max(closeEnough, padding(spec.Items, size)) {
			best = size
		}
	}
	return best
}

// padding returns how many times their own rate some files take in pages of a size.
func padding(files []media.Item, pageSize int64) float64 {
	var padded, bare float64
	for _, it := range files {
		unit, need := cmp.Or(it.Section, it.Size), relativeNeed(it)
		padded, bare = padded+float64((unit+pageSize-1)/pageSize*pageSize)/float64(unit)*need, bare+need
	}
	return padded / bare
}

// relativeNeed returns a file's bits per second or, if it has a weight, a number that they
// are in proportion to.
func relativeNeed(it media.Item) float64 {
	if it.HasPeriod() {
		return tableNeed(it)
	}
	return math.Sqrt(float64(it.Size) * it.Weight)
}

// picksFilePages reports whether there are only files, and the question leaves their pages open.
func (p *posed) picksFilePages() bool {
	return p.kind == someItems && !p.HasTitle() && p.Question.Pages.Size == 0 && p.Question.Pages.Duration == 0
}

// otherPageSizes returns the setup with each size that is worth ranking, but its own.
func (p *posed) otherPageSizes() (setups []Setup) {
	var (
		most      = max(leastRanked, rankingWork/len(p.Items))
		mostPages = max(finerPages, finerRatio*p.pageCount())
		smallest  int64
		seen      = map[int64]bool{p.PageSize: true}
	)
	for _, it := range p.Items {
		smallest = max(smallest, smallestPage(it))
	}
	for _, size := range p.sizesToRank(most) {
		if size < smallest || seen[size] || len(setups) == most || p.sized(size).pageCount() > min(mostPages, MaxPages) {
			continue
		}
		setup, err := p.sized(size), error(nil)
		if seen[size] = true; p.Transport != "" {
			setup.Content, err = content.Cut(setup.Spec)
		}
		if err == nil { // or else a file table would not fit
			setups = append(setups, setup)
		}
	}
	return setups
}

// sizesToRank returns page sizes, those first that matter most if only some are ranked.
func (p *posed) sizesToRank(most int) (sizes []int64) {
	if p.Whole {
		return sharedSizes(p.Items, p.PageSize, most)
	}
	if p.Transport != "" {
		for size := int64(packetStep); size < p.PageSize; size += packetStep {
			sizes = append(sizes, size)
		}
		return sizes
	}
	var common int64
	for _, it := range p.Items {
		common = layout.GCD(layout.GCD(common, it.Size), it.Section)
	}
	sizes = []int64{tsDatagram, tsPacket, common, 1024, 512, 256, 128, 64, 32, 16, 8, 4, 2, 1, 768, 384, 192, 96, 48, 24, 12, 6, 3}
	costliest := slices.SortedStableFunc(slices.Values(p.Items), func(a, b media.Item) int { return cmp.Compare(relativeNeed(b), relativeNeed(a)) })
	for _, it := range costliest[:min(len(costliest), mostCut)] {
		unit, fewest := cmp.Or(it.Section, it.Size), int64(1)
		if it.MinGap > 0 && it.Section == 0 { // whose smallest pages make the shortest slots
			fewest = max(1, it.Size/smallestPage(it)-mostParts)
		}
		for parts := range int64(mostParts) {
			sizes = append(sizes, (unit+parts)/(parts+1), (unit+parts+fewest-1)/(parts+fewest))
		}
	}
	return slices.DeleteFunc(sizes, func(size int64) bool { return size > max(tsDatagram, 2*p.PageSize) })
}

// sharedSizes returns about so many sizes of page for whole items: those that just hold all
// items up to some deadline, and then a range from the largest item's size up.
func sharedSizes(items []media.Item, largest int64, n int) (sizes []int64) {
	const widest = 32 // times the largest item, by when a page is filled to within a few percent
	var sum int64
	items = slices.SortedStableFunc(slices.Values(items), func(a, b media.Item) int { return cmp.Compare(a.Every, b.Every) })
	for i, it := range items {
		if sum = min(sum+it.Size, media.MaxBytes); sum > largest && len(sizes) < n/2 && (i+1 == len(items) || items[i+1].Every != it.Every) {
			sizes = append(sizes, sum)
		}
	}
	ratio := math.Pow(min(widest, float64(sum)/float64(largest)), 1/float64(n-len(sizes)))
	for size := float64(largest); len(sizes) < n; {
		size *= ratio
		sizes = append(sizes, min(int64(math.Ceil(size)), sum))
	}
	return sizes
}

// A rankedSize is a solver for pages of one size, and the least cost that the page bound
// allows them.
type rankedSize struct {
	solver
	bound float64

	padding float64 // at least lightPadding, and just that unless the link is given
}

// chooseFilePages is find for files, with the page size as a second unknown.
func (s solver) chooseFilePages(ctx context.Context) finding {
	usual := s.find(ctx)
	best, cost := usual, s.cost(usual)
	tolerance, toBeat := closeEnough, cost/usualBonus
	switch {
	case s.Whole: // for which no size is usual
		tolerance, toBeat = 1, cost
	case s.unknown == ShortestWait: // where a single period can be twice as far out as the mean
		tolerance, toBeat = math.Sqrt(closeEnough), cost/closeEnough
	}
	if errors.Is(usual.fault, errTooNarrow) || toBeat <= s.leastCost() && cost <= cmp.Or(s.enough, cost) {
		return usual
	}
	ranked := s.rankPageSizes(tolerance)
	plan := func(isWorthwhile func(cost float64) bool) {
		for i, planned := 0, 0; i < len(ranked) && planned < mostPlanned && cost > s.enough && ctx.Err() == nil; i++ {
			if r := &ranked[i]; isWorthwhile(r.bound) {
				f := r.findBelow(ctx, cost)
				if r.bound, planned = math.Inf(1), planned+1; isWorthwhile(s.cost(f)) || s.cost(f) <= s.enough {
					best, cost, toBeat = f, s.cost(f), s.cost(f)/tolerance
				}
			}
		}
	}
	plan(func(cost float64) bool { return cost < toBeat && (s.unknown != Fit || cost <= full) })
	plan(func(cost float64) bool { return cost <= s.enough }) // for which a small gain may do
	if best.PageSize != usual.PageSize && !s.Whole {
		best.notes = append(best.notes, pagesPicked{best.PageSize, usual.trial, s.unknown})
	}
	return best
}

// findBelow is find, but may give up on what costs as much as some other size. Other pages
// gain more than a longer search does, so the strategies work at one level of effort less.
func (r rankedSize) findBelow(ctx context.Context, cost float64) finding {
	if r.unknown == LeastBandwidth && r.HasMinGap() && cost <= media.MaxBytes {
		return r.quickly().leastKeepingGaps(ctx, int64(r.bound), int64(cost)-1)
	}
	return r.quickly().find(ctx)
}

// rankPageSizes returns the other sizes, the most promising first. Of those that are within a
// factor of the best, larger pages come first.
func (s solver) rankPageSizes(tolerance float64) (ranked []rankedSize) {
	least := math.Inf(1)
	for _, s.Setup = range s.otherPageSizes() {
		r := rankedSize{s, s.costBound(), lightPadding}
		if s.unknown == Fit && !s.Whole {
			r.padding = max(lightPadding, padding(s.Items, s.PageSize))
		}
		ranked, least = append(ranked, r), min(least, r.bound)
	}
	good := least * tolerance
	if s.unknown == Fit && !s.Whole {
		good = max(good, easyLoad)
	}
	rank := func(r rankedSize) float64 {
		if !s.Whole && (r.PageSize == tsPacket || r.PageSize == tsDatagram) && r.bound <= max(good, least*tolerance*tolerance) {
			return 0
		}
		return max(r.bound, good)
	}
	slices.SortStableFunc(ranked, func(a, b rankedSize) int {
		return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a.padding, b.padding), cmp.Compare(b.PageSize, a.PageSize))
	})
	return ranked
}

// cost returns the value of the unknown in a finding, which is infinite if that does not fit.
func (s solver) cost(f finding) float64 {
	switch {
	case !f.fits():
		return math.Inf(1)
	case s.unknown == Fit:
		return 0
	case s.unknown == ShortestWait:
		return f.meanWait()
	}
	return float64(f.Bandwidth)
}

// leastCost returns the cost that no pages can beat.
func (s solver) leastCost() float64 {
	if s.unknown.isLink() {
		return s.NeedForDeadlines()
	}
	return s.Floor()
}

// costBound returns the least cost that the page bound allows. On a given link that is the load.
func (s solver) costBound() float64 {
	switch s.unknown {
	case Fit:
		return s.load()
	case FewestChannels:
		return math.Ceil(s.load()*float64(s.Channels)/full) * s.Rate()
	case ShortestWait:
		k := newWaits(s.Setup).parameter(s.Setup)
		if setup := k.at(k.first(full, k.guess)); setup.load() <= full {
			return trial{Setup: setup}.meanWait()
		}
		return math.Inf(1)
	}
	k := s.linkParameter()
	bound := k.first(full, k.min)
	if s.HasMinGap() {
		for k.min, k.max = range s.gapRanges(k.min, bound) {
			return float64(k.first(full, k.min))
		}
	}
	return float64(bound)
}
