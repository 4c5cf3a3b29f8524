package frame

import (
	"math"
	"math/bits"
)

// A shortlist keeps the fillings of least rank among those that it is given, and of any with the
// same bins only the one with most pages. It takes in up to twice its width, and then drops the
// worse half, so that each filling costs constant time.
type shortlist struct {
	kept  []filling
	width int
	limit int64 // a filling must rank below this to be of any use

	// slots is a hash table of the indexes in kept, each plus 1.
	slots []int32
}

// reset empties the list, which goes on in the given memory.
func (l *shortlist) reset(room []filling, width int) {
	size := 4 << bits.Len(uint(width))
	if cap(l.slots) < size {
		l.slots = make([]int32, size)
	}
	*l = shortlist{kept: room[:0], width: width, limit: math.MaxInt64, slots: l.slots[:size]}
	clear(l.slots)
}

// slot returns where a key is in the table, or belongs.
func (l *shortlist) slot(key uint64) *int32 {
	for i := key; ; i++ {
		if s := &l.slots[i&uint64(len(l.slots)-1)]; *s == 0 || l.kept[*s-1].key == key {
			return s
		}
	}
}

func (l *shortlist) add(f filling) {
	s := l.slot(f.key)
	if *s > 0 {
		if same := &l.kept[*s-1]; same.placed < f.placed {
			*same = f
		}
		return
	}
	l.kept = append(l.kept, f)
	*s = int32(len(l.kept))
	if len(l.kept) > 2*l.width {
		l.trim()
		clear(l.slots)
		for i := range l.kept {
			*l.slot(l.kept[i].key) = int32(i + 1)
		}
	}
}

// trim cuts the list to its width, by Hoare's selection. The table is then out of date.
func (l *shortlist) trim() {
	all, last := l.kept, l.width-1
	if len(all) <= l.width {
		return
	}
	for lo, hi := 0, len(all)-1; lo < hi; {
		pivot, i, j := all[last].rank, lo, hi
		for i <= j {
			for all[i].rank < pivot {
				i++
			}
			for all[j].rank > pivot {
				j--
			}
			if i <= j {
				all[i], all[j] = all[j], all[i]
				i++
				j--
			}
		}
		if j < last {
			lo = i
		}
		if last < i {
			hi = j
		}
	}
	l.kept = all[:l.width]
	l.limit = all[last].rank
}
