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
// does not count on carousels, which not every planner has. A receiver with little storage holds
// a part of each channel that it is on, and so gains more from thin ones.
func (s Setup) thinCut(link, receiver, tuners int64) cut {
	best := s.thinCutFor(link, receiver, cmp.Or(tuners, defaultTuners))
	if tuners == 0 && meanBitrate(s.Items[0]) > 0 {
		for _, tuners := range []int64{12, 8, 6, 4, 3, 2} {
			if s.lookaheads != nil && tuners < 12 {
				break
			}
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
	m := s.thinModel(c, carousels)
	return arith.Root(func(lead float64) bool { return m.run(lead, nil) >= m.length })
}

// ownCut returns the setup's channels.
func (s *Setup) ownCut() cut {
	return cut{channels: int64(s.Channels), rate: int64(s.Rate()), tuners: int64(s.Tuners)}
}

// A thinModel is a limited receiver's channels as if pages were very small. Its times are in seconds.
type thinModel struct {
	cut
	carousels bool

	length  float64 // of the title, after its opening
	growth  float64 // how much of the title a channel carries for each second of its first window
	lost    float64 // of each channel's windows
	pause   float64 // between two channels
	longest float64 // that a first window may be

	frees []float64 // the place in the title at which each channel frees its tuner
}

// A stay is when a tuner turns to a channel, and when the channel's first and last pages are due.
type stay struct{ start, from, to float64 }

func (s Setup) thinModel(c cut, carousels bool) *thinModel {
	opening, _ := content.Opening(s.Items[0])
	ratio := 1.0
	if bitrate := meanBitrate(s.Items[0]); bitrate > 0 {
		ratio = float64(c.rate) * s.payload() / float64(bitrate)
		s.ChannelRate, s.PageDuration, s.PageSize = c.rate, 0, cmp.Or(s.PageSize, carrier.TSPacket)
	}
	m := &thinModel{
		cut: c, carousels: carousels, length: (content.Length(s.Items[0]) - opening).Seconds(), growth: math.Expm1(ratio),
		pause: s.LeaveTime.Seconds(), frees: make([]float64, c.channels),
	}
	// Rounding takes about a slot from each channel's windows, and a handover more.
	m.lost = s.Seconds(float64(1 + s.Handover()))
	m.longest = s.longestWindow(0) * ratio / m.growth // so that the channel's mean window is the longest
	if carousels {
		m.growth = ratio
	}
	return m
}

// run returns how much of the title the channels carry at a lead. It tells visit, unless that is
// nil, of each channel.
func (m *thinModel) run(lead float64, visit func(stay)) (end float64) {
	for i := int64(0); i < m.channels && end < m.length; i++ {
		window := lead + end
		if i >= m.tuners {
			window = end - m.frees[i-m.tuners] - m.pause
		}
		window = min(window, m.longest)
		from := end
		end += m.growth * max(0, window-m.lost)
		m.frees[i] = end
		if m.carousels {
			m.frees[i] = from
		}
		if visit != nil {
			visit(stay{start: lead + from - window, from: lead + from, to: lead + end})
		}
	}
	return end
}

// stretch returns how many times longer a lead must be for the channels to carry so many times more.
func (m *thinModel) stretch(lead, more float64) float64 {
	m.length = math.Inf(1)
	wanted := more * m.run(lead, nil)
	return arith.Root(func(longer float64) bool { return m.run(longer, nil) >= wanted }) / lead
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
