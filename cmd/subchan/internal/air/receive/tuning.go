package receive

import "github.com/subchan/subchan/core/flute"

// A tuning says which channels a limited receiver takes. It goes by the slots that
// packets state, and not by a clock, so delay and jitter cannot cut a stay short.
type tuning struct {
	tsi      uint32
	channels uint16
	stays    []stay // by tuner; none until a packet says that the receiver is limited
}

// A stay is a tuner's time on one channel, which counts from the first packet there.
type stay struct {
	channel uint16
	begun   bool
	first   uint32
}

func newTuning(p *flute.Packet) tuning {
	d := tuning{p.TSI, p.Tuning.Channels, make([]stay, p.Tuning.Tuners)}
	for i := range d.stays {
		d.stays[i].channel = uint16(i + 1)
	}
	return d
}

// takes reports whether a tuner is on the channel.
func (d *tuning) takes(channel int) bool {
	if len(d.stays) == 0 {
		return channel == 1
	}
	return int(d.stays[(channel-1)%len(d.stays)].channel) == channel
}

// ends notes a packet, and reports whether it is the last of a stay.
func (d *tuning) ends(t flute.Tuning) bool {
	if !d.takes(int(t.Channel)) {
		return false
	}
	s := &d.stays[int(t.Channel-1)%len(d.stays)]
	if !s.begun {
		s.begun, s.first = true, t.Slot
	}
	return int64(int32(t.Slot-s.first))+1 >= int64(t.Stay)
}

// move takes a tuner from a channel to its next. After its last it starts over, for
// whatever was lost.
func (d *tuning) move(from uint16) (tuner int, to uint16) {
	tuner = int(from-1) % len(d.stays)
	if to = uint16(tuner + 1); int(from)+len(d.stays) <= int(d.channels) {
		to = from + uint16(len(d.stays))
	}
	d.stays[tuner] = stay{channel: to}
	return tuner, to
}
