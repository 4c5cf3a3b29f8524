package carrier

import (
	"math"

	"github.com/subchan/subchan/core/internal/arith"
)

const (
	// A subchannel holds at least so many pages, or rounding to whole ones would cost too much.
	leastRound = 8

	// More subchannels than this gain next to nothing, unless a break calls for them.
	ampleSubchannels = 64
)

// A Spread is the other way, beside bundles, to keep a break from taking many pages of one block.
// Every channel is split into the same number of subchannels, and each of those sends consecutive
// pages in turn. A break then takes only a few of any pages that are consecutive, wherever they
// begin, and every page keeps its own window. The zero value is no spread.
type Spread struct {
	Subchannels int64

	// Gap, if it is not nil, returns about the fewest slots between two transmissions of a page
	// with some window. That is less than the window where a receiver turns to a channel late.
	Gap func(window int64) int64
}

// NewSpread returns the spread for a break of so many slots, and pages whose windows are all
// at least so long.
func NewSpread(outage, window int64) Spread {
	most := max(1, window/leastRound)
	turns := arith.CeilDiv(outage, most) // that the break takes of each subchannel
	efficient := min(int64(math.Sqrt(float64(max(1, window)))), ampleSubchannels, most)
	return Spread{Subchannels: max(arith.CeilDiv(outage, turns), efficient)}
}

// allowance returns the most that a break takes of so many consecutive pages with one window.
func (s Spread) allowance(pages, window, outage int64) int64 {
	if s.Gap != nil {
		window = s.Gap(window)
	}
	round := window / s.Subchannels
	if round < 1 || pages == 0 {
		return pages
	}
	subchannels := arith.CeilDiv(pages-1, round) + 1
	channels := arith.CeilDiv(subchannels-1, s.Subchannels) + 1
	return min(pages, subchannels*arith.CeilDiv(outage, s.Subchannels), channels*outage)
}
