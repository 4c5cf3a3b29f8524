package sizing

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"time"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/internal/carrier"
	"github.com/subchan/subchan/core/window"
)

// mostChannels is the most that a title's link is cut into. Channels near its bitrate keep the
// windows of each within a factor of e, where every strategy does well.
const mostChannels = 16

// loneTitle is a video that has the link to itself.
type loneTitle struct{}

func (loneTitle) floor(s *Setup) float64 {
	if content.Length(s.Items[0]) == 0 {
		return 0
	}
	n := s.need(0, 1)
	return max(0, s.leastLead(n)-n.head)
}

func (loneTitle) canMeetLimits(s *Setup) bool {
	n := s.need(0, 1)
	return s.leastLead(n) <= s.Items[0].MaxWait.Seconds()+n.head
}

// fitsLink is true, since a title fits any link if its viewers wait long enough.
func (loneTitle) fitsLink(*Setup) bool { return true }

// leastLead returns the least lead of a lone title on the setup's link and for its receiver.
func (s *Setup) leastLead(n need) float64 {
	rate := cmp.Or(s.Rate(), 1)
	link := max(float64(s.Bandwidth), float64(s.Channels)*rate)
	return n.floor(link, cmp.Or(float64(s.ReceiverBandwidth), float64(s.Tuners)*rate, math.Inf(1)))
}

func (loneTitle) channelsIn(s *Setup, link int64) int64 {
	bitrate := meanBitrate(s.Items[0])
	if bitrate == 0 || !s.Limited && (!s.Carrier().IsPlain() || s.isAmple(link)) {
		return 1
	}
	return max(1, min((link+bitrate/2)/bitrate, mostChannels))
}

// isAmple reports whether a link could bring a lone title's wait down to a slot or two
// with room to spare. Cutting such a link would only leave channels unused.
func (s *Setup) isAmple(link int64) bool {
	slot := 8 * float64(cmp.Or(s.PageSize, carrier.TSPacket)) * mostChannels / float64(link)
	n := s.need(0, joinRatio)
	return n.at(n.head+cmp.Or(s.PageDuration.Seconds(), slot))*(1+2.0/mostChannels) < float64(link)
}

func (loneTitle) fineness() float64 { return 1 }

func (loneTitle) waits(s Setup) waits {
	n := s.need(0, 1)
	w := waits{
		head: n.head, floor: s.leastLead(n), spread: 1,
		at:    func(s Setup, slots int64) Setup { return s.waiting(slots - s.slotsIn(n.head)) },
		value: func(s Setup) int64 { return s.FirstWindows[0] + s.slotsIn(n.head) },
	}
	if limit := s.Items[0].MaxWait; limit > 0 {
		w.limit = limit.Seconds() + n.head
	}
	return w
}

// nearest keeps a wait that is longer than was asked for.
func (loneTitle) nearest(_ context.Context, s solver, f finding) (finding, shortfall) {
	m := s.asked.Pages.FirstWindow
	switch {
	case !f.isPlan():
	case f.isLate():
		wait := time.Duration(digits.Round(float64(f.Items[0].MaxWait), 5, math.Floor)) // a service asks for odd ones
		return f, missing(WaitTooLong, MaxWait, "A wait of %s %s", short(wait), s.whyLate(&f.trial))
	case m > 0 && f.FirstWindows[0] > m:
		why := blame(s.goal.widest(f.waiting(m)).Load() > full)
		if s.goal.opensLink() {
			return f, missing(FirstWindowTooLong, FirstWindow, "First window %d was not reached on any link: %s.", m, why)
		}
		return f, missing(FirstWindowTooLong, FirstWindow, "With first window %d, the video's %d pages do not fit: %s.", m, f.paging.Windows.Len(), why)
	}
	return f, shortfall{}
}

// whyLate completes the sentence that says that a title's limit on its wait was missed.
func (s *solver) whyLate(t *trial) string {
	on := s.goal.widest(t.Setup)
	where := s.goal.where(&on) + t.forReceiver()
	switch {
	case on.Outage > 0 && on.shortestLimit() <= on.Outage:
		return fmt.Sprintf("is out of reach on any link: a break of %s could take all of it.", short(on.Outage))
	case !on.unlimited().canMeetLimits():
		text := fmt.Sprintf("is out of reach %s: no broadcast beats %s.", where, Below(on.Floor()))
		if on.ReceiverBandwidth > 0 && on.ReceiverBandwidth < meanBitrate(on.Items[0]) {
			text += " That receiver is slower than the video plays."
		}
		return text
	case on.LooksAhead():
		return fmt.Sprintf("was not reached %s by a receiver that holds at most %s.", where, s.asked.Receiver.Storage)
	case s.goal == (leastBandwidth{}) && on.ReceiverBandwidth > 0:
		return fmt.Sprintf("was not reached %s%s.", where, on.receiversTrouble())
	}
	var isForbidden bool
	if m := on.FirstWindows[0]; on.fixesPages() {
		where += " with these pages"
		isForbidden = on.atLimits().Load() > full
	} else {
		where += fmt.Sprint(" at first window ", m)
		isForbidden = window.Harmonic(m).PageBound(on.Channels) < pagesForWait(m, on.Items[0])
	}
	if isForbidden && on.hasPlainWindows() {
		return fmt.Sprintf("is out of reach %s: %s.", where, blame(isForbidden))
	}
	return fmt.Sprintf("was not reached %s: %s.", where, blame(isForbidden))
}

func (loneTitle) advise(a *adviser, q Question) {
	if a.answer.Miss == WaitTooLong {
		a.finerPages(q)
		a.widerLink(q)
		a.otherLimits(q)
		a.morePreloaded(q)
	}
}

func (loneTitle) deadlines(s *Setup) string {
	text := "a wait of " + short(s.Items[0].MaxWait)
	if s.Items[0].Preload > 0 {
		text += " with that much preloaded"
	}
	return text + s.onChannels(MaxChannels).forReceiver()
}

func (loneTitle) ampleLink(s *Setup) string {
	if s.Bandwidth == 0 || s.IsLimited() || s.FirstWindows[0] > 2 || !s.isAmple(s.Bandwidth) {
		return ""
	}
	enough := Rate(int64(digits.Round(s.Need(), 3, math.Ceil)))
	if s.FirstWindows[0] == 0 {
		return fmt.Sprintf("This link is more than the video needs to start at once: that takes about %s.", enough)
	}
	return fmt.Sprintf("This link is more than the video can use: the wait is down to the time that a page takes to send. "+
		"About %s would allow the same wait.", enough)
}

// receiversTrouble returns a clause that says why no link brings a limited receiver its wait, or
// "" if no one cause stands out.
func (s *Setup) receiversTrouble() string {
	switch {
	case s.shortestLimit() <= 3*s.Outage:
		return fmt.Sprintf(", which needs about three times as long as a break of %s", short(s.Outage))
	case s.ReceiverBandwidth < 2*meanBitrate(s.Items[0]):
		return ", which is too near the video's bitrate"
	}
	return ""
}
