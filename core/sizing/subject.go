package sizing

import (
	"context"
	"fmt"
)

// A subject is all that depends on what a broadcast carries.
type subject interface {
	// floor is Setup.Floor, and canMeetLimits reports whether that leaves room for every deadline.
	floor(s *Setup) float64
	canMeetLimits(s *Setup) bool

	// fitsLink reports whether a search on the setup's link is worth starting.
	fitsLink(s *Setup) bool

	// channelsIn returns how many channels a link is cut into, where nothing else settles that.
	channelsIn(s *Setup, link int64) int64

	// fineness returns how many times smaller than a lone title's its pages must be.
	fineness() float64

	// waits returns how one number sets every wait.
	waits(s Setup) waits

	// nearest returns the best that can be had where a finding may miss its question, and says
	// how that falls short.
	nearest(ctx context.Context, s solver, f finding) (finding, shortfall)

	// advise has an adviser try what might meet a question that was missed.
	advise(a *adviser, q Question)

	// deadlines returns what must be met, as in "a wait of 30s". ampleLink returns a note if the
	// link is more than can be used.
	deadlines(s *Setup) string
	ampleLink(s *Setup) string
}

func (s *Setup) subject() subject {
	switch {
	case len(s.Listed) > 0:
		return windowList{}
	case s.IsSingle():
		return loneTitle{}
	}
	return severalItems{}
}

func (s Setup) canMeetLimits() bool { return s.subject().canMeetLimits(&s) }

func (s Setup) waits() waits {
	s.Bandwidth = int64(float64(s.Channels) * s.Rate()) // which may be less than the link
	return s.subject().waits(s)
}

// windowList is a title whose pages are known only by their windows.
type windowList struct{ loneTitle }

func (windowList) floor(*Setup) float64 { return 0 }

// nearest keeps the pages that fit.
func (windowList) nearest(_ context.Context, _ solver, f finding) (finding, shortfall) {
	if f.fits() || !f.isPlan() {
		return f, shortfall{}
	}
	pages, bound := f.paging.Windows.Len(), f.paging.Windows.PageBound(f.Channels)
	why := blame(false)
	if f.outcome.Pages < bound && f.proof == Proven {
		why = "a complete search proves that no more can"
	} else if bound < pages {
		why = fmt.Sprintf("the page bound forbids more than %d", bound)
	}
	return f, missing(PagesLeftOut, Windows, "Only %d of the %d pages fit: %s.", f.outcome.Pages, pages, why)
}

// blame says why some pages do not fit.
func blame(isForbidden bool) string {
	if isForbidden {
		return "the page bound forbids it"
	}
	return "the page bound allows it, but the search fell short"
}
