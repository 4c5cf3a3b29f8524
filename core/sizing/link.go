package sizing

import (
	"cmp"
	"math"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/policy"
)

// meanBitrate returns a title's bitrate, or 0 if it is not known. A playlist's is
// rounded up to rateDigits.
func meanBitrate(it media.Item) int64 {
	if length := content.Length(it); len(it.Parts) > 0 && length > 0 {
		return int64(min(math.Ceil(digits.Round(8*float64(content.Bytes(it))/length.Seconds(), rateDigits, math.Ceil)), media.MaxBytes))
	}
	return it.Bitrate
}

// onChannels returns the setup on so many channels of the rate that it has.
func (s Setup) onChannels(channels int) Setup {
	s.Channels = channels
	s.Bandwidth = int64(math.Ceil(float64(channels) * s.Rate()))
	s.ReceiverBandwidth = s.asked.Receiver.Bandwidth
	s.Tuners = s.allTuners()
	return s
}

// allTuners returns how many of the setup's channels the receiver can take at once, or 0 for any number.
func (s *Setup) allTuners() int {
	receiver := s.asked.Receiver
	if receiver.Bandwidth > 0 {
		return min(cmp.Or(receiver.Tuners, MaxChannels), s.TunersFor(receiver.Bandwidth))
	}
	return receiver.Tuners
}

// onBandwidth returns the setup on a link, which it cuts into channels.
func (s Setup) onBandwidth(bandwidth int64) Setup {
	q := s.asked
	channels := int64(q.Link.Channels)
	switch {
	case q.Link.ChannelRate > 0 || q.Pages.Size > 0 && q.Pages.Duration > 0:
		channels = int64(max(1, min(float64(bandwidth)/s.Rate(), max(MaxChannels, float64(channels)))))
	case channels > 0:
		s.ChannelRate = bandwidth / channels
	case q.Receiver.Bandwidth > 0 && q.Receiver.Policy != policy.FixedStart: // which needs channels of the title's bitrate
		cut := s.thinCut(bandwidth, q.Receiver.Bandwidth, int64(q.Receiver.Tuners))
		channels, s.ChannelRate = cut.channels, cut.rate
	default:
		channels = s.subject().channelsIn(&s, bandwidth)
		s.ChannelRate = bandwidth / channels
	}
	s = s.onChannels(int(channels))
	s.Bandwidth = bandwidth
	return s
}

// withoutLink returns the setup's question with its link left open. Channels keep the rate
// that they have, unless the link was given as a bandwidth alone.
func (s *Setup) withoutLink() Question {
	q := *s.asked
	if q.Link.Bandwidth == 0 || q.Link.ChannelRate > 0 {
		q.Link.Channels, q.Link.ChannelRate = 0, s.ChannelRate
	} else if s.IsSingle() {
		q.Link.Channels = 0
	}
	q.Link.Bandwidth = 0
	if len(q.Items) == 0 {
		q.Video = s.Items[0] // whose bitrate may have come from the link
	}
	return q
}

// DescribeLink returns the link as its bandwidth if that is known, and else as channels.
func (s Setup) DescribeLink() string {
	if s.Bandwidth > 0 {
		return Rate(s.Bandwidth)
	}
	return digits.Count(s.Channels, "channel")
}
