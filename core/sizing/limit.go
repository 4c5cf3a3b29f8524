package sizing

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/internal/carrier"
	"github.com/subchan/subchan/core/media"
)

// limitsOf returns the limits that a question sets. Each is one file, and one line here.
func limitsOf(q *Question) []limit {
	all := []limit{
		newWaitLimit(q),
		newStorageLimit(q),
		newTunerLimit(q),
		newOutageLimit(q),
		newGapLimit(q),
	}
	return slices.DeleteFunc(all, func(l limit) bool { return l == nil })
}

// A limit is something that a broadcast must keep to. It shapes the problem before the contest,
// and checks the trees after it. Limits apply one after another, so they combine unless one
// refuses another.
//
// A limit embeds plainLimit, and replaces the methods that it needs.
type limit interface {
	// setting returns the config key that sets the limit.
	setting() Setting

	// refuse says why the limit makes no sense beside a question's other settings, if so.
	refuse(q *Question, has settings) error

	// declare tells the content of the limit, before it is cut into pages. A limit that tightens
	// windows adds to the spec's Limits, and its refuse must then call has.needSlots.
	declare(spec *content.Spec)

	// settle completes a question's setup once that has its pages, or refuses those.
	settle(s *Setup) error

	// shape fits the limit to a setup whose slots, link or waits a search has just changed.
	shape(s *Setup)

	// solve answers a question by way of next, which answers it under the later limits.
	solve(ctx context.Context, s solver, next func(solver) finding) finding

	// needsTrees reports whether only the real layouts show that the limit is kept. The search
	// then judges them at every step.
	needsTrees() bool

	// check adds a fault to a verdict's report if its layouts break the limit.
	check(s *Setup, v *Verdict)

	// describe returns what the limit asks of a receiver, as in "takes at most 2 channels at
	// once", or "" if there is nothing to say.
	describe(s *Setup) string

	// mayYield reports whether a question that has no plan within the limit gets one without it,
	// which then says that it missed the limit. excuse may put that in its own words, given where
	// no plan was found.
	mayYield() bool
	excuse(s *Setup, where string) string

	// advise has an adviser try other values of the limit.
	advise(a *adviser, q Question)
}

// plainLimit has the methods of a limit that does nothing.
type plainLimit struct{}

func (plainLimit) refuse(*Question, settings) error { return nil }
func (plainLimit) declare(*content.Spec)            {}
func (plainLimit) settle(*Setup) error              { return nil }
func (plainLimit) shape(*Setup)                     {}
func (plainLimit) needsTrees() bool                 { return false }
func (plainLimit) check(*Setup, *Verdict)           {}
func (plainLimit) describe(*Setup) string           { return "" }
func (plainLimit) mayYield() bool                   { return false }
func (plainLimit) excuse(*Setup, string) string     { return "" }
func (plainLimit) advise(*adviser, Question)        {}

func (plainLimit) solve(_ context.Context, s solver, next func(solver) finding) finding {
	return next(s)
}

// cut gives the setup its content, under some limits. The spec need say only what is carried,
// and in what pages.
func (s *Setup) cut(spec content.Spec, limits []limit) (err error) {
	q := s.asked
	spec.Transport = q.Link.Transport
	spec.Loss = q.Link.Loss
	spec.Spare = q.Link.Spare
	spec.Whole = q.Pages.Whole
	spec.Unbundled = q.Pages.Unbundled
	spec.Receiver = q.Receiver.Kind
	spec.LeaveTime = q.Receiver.LeaveTime
	for _, l := range limits {
		l.declare(&spec)
	}
	s.limits = limits
	s.Content, err = content.Cut(spec)
	return err
}

// replace puts a limit in place of the setup's own of that kind.
func (s *Setup) replace(l limit) {
	s.limits = slices.Clone(s.limits)
	s.limits[slices.IndexFunc(s.limits, func(own limit) bool { return own.setting() == l.setting() })] = l
}

// shaped returns the setup with each limit fitted to it.
func (s Setup) shaped() Setup {
	for _, l := range s.limits {
		l.shape(&s)
	}
	return s
}

// keepingOnly returns the setup with all but some of its limits given up. Its packets stay as they are.
func (s Setup) keepingOnly(kept []limit) Setup {
	s = s.unlimited()
	s.limits = slices.DeleteFunc(slices.Clone(s.limits), func(l limit) bool {
		return !slices.ContainsFunc(kept, func(other limit) bool { return other.setting() == l.setting() })
	})
	var spec content.Spec
	for _, l := range s.limits {
		l.declare(&spec)
	}
	s.Limits = spec.Limits
	for _, l := range s.limits {
		_ = l.settle(&s) // which it has passed already
	}
	return s
}

// unlimited returns the setup with no limit that tightens its windows.
func (s Setup) unlimited() Setup {
	s.lookaheads = nil
	s.Lookahead = nil
	s.Limits = nil
	return s
}

// isTightened reports whether some limit makes windows shorter than their deadlines.
func (s *Setup) isTightened() bool { return s.lookaheads != nil || len(s.Limits) > 0 || s.LooksAhead() }

// longestWindow returns about the longest that the limits let an item's windows be, in seconds.
// It is infinite if they cap none.
func (s *Setup) longestWindow(item int) float64 {
	const slot = time.Microsecond
	longest := math.Inf(1)
	if s.lookaheads != nil && s.lookaheads[item] > 0 {
		longest = s.lookaheads[item]
	}
	if len(s.Limits) == 0 {
		return longest
	}
	d := carrier.Delivery{Index: item, Item: &s.Items[item], Clock: carrier.Clock{Slot: media.Video{PageDuration: slot}, PageBytes: 1}}
	for _, tighten := range s.Limits {
		tighten(&d)
	}
	if d.Longest != 0 {
		longest = min(longest, float64(max(1, d.Longest))*slot.Seconds())
	}
	return longest
}

// DescribeLimits returns what the setup's limits ask of a receiver, as in "takes at most 2
// channels at once".
func (s Setup) DescribeLimits() (phrases []string) {
	for _, l := range s.limits {
		if phrase := l.describe(&s); phrase != "" {
			phrases = append(phrases, phrase)
		}
	}
	return phrases
}
