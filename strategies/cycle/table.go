package cycle

import "math/bits"

// A mark says what a search knows about a state.
type mark uint64

const (
	unseen mark = iota << stateBits
	open        // reached, and not known to be dead
	dead        // no endless schedule starts here

	markMask = 3 << stateBits
)

// A table holds a mark for each state, in one word with it, since memory is
// what limits a long search.
type table struct {
	cells []uint64 // a power of two of them, probed linearly
	size  int
}

func newTable() *table {
	const cells = 1 << 8 // most searches end within a few hundred states
	return &table{cells: make([]uint64, cells)}
}

// cell returns the cell that holds s, or the empty one where it belongs.
func (t *table) cell(s state) *uint64 {
	const golden = 0x9e3779b97f4a7c15 // 2^64/φ, for Fibonacci hashing
	last := uint64(len(t.cells) - 1)
	for i := uint64(s^s>>29) * golden >> bits.LeadingZeros64(last); ; i = (i + 1) & last {
		if c := &t.cells[i]; *c == 0 || state(*c&^markMask) == s {
			return c
		}
	}
}

// visit marks s as open if it is unseen, and returns the mark that it had.
func (t *table) visit(s state) mark {
	c := t.cell(s)
	if *c != 0 {
		return mark(*c & markMask)
	}
	*c = uint64(s) | uint64(open)
	if t.size++; t.size > len(t.cells)/4*3 {
		t.grow()
	}
	return unseen
}

// bury marks an open state as dead.
func (t *table) bury(s state) { *t.cell(s) = uint64(s) | uint64(dead) }

// missWork returns what one state's look-ups cost in cache misses.
func (t *table) missWork() int64 {
	const cached, perDoubling = 1 << 17, 50 // cells in 1 MB; fitted to long searches
	return perDoubling * int64(bits.Len(uint(len(t.cells)/cached)))
}

func (t *table) grow() {
	old := t.cells
	t.cells = make([]uint64, 2*len(old))
	for _, c := range old {
		if c != 0 {
			*t.cell(state(c &^ markMask)) = c
		}
	}
}
