package sizing

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/internal/arith"
	"github.com/subchan/subchan/core/media"
)

const (
	// rateDigits is the significant digits of a bandwidth that is picked for titles.
	rateDigits = 4

	// widestLink is the most bandwidth that can be cut into channels for a limited
	// receiver, and fallbackLink what a plan takes when none would meet its limit. Both
	// are multiples of the receiver's.
	widestLink   = MaxChannels / defaultTuners
	fallbackLink = 4
)

// leastBandwidth finds the least bandwidth that meets the deadlines.
type leastBandwidth struct{ openLink }

func (leastBandwidth) find(ctx context.Context, s solver) finding {
	f := s.searchBandwidth(ctx)
	receiver := s.asked.Receiver.Bandwidth
	switch {
	case f.fits() && s.hasUnevenGaps():
		if lower := s.leastKeepingGaps(ctx, s.bandwidthFor(1), f.value-1); lower.fits() {
			return lower
		}
	case f.fits():
	case receiver > 0:
		return s.shortestWait(ctx, s.onBandwidth(fallbackLink*receiver), nil)
	case f.Load() <= full:
	case f.Outage > 0:
		f.fault = outageError(f.Setup, f.soonest())
	case f.Bandwidth > media.MaxBytes/2:
		f.fault = fmt.Errorf("the deadlines need more than the limit of %s; the shortest is that of %s", Rate(media.MaxBytes), f.ItemName(f.soonest()))
	}
	return f
}

// searchBandwidth picks the pages if they are open, and then searches for the bandwidth.
func (s solver) searchBandwidth(ctx context.Context) finding {
	k, unit := s.bandwidthRange()
	if k.guess == 0 {
		return failure(s.Setup, errTooNarrow)
	}
	setup := s.Setup
	if s.givesWait() {
		setup.PageDuration = max(1, s.Items[0].MaxWait/time.Duration(s.FirstWindows[0]))
	}
	k.isExact = !s.HasTitle() && s.hasPlainWindows() && s.PageDuration == 0

	if s.Limited { // where every try is dear, and luck outweighs less than this
		k.tolerance = 4.0 / precision
	}
	var known *probe
	if !setup.fixesPages() {
		s = s.quickly() // as in choosePages
		t := s.pagesForLimits(ctx, setup.onBandwidth(k.guess*unit))
		setup = t.Setup
		if t.paging != nil {
			known = &probe{t, k.guess}
		}
		k.tolerance = s.margin / 20
		if s.asked.Receiver.Bandwidth > 0 { // for whom the wait falls slowly as the link grows
			k.tolerance = s.margin / 2
		}
	}
	k.at = func(v int64) Setup {
		if s.givesWait() {
			return setup.onBandwidth(v * unit)
		}
		return setup.onBandwidth(v * unit).atLimits()
	}
	return s.search(ctx, k, known)
}

// bandwidthRange returns the bandwidths that are worth a search, as multiples of a unit. Its
// guess is 0 if there are none.
func (s *solver) bandwidthRange() (k parameter, unit int64) {
	floor := s.bandwidthFor(1)
	unit = 1
	if s.HasTitle() {
		unit = int64(math.Pow10(max(0, int(math.Log10(float64(floor)))+1-rateDigits)))
	}
	k.min = max(1, int64(s.asked.Link.Channels), min(floor, media.MaxBytes-1)/unit)
	k.max = media.MaxBytes / unit
	receiver := s.asked.Receiver.Bandwidth
	if receiver == 0 {
		k.guess = min(s.bandwidthFor(1/(1+s.margin))/unit+1, k.max)
		return k, unit
	}
	if estimate := s.thinLink(widestLink); estimate > 0 {
		k.max = max(k.min, min(k.max, receiver*widestLink/unit))
		k.guess = min(estimate/unit+1, k.max)
		k.min = max(k.min, k.guess-k.guess/3) // since the page bound knows nothing of the receiver
	}
	return k, unit
}

// bandwidthFor returns the bandwidth at which the floor is a share of each title's limit.
func (s *Setup) bandwidthFor(share float64) int64 {
	need := int64(max(1, min(s.needAtLimits(share), media.MaxBytes)))
	receiver := s.asked.Receiver.Bandwidth
	if receiver == 0 {
		return need
	}
	n := s.need(0, 1)
	lead := share * (s.Items[0].MaxWait.Seconds() + n.head)
	return arith.Least(need, max(need, min(receiver*widestLink, media.MaxBytes)), need, func(link int64) bool {
		return n.floor(float64(link), float64(receiver)) <= lead
	})
}

// linkParameter returns the bandwidth of tables in pages of a known size.
func (s *Setup) linkParameter() parameter {
	floor := max(1, int64(s.asked.Link.Channels), s.bandwidthFor(1))
	return parameter{min: floor, max: media.MaxBytes, guess: floor, at: s.onBandwidth}
}

func (leastBandwidth) findWithin(ctx context.Context, s solver, bound, cost float64) finding {
	if s.HasMinGap() && cost <= media.MaxBytes {
		return s.leastKeepingGaps(ctx, int64(bound), int64(cost)-1)
	}
	return s.find(ctx)
}

func (leastBandwidth) bound(s *Setup) float64 {
	k := s.linkParameter()
	bound := k.first(full, k.min)
	if s.HasMinGap() {
		for k.min, k.max = range s.gapRanges(k.min, bound) {
			return float64(k.first(full, k.min))
		}
	}
	return float64(bound)
}

func (leastBandwidth) isHopeful(s *Setup) bool {
	return s.asked.Receiver.Bandwidth == 0 || s.thinLink(ampleLink) > 0
}

func (leastBandwidth) where(s *Setup) string { return "on up to " + s.DescribeLink() }

func (leastBandwidth) state(t *trial) string { return "the items take " + Rate(t.Bandwidth) }

func (leastBandwidth) notes(s *solver, f *finding, met bool) (notes []string) {
	if f.HasMinGap() {
		slower := f.onBandwidth(max(1, f.Bandwidth-1-f.Bandwidth/precision))
		if item := slower.crowded(); item >= 0 {
			notes = append(notes, fmt.Sprintf("In these pages on a slightly slower link, %s could not keep its min_gap.%s", f.ItemName(item), slower.moreRoom(item)))
		}
	}
	if met {
		less := int64(digits.Round(float64(s.bandwidthFor(1)-1), rateDigits, math.Floor))
		return append(notes, fmt.Sprintf("No broadcast on %s or less could meet %s, with pages of any size.", Rate(less), s.subject().deadlines(&s.Setup)))
	}
	if f.IsLimited() {
		notes = append(notes, fmt.Sprintf("No link was found to meet the wait, so this one is %d times the receiver's bandwidth.", fallbackLink))
	}
	return notes
}
