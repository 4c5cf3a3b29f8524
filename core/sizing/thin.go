package sizing

import (
	"cmp"
	"math"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/internal/arith"
	"github.com/subchan/subchan/core/internal/carrier"
	"github.com/subchan/subchan/core/media"
)

// defaultTuners is how many thin channels a receiver's bandwidth is cut into. Twice
// as many would shorten the wait by about 3%, but Linux lets a socket join only 20.
const defaultTuners = 16

// hasManyTuners reports whether a limited receiver takes many thin channels at once.
func (s *Setup) hasManyTuners() bool { return s.IsLimited() && s.Tuners > defaultTuners/2 }

// A cut divides a link into thin channels, of which a receiver takes so many at once.
type cut struct {
	channels, rate, tuners int64
	lead                   float64 // estimated
}

// thinCut returns the best cut for a receiver. If tuners is 0 it picks their number too,
// which is under defaultTuners only if large pages would make the slots too long. That choice
// does not count on carousels, which not every planner has.
func (s Setup) thinCut(link, receiver, tuners int64) cut {
	best := s.thinCutFor(link, receiver, cmp.Or(tuners, defaultTuners))
	if tuners == 0 && meanBitrate(s.Items[0]) > 0 {
		for _, tuners := range []int64{12, 8, 6, 4, 3, 2} {
			if c := s.thinCutFor(link, receiver, tuners); s.leadWith(c, false)*closeEnough < s.leadWith(best, false) {
				best = c
			}
		}
	}
	return best
}

// thinCutFor weighs two cuts. One fills the receiver and leaves a little of the link, and
// the other has one more channel, and fills the link. The better of them never gets worse
// as the link grows, which either alone does.
func (s Setup) thinCutFor(link, receiver, tuners int64) cut {
	full := cut{rate: max(1, min(link, receiver/tuners)), tuners: tuners}
	full.channels = min(link/full.rate, MaxChannels)
	more := cut{channels: min(full.channels+1, link, MaxChannels), tuners: tuners}
	more.rate = min(link/more.channels, full.rate)
	if meanBitrate(s.Items[0]) == 0 {
		return more
	}
	full.lead, more.lead = s.thinLead(full), s.thinLead(more)
	if full.lead <= more.lead {
		return full
	}
	return more
}

// thinLead estimates a single title's lead on thin channels. Each carries the title from
// where the one before it ends, as far as its rate allows in the time that is left once a
// tuner is free for it. A carousel carries less than the best layout, but frees its tuner
// when its first page is due and not its last, which wins for a slow receiver.
func (s Setup) thinLead(c cut) float64 { return min(s.leadWith(c, false), s.leadWith(c, true)) }

// leadWith is thinLead with carousels on all channels, or on none.
func (s Setup) leadWith(c cut, carousels bool) float64 {
	var (
		opening, _ = content.Opening(s.Items[0])
		length     = (content.Length(s.Items[0]) - opening).Seconds()
		ratio      = float64(c.rate) * s.payload() / float64(meanBitrate(s.Items[0]))
		growth     = math.Expm1(ratio)
		frees      = make([]float64, c.channels) // the place in the title at which each frees its tuner
	)
	// Rounding takes about a slot from each channel's windows, and a handover more.
	s.ChannelRate, s.PageDuration, s.PageSize = c.rate, 0, cmp.Or(s.PageSize, carrier.TSPacket)
	lost := s.Seconds(float64(1 + s.Handover()))
	return arith.Root(func(lead float64) bool {
		var end float64
		for i := int64(0); i < c.channels && end < length; i++ {
			left := lead + end - lost
			if i >= c.tuners {
				left = end - frees[i-c.tuners] - lost - s.LeaveTime.Seconds()
			}
			frees[i] = end
			if carousels {
				end += ratio * max(0, left)
			} else {
				end += growth * max(0, left)
				frees[i] = end
			}
		}
		return end >= length
	})
}

// payload returns the share of a slot that its page takes.
func (s Setup) payload() float64 {
	s.PageSize = cmp.Or(s.PageSize, carrier.TSPacket)
	return float64(s.PageSize) / float64(s.WireBytes())
}

// thinLink returns about the least link on which thin channels meet a single title's
// limit, or 0 if none up to a multiple of the receiver's bandwidth does.
func (s *Setup) thinLink(multiple int64) int64 {
	receiver := s.asked.Receiver
	widest := min(receiver.Bandwidth*multiple, media.MaxBytes)
	link := arith.Least(1, widest+1, s.bandwidthFor(1), func(link int64) bool {
		if receiver.Tuners == 1 { // where carousels do better than the estimate
			return s.onBandwidth(link).canMeetLimits()
		}
		return s.thinCut(link, receiver.Bandwidth, int64(receiver.Tuners)).lead*closeEnough <= s.shortestLimit().Seconds()
	})
	if link > widest {
		return 0
	}
	return link
}
