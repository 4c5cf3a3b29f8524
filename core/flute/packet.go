package flute

import (
	"encoding/binary"
	"errors"
)

// The bytes of each part of a packet's header.
const (
	baseHeader   = 16 + 4 // LCT with 32-bit CCI, TSI and TOI; the FEC payload ID
	tableHeader  = 4 + 16 // EXT_FDT and EXT_FTI
	tuningHeader = 16
)

// Types of header extension. Those from 128 on are one word long.
const (
	extFTI    = 64
	extTuning = 120 // subchan's own
	extFDT    = 192
)

// The codepoint is the FEC Encoding ID. Both schemes have a 16-bit block number and a
// 16-bit symbol ID (RFC 3695), and the second leaves its code to the application.
const (
	compactNoCode = 0
	compactFEC    = 130
)

// The first two bytes: LCT version 1, with a CCI, a TSI and a TOI of 32 bits each.
const (
	lctVersion = 1 << 4
	lctFields  = 1<<7 | 1<<5
)

// A Packet is the payload of a UDP datagram. It carries one symbol of an object or,
// if TOI is 0, a whole table.
type Packet struct {
	// Sequence counts the packets to one address and port. It is sent as the CCI.
	Sequence uint32

	TSI, TOI      uint32
	Block, Symbol uint16
	Repair        bool   // Block is then a repair block, and Symbol one of its repair symbols
	TableID       uint32 // the FDT instance ID
	Tuning        Tuning // zero, unless the receiver is limited
	Data          []byte

	// Length is that of the whole object, for one that no table lists, and otherwise 0.
	// SymbolLength is then that of all its symbols but the last.
	Length       int64
	SymbolLength uint16

	// A Beacon has nothing but its header. It carries Tuning while a channel is idle.
	Beacon bool
}

// Tuning guides a limited receiver. It starts on channels 1 to Tuners, hears each
// channel for Stay slots, and then moves that tuner up by Tuners channels.
type Tuning struct {
	Tuners, Channels uint16
	Channel          uint16 // the one that carries this packet, from 1
	Stay             uint32
	Slot             uint32 // the low bits of this packet's slot
}

// AppendHeader appends all that comes before Data, of which it reads only a table's length.
func (p *Packet) AppendHeader(b []byte) []byte {
	be := binary.BigEndian
	start := len(b)
	codepoint := byte(compactNoCode)
	if p.Repair {
		codepoint = compactFEC
	}
	b = append(b, lctVersion, lctFields, 0, codepoint)
	b = be.AppendUint32(be.AppendUint32(be.AppendUint32(b, p.Sequence), p.TSI), p.TOI)
	if p.TOI == 0 && !p.Beacon {
		b = be.AppendUint32(b, extFDT<<24|1<<20|p.TableID)            // FLUTE version 1
		b = appendLengths(b, int64(len(p.Data)), uint16(len(p.Data))) // one symbol holds it all
	} else if p.Length > 0 {
		b = appendLengths(b, p.Length, p.SymbolLength)
	}
	if t := p.Tuning; t.Tuners > 0 {
		b = append(b, extTuning, tuningHeader/4)
		b = be.AppendUint16(be.AppendUint16(be.AppendUint16(b, t.Tuners), t.Channels), t.Channel)
		b = be.AppendUint32(be.AppendUint32(b, t.Stay), t.Slot)
	}
	b[start+2] = byte((len(b) - start) / 4)
	if p.Beacon {
		return b
	}
	return be.AppendUint16(be.AppendUint16(b, p.Block), p.Symbol)
}

// appendLengths appends EXT_FTI.
func appendLengths(b []byte, object int64, symbol uint16) []byte {
	be := binary.BigEndian
	b = be.AppendUint64(b, extFTI<<56|4<<48|uint64(object))
	return be.AppendUint32(be.AppendUint32(b, uint32(symbol)), maxSourceBlock)
}

// Why a packet or a table is refused.
var (
	ErrMalformed = errors.New("malformed")
	ErrForeign   = errors.New("not in subchan's profile of FLUTE")
)

// ParsePacket reads a UDP payload. The packet's Data is part of b.
func ParsePacket(b []byte) (Packet, error) {
	if len(b) < 4 || b[0]&0xf0 != lctVersion {
		return Packet{}, ErrMalformed
	}
	// The low bits add no field: the PSI in the first byte, and in the second two that
	// are reserved and two that announce an end. RFC 5651 has a receiver ignore them.
	if b[0]&^3 != lctVersion || b[1]&^0xf != lctFields || b[3] != compactNoCode && b[3] != compactFEC {
		return Packet{}, ErrForeign
	}
	be := binary.BigEndian
	end := 4 * int(b[2])
	if end < 16 || len(b) != end && len(b) <= end+4 {
		return Packet{}, ErrMalformed
	}
	p := Packet{
		Sequence: be.Uint32(b[4:]), TSI: be.Uint32(b[8:]), TOI: be.Uint32(b[12:]),
		Repair: b[3] == compactFEC, Beacon: len(b) == end,
	}
	if !p.Beacon {
		p.Block = be.Uint16(b[end:])
		p.Symbol = be.Uint16(b[end+2:])
		p.Data = b[end+4:]
	}
	return p, p.readExtensions(b[16:end])
}

func (p *Packet) readExtensions(b []byte) error {
	be := binary.BigEndian
	var named, whole bool
	for len(b) > 0 {
		size := 4
		if b[0] < 128 {
			size = 4 * int(b[1])
		}
		if size == 0 || size > len(b) {
			return ErrMalformed
		}
		switch {
		case b[0] == extFDT && p.TOI == 0:
			p.TableID = be.Uint32(b) % TableIDs
			named = true
		case b[0] == extFTI && size == 16 && p.TOI == 0:
			whole = be.Uint64(b)%(1<<48) == uint64(len(p.Data))
		case b[0] == extFTI && size == 16 && be.Uint64(b)%(1<<48) > 0:
			p.Length, p.SymbolLength = int64(be.Uint64(b)%(1<<48)), be.Uint16(b[10:])
		case b[0] == extTuning && size == tuningHeader:
			t := Tuning{be.Uint16(b[2:]), be.Uint16(b[4:]), be.Uint16(b[6:]), be.Uint32(b[8:]), be.Uint32(b[12:])}
			if t.Tuners == 0 || t.Tuners > t.Channels || t.Channel == 0 || t.Channel > t.Channels {
				return ErrMalformed
			}
			p.Tuning = t
		}
		b = b[size:]
	}
	switch {
	case p.Beacon && (p.TOI != 0 || named || p.Tuning.Tuners == 0):
		return ErrMalformed
	case !p.Beacon && p.TOI == 0 && (!named || !whole || p.Repair):
		return ErrMalformed
	}
	return nil
}
