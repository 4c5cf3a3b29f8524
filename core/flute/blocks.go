package flute

import "github.com/subchan/subchan/core/internal/arith"

const (
	// maxSourceBlock is as many symbols as a packet can number. Some receivers read
	// only an object's first block, so blocks are as large as they can be.
	maxSourceBlock = 1 << 16

	// maxBlocks is as many blocks as a packet can number.
	maxBlocks = 1 << 16

	// A repair block is coded in memory, so it is bounded in symbols and in bytes.
	// Larger ones would save under 0.5% at 1% loss.
	maxRepairBlock      = 4096
	maxRepairBlockBytes = 8 << 20

	// repairUnit divides the length of every symbol that the Reed-Solomon code takes.
	repairUnit = 64
)

// Blocks divides an object's symbols into Count blocks that differ by at most one
// symbol, the longer first. It is the algorithm of RFC 3926, section 5.1.2.3.
type Blocks struct{ Symbols, Count int64 }

// SourceBlocks returns the blocks by which packets number an object's symbols.
func SourceBlocks(symbols int64) Blocks {
	return Blocks{symbols, arith.CeilDiv(symbols, maxSourceBlock)}
}

// RepairBlocks returns the blocks of an object that are repaired each on its own.
// They share the object's repair symbols equally, in order. A block is whole once as
// many of its source and repair symbols have come as it has source symbols.
func RepairBlocks(symbols, pageSize int64) Blocks {
	return Blocks{symbols, arith.CeilDiv(symbols, min(maxRepairBlock, maxRepairBlockBytes/pageSize))}
}

// MostRepair returns the most repair symbols that an object may have. That is within
// what the code can number, and enough for half of all packets to be lost.
func MostRepair(symbols, pageSize int64) int64 {
	return 4*symbols + 99*RepairBlocks(symbols, pageSize).Count
}

// RepairSize returns the length of a repair symbol. For coding, source symbols are
// padded to it with zeros.
func RepairSize(pageSize int64) int64 { return arith.CeilDiv(pageSize, repairUnit) * repairUnit }

// Span returns a block's first symbol and its length. Both count from 0.
func (b Blocks) Span(block int64) (first, length int64) {
	length, longer := b.Symbols/b.Count, b.Symbols%b.Count
	first = block*length + min(block, longer)
	if block < longer {
		length++
	}
	return first, length
}

// Find returns the block that holds a symbol, and the symbol's place in it.
func (b Blocks) Find(symbol int64) (block, place int64) {
	length, longer := b.Symbols/b.Count, b.Symbols%b.Count
	if rest := symbol - longer*(length+1); rest >= 0 {
		return longer + rest/length, rest % length
	}
	return symbol / (length + 1), symbol % (length + 1)
}
