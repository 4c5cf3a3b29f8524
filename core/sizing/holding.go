package sizing

import (
	"cmp"
	"math"

	"github.com/subchan/subchan/core/internal/arith"
	"github.com/subchan/subchan/core/internal/carrier"
)

const (
	// A title is taken in so many stretches of constant bitrate to estimate its holding.
	holdingStretches = 96

	// A share or a lookahead is estimated in so many steps, from so small a part of the title up.
	holdingSteps = 14
	leastPart    = 1.1253517471925912e-07 // e⁻¹⁶
)

// A holding estimates the share of a title that an average viewer holds.
type holding struct {
	opening, length float64
	shares          [holdingStretches]float64 // of the title, in each stretch after the opening
}

func (s *Setup) holding(item int) *holding {
	n := s.need(item, 1)
	h := &holding{length: n.length}
	whole := n.openingBits
	for i := range h.shares {
		if n.segments == nil {
			h.shares[i] = n.bitrate * n.length / holdingStretches
		}
		whole += h.shares[i]
	}
	for _, s := range n.segments {
		h.shares[int(min(s.start/n.length*holdingStretches, holdingStretches-1))] += s.bits
		whole += s.bits
	}
	for i := range h.shares {
		h.shares[i] /= whole
	}
	h.opening = n.openingBits / whole
	return h
}

// peak returns the most that is held at any time with some lookahead, which is 0 for no limit.
func (h *holding) peak(seconds float64) (most float64) {
	lookahead := cmp.Or(seconds/(h.length/holdingStretches), math.Inf(1))
	for t := range holdingStretches {
		var held float64
		for i := t; i < holdingStretches && float64(i-t) < lookahead; i++ {
			// Pages are recorded for the time until they are due, or the lookahead if that is
			// shorter, and have come with a chance that grows evenly over that time.
			ahead, window := float64(i-t), min(float64(i)+0.5, lookahead)
			part := min(1, window-ahead)
			held += h.shares[i] * part * (1 - (ahead+part/2)/window)
		}
		most = max(most, held)
	}
	return h.opening + most
}

// lookaheadFor returns the longest lookahead at which the peak is within a share, in seconds. That
// is 0 if any will do.
func (h *holding) lookaheadFor(share float64) float64 {
	if h.peak(0) <= share {
		return 0
	}
	_, part := arith.Bisect(leastPart, 1, holdingSteps, func(part float64) bool { return h.peak(h.length*part) > share })
	return h.length * part
}

// leastStorage estimates the least share of each title that a receiver must hold for the
// items to fit the setup's link. A title with no limit is let wait a tenth of its length.
func (s Setup) leastStorage() float64 {
	s = s.unlimited()
	link := cmp.Or(float64(s.Bandwidth), float64(s.Channels))
	_, least := arith.Bisect(leastPart, 1, holdingSteps, func(share float64) bool {
		var need float64
		for i, it := range s.Items {
			if !it.IsTitle() {
				need += carrier.TableNeed(&it)
				continue
			}
			n := s.need(i, joinRatio)
			n.lookahead = cmp.Or(s.holding(i).lookaheadFor(firstFill*share), n.lookahead)
			need += n.at(cmp.Or(it.MaxWait.Seconds(), n.length/10) + n.head)
		}
		return need*closeEnough <= link
	})
	return least
}
