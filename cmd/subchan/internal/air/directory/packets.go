package directory

import (
	"bytes"
	"hash/crc32"
	"slices"

	"github.com/subchan/subchan/core/flute"
)

const (
	// A directory is an object that no table lists. Its TOI has this bit, which no other
	// has, and below it a hash of the bytes, so the symbols of two are never mixed.
	toiBit = 1 << 31

	// lengthsHeader is the EXT_FTI that each of its packets has in place of an entry.
	lengthsHeader = 16

	// maxPartial bounds the directories that are being put together at once.
	maxPartial = 4
)

func toiOf(encoded []byte) uint32 { return toiBit | crc32.ChecksumIEEE(encoded) }

// Packets cuts an encoded directory into packets no longer than those of a page.
func Packets(encoded []byte, tsi uint32, pageSize int64) (packets []flute.Packet) {
	size := int(pageSize - lengthsHeader)
	toi := toiOf(encoded)
	for symbol := range slices.Chunk(encoded, size) {
		packets = append(packets, flute.Packet{
			TSI: tsi, TOI: toi, Symbol: uint16(len(packets)), Length: int64(len(encoded)), SymbolLength: uint16(size), Data: symbol,
		})
	}
	return packets
}

// Carries reports whether a packet is part of a directory.
func Carries(p *flute.Packet) bool { return p.TOI >= toiBit }

// An Assembler puts directories together from their packets, in any order and over any
// number of rounds. The zero value is ready to use.
type Assembler struct{ partial []*partial }

type partial struct {
	id      partialID
	symbols map[uint16][]byte
}

type partialID struct {
	toi    uint32
	length int64
	size   uint16
}

// Add takes a packet, and returns the encoded directory if that makes it whole.
func (a *Assembler) Add(p *flute.Packet) (encoded []byte, err error) {
	size := int64(p.SymbolLength)
	if p.Length > maxText || p.Repair || p.Block > 0 || len(p.Data) == 0 || int64(len(p.Data)) != min(size, p.Length-int64(p.Symbol)*size) {
		return nil, flute.ErrMalformed
	}
	id := partialID{p.TOI, p.Length, p.SymbolLength}
	own := &partial{id, map[uint16][]byte{}}
	if i := slices.IndexFunc(a.partial, func(other *partial) bool { return other.id == id }); i >= 0 {
		own = a.partial[i]
		a.partial = slices.Delete(a.partial, i, i+1)
	}
	own.symbols[p.Symbol] = bytes.Clone(p.Data)
	if int64(len(own.symbols))*size < p.Length {
		a.partial = append(a.partial[max(0, len(a.partial)+1-maxPartial):], own)
		return nil, nil
	}
	for i := range len(own.symbols) {
		encoded = append(encoded, own.symbols[uint16(i)]...)
	}
	if toiOf(encoded) != p.TOI {
		return nil, flute.ErrMalformed
	}
	return encoded, nil
}
