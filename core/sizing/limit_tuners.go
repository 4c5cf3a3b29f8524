package sizing

import (
	"math"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/digits"
)

// tunerLimit is a receiver that takes only so many channels at once, or so many bits per second.
// The contest allows for the late start of each channel, and the evaluator checks it. thin.go
// cuts a link into channels for such a receiver.
type tunerLimit struct {
	plainLimit
	key Setting
}

func newTunerLimit(q *Question) limit {
	switch {
	case q.Receiver.Bandwidth > 0:
		return tunerLimit{key: ReceiverBandwidth}
	case q.Receiver.Tuners > 0:
		return tunerLimit{key: Tuners}
	}
	return nil
}

func (l tunerLimit) setting() Setting { return l.key }

func (l tunerLimit) refuse(q *Question, has settings) error {
	switch {
	case has[ReceiverBandwidth] && !has.rate():
		return Errorf("%s needs %s, or else give %s", ReceiverBandwidth, Bitrate, Tuners)
	case has[Items] && (len(q.Items) > 1 || !q.Items[0].IsTitle()):
		return Errorf("%s can be planned only for a single title, and not for these %s, unless they are planned as a service", l.key, Items)
	case q.Link.Spare == content.Idle:
		return Errorf("%s idle would keep a receiver longer on each channel than %s allows; use fill", Spare, l.key)
	}
	return nil
}

func (tunerLimit) declare(spec *content.Spec) { spec.Limited = true }

func (tunerLimit) describe(s *Setup) string {
	if !s.IsLimited() {
		return ""
	}
	return "takes at most " + digits.Count(s.Tuners, "channel") + " at once"
}

// advise looks for a receiver that meets a wait which was missed, a quarter larger at a time.
func (tunerLimit) advise(a *adviser, q Question) {
	if a.answer.Miss != WaitTooLong || !a.answer.IsLimited() {
		return
	}
	most := a.answer.Channels
	if a.goal.opensLink() {
		most *= ampleChannels
	}
	for tuners := a.answer.Tuners; tuners < most; {
		tuners = min(tuners+max(1, tuners/4), most)
		if q.Receiver.Bandwidth > 0 {
			q.Receiver.Bandwidth = int64(digits.Round(float64(tuners)*a.answer.Rate(), rateDigits, math.Ceil))
		} else {
			q.Receiver.Tuners = tuners
		}
		if a.offer(Tuners, q) {
			return
		}
	}
}

// IsLimited reports whether a receiver cannot take all channels at once.
func (s Setup) IsLimited() bool { return s.Tuners > 0 && s.Tuners < s.Channels }

// TunersFor returns how many channels fit in a bandwidth, up to MaxChannels.
func (s Setup) TunersFor(bandwidth int64) int {
	return int(min(float64(bandwidth)/s.Rate(), MaxChannels))
}

// DescribeReceiver returns the limit on a receiver, or "" if it takes the whole link.
func (s Setup) DescribeReceiver() string {
	switch {
	case !s.IsLimited():
		return ""
	case s.ReceiverBandwidth > 0:
		return "a receiver that takes " + Rate(s.ReceiverBandwidth)
	}
	return "a receiver with " + digits.Count(s.Tuners, "tuner")
}

// forReceiver returns DescribeReceiver as the end of a phrase.
func (s Setup) forReceiver() string {
	if !s.IsLimited() {
		return ""
	}
	return " for " + s.DescribeReceiver()
}
