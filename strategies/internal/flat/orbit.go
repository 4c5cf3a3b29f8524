package flat

import (
	"math"
	"math/bits"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/window"
)

// pages returns the pages that s subchannels hold. For harmonic windows it is
// n(m, s), Eq. (2) of Kameda, Sun and Goddyn.
func pages(windows window.Sequence, s int64) int64 {
	var n int64
	for k := int64(0); k < s && n < windows.Len(); k++ {
		n += windows.At(n+1) / s
	}
	return min(n, windows.Len())
}

// tree returns the layout that pages counts. Subchannels that the pages do not
// reach are left out, which only shortens the others' periods.
func tree(windows window.Sequence, s int64) layout.Tree {
	var subchannels []layout.Tree
	for n := int64(0); int64(len(subchannels)) < s && n < windows.Len(); {
		last := min(n+windows.At(n+1)/s, windows.Len())
		subchannels = append(subchannels, layout.Node(layout.Pages(n+1, last)))
		n = last
	}
	return layout.Node(subchannels...)
}

// A step is the map f(w) = w + ⌊w/s⌋, which moves a harmonic window past one of
// s subchannels. It holds ⌈2⁶⁴/s⌉, and divides by multiplying with that, which
// is exact for s > 1 while w·s < 2⁶⁴.
type step uint64

func newStep(s int64) step { return step(math.MaxUint64/uint64(s) + 1) }

func (f step) apply(w int64) int64 {
	q, _ := bits.Mul64(uint64(w), uint64(f))
	return w + int64(q)
}

// lanes is how many orbits are followed together. Each step waits for a
// multiplication, and four independent ones keep the multiplier busy.
const lanes = 4

// follow applies each lane's step to its window the given number of times.
func follow(w [lanes]int64, f [lanes]step, times int64) [lanes]int64 {
	a, b, c, d := w[0], w[1], w[2], w[3]
	fa, fb, fc, fd := f[0], f[1], f[2], f[3]
	for range times {
		a, b, c, d = fa.apply(a), fb.apply(b), fc.apply(c), fd.apply(d)
	}
	return [lanes]int64{a, b, c, d}
}

// sharedLanes is how many orbits of one step are followed together. They need no register each
// for the step, and so can be more.
const sharedLanes = 8

// followAll applies the step to each window the given number of times.
func (f step) followAll(w [sharedLanes]int64, times int64) [sharedLanes]int64 {
	w0, w1, w2, w3, w4, w5, w6, w7 := w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7]
	for range times {
		w0, w1, w2, w3 = f.apply(w0), f.apply(w1), f.apply(w2), f.apply(w3)
		w4, w5, w6, w7 = f.apply(w4), f.apply(w5), f.apply(w6), f.apply(w7)
	}
	return [sharedLanes]int64{w0, w1, w2, w3, w4, w5, w6, w7}
}

// pagesFrom returns pages for s, s+1 and so on, one in each lane.
func pagesFrom(windows window.Sequence, s int64) (n [lanes]int64) {
	m := windows.First()
	if !windows.IsHarmonic() || s == 1 {
		for i := range n {
			n[i] = pages(windows, s+int64(i))
		}
		return n
	}
	var f [lanes]step
	for i := range f {
		f[i] = newStep(s + int64(i))
	}
	for i, w := range follow([lanes]int64{m, m, m, m}, f, s) {
		for range i {
			w = f[i].apply(w)
		}
		n[i] = min(w-m, windows.Len())
	}
	return n
}
