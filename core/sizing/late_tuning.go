package sizing

import (
	"math"
	"slices"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/evaluate"
)

// A receiver that takes part of the link, and has little storage, holds less by turning to each
// channel later than it could. Its tuner stays on the last channel meanwhile, which brings it
// nothing new. Each packet says how long to stay, so the receiver needs to know nothing of this.

// longestLead returns the most slots before a channel's first page is due that a receiver turns to
// it, or 0 if it does so as soon as it can.
func (s *Setup) longestLead() int64 {
	if s.lookaheads == nil || !s.IsLimited() {
		return 0
	}
	return max(1, s.slotsIn(s.thinModel(s.ownCut(), false).longest))
}

// usefulTuners returns how many of its tuners such a receiver should use. It takes that many
// channels at once, so those must all be due soon. But it needs enough to keep up with the title.
func (s *Setup) usefulTuners() int {
	m := s.thinModel(s.ownCut(), false)
	dueSoon := math.Log(m.longest/s.lead())/math.Log1p(m.growth) + 1
	keepingUp := math.Ceil((m.longest+m.pause)/(m.growth*m.longest)) + 2
	return int(min(float64(s.Tuners), max(dueSoon, keepingUp)))
}

// lead returns the seconds from a viewer's arrival until a lone title's first page is due.
func (s *Setup) lead() float64 {
	opening, _ := content.Opening(s.Items[0])
	return max(s.Seconds(float64(s.FirstWindows[0]))+opening.Seconds(), s.Seconds(1))
}

// lateListening returns when such a receiver takes each of a trial's channels: no sooner than
// the contest allowed for, and as late as the channel's pages allow.
func (t *trial) lateListening() []evaluate.Interval {
	report, err := t.paging.Judge(t.laid, t.receiver(nil))
	if err != nil {
		return nil
	}
	latest := slices.Repeat([]int64{math.MaxInt64}, len(t.laid))
	for _, g := range report.Gaps {
		latest[g.Channel-1] = min(latest[g.Channel-1], t.paging.Window(g.First)-g.Slots)
	}
	listen := make([]evaluate.Interval, len(t.laid))
	for i, c := range slices.Backward(report.Channels) {
		stay := c.Listen.Stop - c.Listen.Start
		start, stop := latest[i], latest[i]+stay
		if next := i + t.Tuners; next < len(listen) {
			stop = listen[next].Start - t.Pause()
			start = min(start, stop-stay)
		} else if i < t.Tuners {
			stop = stay
		}
		if i < t.Tuners { // a receiver joins its first channels at once
			start = 0
		}
		listen[i] = evaluate.Interval{Start: start, Stop: stop}
	}
	return listen
}
