package simulate

import (
	"iter"
	"math/rand/v2"
	"slices"

	"github.com/subchan/subchan/core/layout"
)

const (
	// By default a replay takes about this many slots on all channels, in at most
	// mostViewers viewers if it samples.
	defaultSlots = 40_000_000
	mostViewers  = 2000

	// setUpSlots is what it costs to seat a viewer, besides wiping the recording.
	setUpSlots = 10

	// sampledTicks is the span of a sample's arrivals: longer than any viewing.
	sampledTicks = 1 << 32
)

// arrivals yields, for each viewer, every channel's clock in ticks when the
// viewer begins to record. If those are all the arrivals that there can be, it
// also returns the cycle that they cover.
func (s *show) arrivals(options Options) (_ iter.Seq[[]int64], cycle int64) {
	step := max(1, s.lead)
	independent := s.plan.Unsynchronized && len(s.trees) > 1
	viewers := int64(options.Viewers)
	if viewers == 0 {
		quick := max(1, defaultSlots/(s.slots*int64(len(s.trees))+s.pages/pagesPerWord+setUpSlots))
		viewers = min(quick, mostViewers)
		if !independent {
			cycle = commonCycle(s.trees, quick*step/ticksPerSlot)
		}
		if cycle > 0 {
			viewers = cycle * ticksPerSlot / step
		}
	}
	return func(yield func([]int64) bool) {
		random := rand.New(rand.NewPCG(options.Seed, 0))
		for i := range viewers {
			clocks := make([]int64, len(s.trees))
			for c := range clocks {
				switch {
				case cycle > 0:
					clocks[c] = i * step
				case c == 0 || independent:
					clocks[c] = random.Int64N(sampledTicks/step) * step
				default:
					clocks[c] = clocks[0]
				}
			}
			if !yield(clocks) {
				return
			}
		}
	}, cycle
}

// commonCycle returns the slots after which every node of the trees is back at
// its first child, or 0 if that is over limit.
func commonCycle(trees []layout.Tree, limit int64) int64 {
	common := int64(1)
	for _, t := range trees {
		isLeaves := func(child layout.Tree) bool { return child.Children() == nil }
		inner := commonCycle(slices.DeleteFunc(t.Children(), isLeaves), limit)
		if inner == 0 || t.Degree() > limit/inner {
			return 0
		}
		own, multiple := t.Degree()*inner, common
		for multiple%own != 0 && multiple <= limit {
			multiple += common
		}
		if common = multiple; common > limit {
			return 0
		}
	}
	return common
}
