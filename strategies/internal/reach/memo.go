package reach

import (
	"math/bits"
	"sync/atomic"
)

// A memo remembers results of reach in a fixed amount of memory. A new result
// overwrites whatever shares its place. Each entry is one word, so workers share
// a memo without locks.
type memo []atomic.Uint64

// An entry holds, from the top, a depth, a stride, a position and a page count.
// A result that does not fit them is not remembered.
const (
	strideBits   = 13
	positionBits = 24
	pagesBits    = 22

	// MaxDepth is the deepest tree that an entry can describe.
	MaxDepth = 1<<(64-strideBits-positionBits-pagesBits) - 1
)

// newMemo returns a memo of about the given number of entries, up to 128 MB.
func newMemo(entries int64) memo {
	return make(memo, 1<<min(24, bits.Len64(uint64(entries))))
}

// find returns the place and the key of a result, or nil if it has none.
// Neighbouring positions get neighbouring places, which suits the cache.
func (m memo) find(stride, from int64, depth int) (*atomic.Uint64, uint64) {
	if stride >= 1<<strideBits || from >= 1<<positionBits {
		return nil, 0
	}
	row := uint64(depth)<<strideBits | uint64(stride)
	place := (row*0x9E3779B97F4A7C15>>32 + uint64(from)) & uint64(len(m)-1)
	return &m[place], row<<positionBits | uint64(from)
}

func (m memo) load(stride, from int64, depth int) (end int64, ok bool) {
	place, key := m.find(stride, from, depth)
	if place == nil {
		return 0, false
	}
	entry := place.Load()
	return from + int64(entry&(1<<pagesBits-1)), entry>>pagesBits == key
}

func (m memo) store(stride, from int64, depth int, end int64) {
	if place, key := m.find(stride, from, depth); place != nil && end-from < 1<<pagesBits {
		place.Store(key<<pagesBits | uint64(end-from))
	}
}
