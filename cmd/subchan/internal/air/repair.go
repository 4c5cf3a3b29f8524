package air

import (
	"github.com/klauspost/reedsolomon"

	"github.com/subchan/subchan/core/flute"
)

// A Coder holds the symbols of one repair block at a time, source and then repair.
type Coder struct {
	Symbols [][]byte
	source  int

	block, work slab
}

// A slab is memory that is used again for each block. It is a reedsolomon.WorkAllocator.
type slab struct {
	bytes  []byte
	slices [][]byte
}

// Get returns n slices of zeros, which lie side by side and last until the next call.
func (s *slab) Get(n, size int) [][]byte {
	s.bytes = append(s.bytes[:0], make([]byte, n*size)...)
	s.slices = s.slices[:0]
	for i := range n {
		s.slices = append(s.slices, s.bytes[i*size:(i+1)*size:(i+1)*size])
	}
	return s.slices
}

func (*slab) Put([][]byte) {}

// Reset makes room for a block, with every symbol zero.
func (c *Coder) Reset(source, repair, pageSize int64) {
	c.Symbols = c.block.Get(int(source+repair), int(flute.RepairSize(pageSize)))
	c.source = int(source)
}

// Encode fills in the repair symbols.
func (c *Coder) Encode() error { return c.apply(reedsolomon.Encoder.Encode) }

// Repair returns the repair symbols, side by side.
func (c *Coder) Repair() []byte { return c.block.bytes[c.source*cap(c.Symbols[0]):] }

// Decode fills in the source symbols whose length is 0.
func (c *Coder) Decode() error { return c.apply(reedsolomon.Encoder.ReconstructData) }

// apply always uses Leopard's code over GF(2^16). In GF(2^8) a block ends at 256
// symbols, which nearly doubles the cost of repair.
func (c *Coder) apply(step func(reedsolomon.Encoder, [][]byte) error) error {
	code, err := reedsolomon.New(c.source, len(c.Symbols)-c.source,
		reedsolomon.WithLeopardGF16(true), reedsolomon.WithWorkAllocator(&c.work))
	if err != nil {
		return err
	}
	return step(code, c.Symbols)
}

// SymbolLength returns the bytes of one of an object's source symbols, of which the
// last may be short.
func SymbolLength(o *flute.Object, symbol, pageSize int64) int64 {
	return min(pageSize, o.Length-symbol*pageSize)
}
