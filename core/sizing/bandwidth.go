package sizing

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/subchan/subchan/core/media"
)

const (
	// rateDigits is the significant digits of a bandwidth that is picked for titles.
	rateDigits = 4

	// widestLink is the most bandwidth that can be cut into channels for a limited
	// receiver, and hopelessLink what a plan takes when none would meet its limit. Both
	// are multiples of the receiver's.
	widestLink   = MaxChannels / defaultTuners
	hopelessLink = 4

	// The search starts one part in thinDoubt below the link that thin channels are
	// estimated to need, since the page bound knows nothing of the receiver.
	thinDoubt = 3
)

// leastBandwidth plans on the least bandwidth that was found to meet the deadlines.
func (s solver) leastBandwidth(ctx context.Context) finding {
	setup, first := s.Setup, s.Items[0]
	if s.givesWait() {
		setup.PageDuration = max(1, first.MaxWait/time.Duration(setup.FirstWindows[0]))
	}
	on := func(setup Setup, bandwidth int64) Setup {
		if setup = s.onBandwidth(setup, bandwidth); !setup.fixesPages() || s.givesWait() {
			return setup
		}
		return setup.atLimits()
	}
	floor, unit := s.bandwidthFor(1), int64(1)
	if setup.HasTitle() {
		unit = int64(math.Pow10(max(0, int(math.Log10(float64(floor)))+1-rateDigits)))
	}
	k := parameter{
		min: max(1, int64(s.Question.Link.Channels), min(floor, media.MaxBytes-1)/unit), max: media.MaxBytes / unit,
		isExact: !setup.HasTitle() && setup.hasPlainWindows() && setup.PageDuration == 0,
	}
	k.guess = s.bandwidthFor(1 / (1 + s.margin))
	receiver := s.Question.Receiver.Bandwidth
	giveUp := func() finding { return s.shortestWait(ctx, s.onBandwidth(s.Setup, hopelessLink*receiver), nil) }
	if receiver > 0 {
		if k.guess = s.thinLink(widestLink); k.guess == 0 {
			return giveUp()
		}
		k.max = max(k.min, min(k.max, receiver*widestLink/unit))
	}
	var known *probe
	if k.guess = min(k.guess/unit+1, k.max); !setup.fixesPages() {
		s = s.quickly() // as in choosePages
		t := s.pagesForLimits(ctx, s.onBandwidth(setup, k.guess*unit))
		if setup, k.tolerance = t.Setup, s.margin/20; t.paging != nil {
			known = &probe{t, k.guess}
		}
		if receiver > 0 { // for whom the wait falls slowly as the link grows
			k.tolerance = s.margin / 2
		}
	}
	if receiver > 0 {
		k.min = max(k.min, k.guess-k.guess/thinDoubt)
	}
	k.at = func(v int64) Setup { return on(setup, v*unit) }
	f := s.search(ctx, k, known)
	switch {
	case !f.fits() && receiver > 0:
		return giveUp()
	case !f.fits() && f.Outage > 0 && f.load() > full:
		f.fault = outageError(f.Setup, f.soonest())
	case !f.fits() && f.Bandwidth > media.MaxBytes/2 && f.load() > full:
		f.fault = fmt.Errorf("the deadlines need more than the limit of %s; the shortest is that of %s", Rate(media.MaxBytes), f.ItemName(f.soonest()))
	case f.fits() && setup.HasMinGap() && !setup.HasTitle() && setup.Transport == "" && setup.PageSize > 0:
		if lower := s.leastKeepingGaps(ctx, k.min, f.value-1); lower.fits() {
			return lower
		}
	}
	return f
}

// bandwidthFor returns the bandwidth at which the floor is a share of each title's limit.
func (p *posed) bandwidthFor(share float64) int64 {
	need := int64(max(1, min(p.needAtLimits(share), media.MaxBytes)))
	receiver, first := p.Question.Receiver.Bandwidth, p.Items[0]
	if receiver == 0 {
		return need
	}
	n := p.need(0, 1)
	return least(need, max(need, min(receiver*widestLink, media.MaxBytes)), need, func(link int64) bool {
		return n.floor(float64(link), float64(receiver)) <= share*(first.MaxWait.Seconds()+n.head)
	})
}
