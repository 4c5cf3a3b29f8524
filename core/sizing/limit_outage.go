package sizing

import (
	"context"
	"fmt"
	"sort"
	"time"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/internal/carrier"
	"github.com/subchan/subchan/core/window"
)

// The estimate of a limited receiver's gaps allows for channels that begin so many times sooner
// or later than in the model, and is then lowered to gapMargin of itself.
const (
	modelError = 1.3
	gapMargin  = 0.85
)

// If the layouts show that the gaps were overestimated, the estimate is lowered by the factor
// gapRetreat, at most mostRetreats times.
const (
	gapRetreat   = 0.8
	mostRetreats = 3
)

// outageLimit lets one break in the signal make nothing late. The carrier adds the repair pages,
// and the content spreads them evenly and checks them.
//
// A receiver that takes part of the link cannot come back to a channel for what it lost. So file
// tables get spare copies too, and each block has enough repair pages for the time that the
// receiver really stays. The chain of tuners counts real pages, so those are not bundled.
type outageLimit struct {
	plainLimit
	longest time.Duration

	// gapShare is the part of the estimated gaps that is counted on.
	gapShare float64
}

func newOutageLimit(q *Question) limit {
	if q.Link.Outage == 0 {
		return nil
	}
	return outageLimit{longest: q.Link.Outage, gapShare: 1}
}

func (outageLimit) setting() Setting { return Outage }

func (outageLimit) refuse(q *Question, has settings) error {
	for _, limit := range []Setting{Tuners, ReceiverBandwidth} {
		if has[limit] && q.Receiver.Kind == content.Any {
			return Errorf("only subchan's own receiver can both keep to %s and survive %s, so %s cannot be %s", limit, Outage, ReceiverKind, content.Any)
		}
	}
	if q.Pages.Unbundled && len(q.Items) > 1 {
		return Errorf("several %s survive %s only in bundles", Items, Outage)
	}
	return nil
}

func (l outageLimit) declare(spec *content.Spec) {
	spec.Outage = l.longest
	spec.Unbundled = spec.Unbundled || spec.Limited
}

// shape spreads pages that are not bundled over subchannels.
func (l outageLimit) shape(s *Setup) {
	if !s.Unbundled {
		return
	}
	it := &s.Items[0]
	opening, _ := content.Opening(*it)
	outage := s.Slots(l.longest) + 2
	first := min(s.FirstWindows[0]+s.Slots(it.Every+opening), s.slotsIn(s.longestWindow(0)))
	s.Spread = carrier.NewSpread(outage, first-outage-s.Handover())
	if s.IsLimited() {
		s.Spread.Gap = s.gapOfWindow(s.Seconds(float64(first-outage)), l.gapShare)
	}
}

// gapOfWindow returns an estimate, on the low side, of the gap that a page with some window has
// for a limited receiver.
func (s *Setup) gapOfWindow(lead, share float64) func(window int64) int64 {
	var stays []stay
	s.thinModel(s.ownCut(), false).run(lead, func(st stay) { stays = append(stays, st) })
	shares := make([]float64, len(stays))
	for i, own := range stays {
		shares[i] = 1
		for _, other := range stays {
			if other.start > 0 && other.from < own.to*modelError && other.to > own.from/modelError {
				shares[i] = min(shares[i], gapMargin*max(0, other.from-other.start)/other.from)
			}
		}
	}
	slot, longest := s.Seconds(1), s.LongestGap()
	if longest == 0 {
		longest = window.Max
	}
	return func(window int64) int64 {
		i := sort.Search(len(stays)-1, func(i int) bool { return stays[i].to > float64(window)*slot })
		return int64(share * min(shares[i]*float64(window), float64(longest)))
	}
}

func (outageLimit) needsTrees() bool { return true }

// solve first judges only the layouts that the search ends with, since nearly all pass.
func (l outageLimit) solve(ctx context.Context, s solver, next func(solver) finding) finding {
	trusting := s
	trusting.trustsLayouts = !s.HasMinGap()
	for range 1 + mostRetreats {
		f := next(trusting)
		if !f.fits() || cancelled(ctx) {
			return f
		}
		s.lay(ctx, &f.trial)
		if f.fits() {
			return f
		}
		if !f.IsLimited() {
			break
		}
		l.gapShare *= gapRetreat
		trusting.replace(l)
	}
	return next(s)
}

func (outageLimit) advise(a *adviser, q Question) {
	q.Link.Outage = 0
	if a.answer.Miss == Met {
		a.showCost(Outage, q)
	} else if a.answer.Limited && len(a.found) == 0 { // for whom no link makes up for a wait that is too near the break
		a.offer(Outage, q)
	}
}

// outageError says that an item is due too soon for any number of repair pages.
func outageError(s Setup, item int) error {
	needed := "about a third longer than the break"
	if s.Limited {
		needed = "about three times as long as the break"
	}
	return fmt.Errorf("no link has room for enough repair pages, since %s is due too soon after a break of %s; "+
		"a deadline, or a wait and its opening, must be %s", s.ItemName(item), short(s.Outage), needed)
}
