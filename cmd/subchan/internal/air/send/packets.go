package send

import (
	"math/rand/v2"
	"net/netip"
	"sort"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air"

	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/core/flute"
)

const (
	// renewEvery is the least time between renewals of the tables.
	renewEvery = 24 * time.Hour

	// ntpEpoch is the Unix epoch in NTP seconds.
	ntpEpoch = 2_208_988_800

	// beaconEvery is how often an idle channel tells a limited receiver its slot. Twice
	// that is within a plan's margin for a handover.
	beaconEvery = 20 * time.Millisecond
)

// A packer makes the datagrams of one transmission.
type packer struct {
	*Sender
	streams     [][2]*stream // by channel: source, and repair
	beaconSlots int64
	table       []byte
}

// A stream is the packets to one address and port.
type stream struct {
	to   netip.AddrPort
	next uint32
}

func (s *Sender) newPacker(to link.Address) *packer {
	p := &packer{Sender: s, beaconSlots: max(1, int64(beaconEvery/s.clock.length()))}
	var pair [2]*stream
	for c := range s.Trees {
		if c == 0 || s.Tuners > 0 {
			// A random start lets a receiver tell a new sender from lost packets.
			pair = [2]*stream{{to.Of(c+1, false), rand.Uint32()}, {to.Of(c+1, true), rand.Uint32()}}
		}
		p.streams = append(p.streams, pair)
	}
	return p
}

// pack adds to the batch what a channel sends in a slot, if anything. An object's
// symbol is left for gather to fill in.
func (p *packer) pack(b *batch, channel int, slot int64) {
	page := p.Trees[channel].PageAt(slot)
	item, itemPage := p.Locate(page)
	if itemPage == 0 && (p.Tuners == 0 || slot%p.beaconSlots != 0) {
		return
	}
	d := b.next(p.clock.start(slot))
	packet := flute.Packet{TSI: p.TSI}
	if p.Tuners > 0 {
		packet.Tuning = flute.Tuning{
			Tuners: uint16(p.Tuners), Channels: uint16(len(p.Trees)), Channel: uint16(channel + 1),
			Stay: uint32(p.Stay[channel]), Slot: uint32(slot),
		}
	}
	if itemPage == 0 {
		packet.Beacon = true
		p.head(d, channel, &packet)
		return
	}

	runs := p.runs[item]
	r := &runs[sort.Search(len(runs), func(i int) bool { return runs[i].first > itemPage })-1]
	if r.table != nil {
		var expires uint32
		packet.TableID, expires = p.edition(r.index, d.At)
		p.table = r.table.AppendXML(p.table[:0], expires)
		packet.Data = p.table
		p.head(d, channel, &packet)
		d.Payload = append(d.Payload, p.table...)
		return
	}

	o, symbol, pageSize := r.object, itemPage-r.first, p.Profile.PageSize
	length := flute.RepairSize(pageSize)
	var block, place int64
	if packet.TOI, packet.Repair = o.TOI, symbol >= o.Source; packet.Repair {
		each := o.Repair / flute.RepairBlocks(o.Source, pageSize).Count
		block, place = (symbol-o.Source)/each, (symbol-o.Source)%each
	} else {
		block, place = flute.SourceBlocks(o.Source).Find(symbol)
		length = air.SymbolLength(o, symbol, pageSize)
	}
	packet.Block, packet.Symbol = uint16(block), uint16(place)
	p.head(d, channel, &packet)
	header := len(d.Payload)
	d.Payload = d.Payload[:header+int(length)]
	b.want(page, r, symbol, d.Payload[header:])
}

// head addresses the datagram, and writes the packet's header.
func (p *packer) head(d *link.Datagram, channel int, packet *flute.Packet) {
	s := p.streams[channel][0]
	if packet.Repair {
		s = p.streams[channel][1]
	}
	packet.Sequence = s.next
	s.next++
	d.To, d.Payload = s.to, packet.AppendHeader(d.Payload)
}

// edition returns the ID under which a table is sent at a time, and when that
// expires, in NTP seconds, which wrap in 2036. Each period has fresh IDs, and its
// tables last through the next, so they outlive every deadline of those who get them.
func (s *Sender) edition(table int64, at time.Time) (id, expires uint32) {
	seconds := int64(max(renewEvery, s.Longest)/time.Second) + 1
	period := at.Unix() / seconds
	return uint32(period%(flute.TableIDs/s.tables)*s.tables + table), uint32(ntpEpoch + (period+2)*seconds)
}
