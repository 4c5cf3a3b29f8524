package simulate

import (
	"iter"
	"math/rand/v2"
	"slices"
)

const (
	// Every arrival is replayed if they listen during at most so many slots together, on
	// all channels. setUpSlots is the cost of setting up one viewer, in slots.
	everySlots, setUpSlots = 40_000_000, 10

	// sampleSlots is about how many slots a default sample watches on all channels, and lossSlots is
	// the same for each kind of loss. A sample has at least one full crowd, and mostViewers limits
	// its size.
	sampleSlots, lossSlots, mostViewers = 50_000_000, 150_000_000, 2000

	// A crowd arrives over at least this part of a viewing.
	leastSpan = 16

	// lossEffort is what it costs to draw a crowd's losses if every packet is lost, as a
	// multiple of watching a slot.
	lossEffort = 50

	// latestClock bounds the first slots of a sample's passes.
	latestClock = 1 << 31
)

// An audience is all the viewers of a replay. They come in crowds, one for each pass.
type audience struct {
	viewers, crowd int

	// span is the slots over which a crowd arrives.
	span int64

	// cycle is the slots whose every arrival is a viewer, or 0 if they are a sample.
	cycle int64
}

// A group says when a crowd arrives.
type group struct {
	clocks   []int64 // each channel's slot when the pass begins
	arrivals []int64 // in order
}

// audience returns the viewers for a replay without loss.
func (b *broadcast) audience(viewers int) audience {
	if viewers == 0 && !b.unsynchronized {
		quick := everySlots / (b.slots*int64(len(b.rotors)) + b.pages/crowdSize + setUpSlots)
		if cycle := commonCycle(b.rotors, quick/b.arrivalsPerSlot()); cycle > 0 {
			crowd := min(int(cycle), mostInCrowd(b.pages))
			return audience{viewers: int(cycle), crowd: crowd, span: int64(crowd), cycle: cycle}
		}
	}
	// If it is quick, a crowd arrives over a whole viewing, and so finds even the rarest
	// pages at any point of their round. A table's pages must always be seen twice.
	span := min(b.slots, max(b.slots/leastSpan+1, sampleSlots/int64(len(b.rotors))-b.slots))
	for _, it := range b.items {
		if !it.isTitle {
			span = max(span, it.start)
		}
	}
	return b.sample(viewers, span, sampleSlots)
}

// lossAudience returns the viewers for a replay with loss. Chance lies in their losses
// more than in their arrivals, so the passes are short.
func (b *broadcast) lossAudience(viewers int, loss float64) audience {
	return b.sample(viewers, b.slots/leastSpan+1, lossSlots/(1+lossEffort*loss))
}

// arrivalsPerSlot is 2 where a viewer can arrive mid-slot and keep half a page.
func (b *broadcast) arrivalsPerSlot() int64 {
	if b.fixedStart || b.HasFileTables() || !b.IsSingle() {
		return 1
	}
	return 2
}

// sample returns so many viewers or, for 0, as many as a budget of slots allows.
func (b *broadcast) sample(viewers int, span int64, budget float64) audience {
	cost := float64((span+b.slots)*int64(len(b.rotors)) + crowdSize*int64(len(b.needs)))
	quick, most := max(1, int(budget/cost)), mostInCrowd(b.pages)
	if viewers == 0 {
		viewers = int(min(int64(quick)*int64(most), mostViewers))
	}
	passes := (viewers-1)/most + 1
	if b.unsynchronized { // only another pass tries the channels in other phases
		passes = max(passes, min(quick, viewers, mostViewers))
	}
	return audience{viewers: viewers, crowd: (viewers-1)/passes + 1, span: span}
}

// crowds yields the group of each pass.
func (b *broadcast) crowds(a audience, random *rand.Rand) iter.Seq[group] {
	return func(yield func(group) bool) {
		for done := 0; done < a.viewers; done += a.crowd {
			next := group{make([]int64, len(b.rotors)), make([]int64, min(a.crowd, a.viewers-done))}
			for c := range next.clocks {
				switch {
				case a.cycle > 0:
					next.clocks[c] = int64(done)
				case c == 0 || b.unsynchronized:
					next.clocks[c] = random.Int64N(latestClock)
				default:
					next.clocks[c] = next.clocks[0]
				}
			}
			for i := range next.arrivals {
				next.arrivals[i] = int64(i)
				if a.cycle == 0 && i > 0 {
					next.arrivals[i] = random.Int64N(a.span)
				}
			}
			slices.Sort(next.arrivals)
			if !yield(next) {
				return
			}
		}
	}
}
