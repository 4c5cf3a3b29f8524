package send

import (
	"math/rand/v2"
	"net/netip"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/core/flute"
)

// beaconEvery is how often an idle channel tells a limited receiver its slot. Twice that is
// within a plan's margin for a handover.
const beaconEvery = 20 * time.Millisecond

// A feed takes turns at a steady rate, and has at most one packet for each.
type feed interface {
	// skipTo passes over the turns that start before a time.
	skipTo(instant)

	// turn returns when the next turn starts and ends.
	turn() (start, end instant)

	// pack takes that turn, and adds its packet to the batch, to leave at a time.
	pack(b *batch, at instant)
}

// A stream is the packets of one session to one address and port.
type stream struct {
	to   netip.AddrPort
	next uint32
}

// newStream starts at random, which lets a receiver tell a new sender from lost packets.
func newStream(to netip.AddrPort) *stream { return &stream{to, rand.Uint32()} }

// head addresses the datagram, and writes the packet's header.
func (s *stream) head(d *link.Datagram, packet *flute.Packet) {
	packet.Sequence = s.next
	s.next++
	d.To = s.to
	d.Payload = packet.AppendHeader(d.Payload)
}

// A sessionFeed has a turn for each channel in each slot.
type sessionFeed struct {
	*session
	group   int
	rank    int // among the feeds
	slot    int64
	channel int

	// spread puts the channels' turns one after another within the slot. Otherwise all
	// start with it.
	spread bool

	// These are pairs: source, and repair. An opening goes where every receiver hears it.
	streams [][2]*stream // by channel
	opening [2]*stream

	ahead lookahead
}

func newSessionFeed(s *session, to link.Address, group int) *sessionFeed {
	f := &sessionFeed{session: s, group: group, spread: group > 0}
	pairs := map[netip.AddrPort][2]*stream{}
	pair := func(group int) [2]*stream {
		source := to.Of(group, false)
		if pairs[source][0] == nil {
			pairs[source] = [2]*stream{newStream(source), newStream(to.Of(group, true))}
		}
		return pairs[source]
	}
	for c := range s.Trees {
		f.streams = append(f.streams, pair(group+c%s.groups()))
	}
	if group > 0 {
		f.opening = pair(0)
	}
	return f
}

func (f *sessionFeed) skipTo(t instant) {
	if slot := f.clock.next(t); slot > f.slot {
		f.slot = slot
		f.channel = 0
	}
}

func (f *sessionFeed) turn() (start, end instant) {
	start = f.clock.start(f.slot)
	if !f.spread {
		return start, start
	}
	length := f.clock.start(f.slot+1) - start
	channels := instant(len(f.Trees))
	return start + length*instant(f.channel)/channels, start + length*instant(f.channel+1)/channels
}

// pack leaves an object's symbol for gather to fill in.
func (f *sessionFeed) pack(b *batch, at instant) {
	slot, channel := f.slot, f.channel
	f.channel++
	if f.channel == len(f.Trees) {
		f.slot++
		f.channel = 0
	}
	next := f.ahead.at(f.session, slot, channel)
	page, r, symbol := next.page, next.run, next.symbol
	packet := flute.Packet{TSI: f.tsi}
	streams := f.streams[channel]
	if r != nil && r.opening && f.opening[0] != nil {
		streams = f.opening
	} else if f.Tuners > 0 {
		packet.Tuning = flute.Tuning{
			Tuners: uint16(f.Tuners), Channels: uint16(len(f.Trees)), Channel: uint16(channel + 1),
			Stay: uint32(f.Stay[channel]), Slot: uint32(slot),
		}
	}
	switch {
	case r == nil:
		packet.Beacon = f.Tuners > 0 && slot%max(1, int64(beaconEvery/f.clock.length())) == 0
		if packet.Beacon {
			streams[0].head(b.next(at), &packet)
		}
	case r.table != nil:
		var expires uint32
		d := b.next(at)
		packet.TableID, expires = f.edition(r.index, d.At)
		if r.text == nil || r.expires != expires {
			r.text = r.table.AppendFullXML(r.text[:0], expires)
			r.expires = expires
		}
		packet.Data = r.text
		streams[0].head(d, &packet)
		d.Payload = append(d.Payload, r.text...)
	default:
		length := number(&packet, r.object, symbol, f.Profile.PageSize)
		d := b.next(at)
		if packet.Repair {
			streams[1].head(d, &packet)
		} else {
			streams[0].head(d, &packet)
		}
		header := len(d.Payload)
		d.Payload = d.Payload[:header+int(length)]
		b.want(f, page, r, symbol, d.Payload[header:])
	}
}

// number says in a packet which of an object's symbols it carries, and returns its length.
func number(packet *flute.Packet, o *flute.Object, symbol, pageSize int64) (length int64) {
	var block, place int64
	packet.TOI = o.TOI
	packet.Repair = symbol >= o.Source
	if packet.Repair {
		each := o.Repair / flute.RepairBlocks(o.Source, pageSize).Count
		block = (symbol - o.Source) / each
		place = (symbol - o.Source) % each
		length = flute.RepairSize(pageSize)
	} else {
		block, place = flute.SourceBlocks(o.Source).Find(symbol)
		length = air.SymbolLength(o, symbol, pageSize)
	}
	packet.Block, packet.Symbol = uint16(block), uint16(place)
	return length
}
