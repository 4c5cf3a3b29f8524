package reach

import (
	"math"
	"sort"

	"github.com/subchan/subchan/core/window"
)

// A ruler gives pages their positions. In a list a page's position is its index.
// In the harmonic case it is the page's window, so that searches from different
// first windows meet at the same positions and can share results.
type ruler struct {
	listed     bool
	list       window.Sequence
	start, end int64 // the positions of page 1, and of the page after the last
}

func newRuler(windows window.Sequence) ruler {
	if windows.IsHarmonic() {
		return ruler{start: windows.First(), end: windows.First() + windows.Len()}
	}
	return ruler{listed: true, list: windows, end: windows.Len()}
}

func (r *ruler) window(position int64) int64 {
	if r.listed {
		return r.list.At(position + 1)
	}
	return position
}

// run returns the position after the longest run of leaves that starts at from,
// under a node that gets every stride-th slot.
func (r *ruler) run(stride, from int64) int64 {
	return min(from+r.window(from)/stride, r.end)
}

// need returns the least number of subtrees, each getting every stride-th slot,
// that the pages from one position up to another take. A page with window x has
// a period of at most stride·⌊x/stride⌋, so it takes at least 1/⌊x/stride⌋ of one.
// The first page's window must be at least stride. It also returns its work.
func (r *ruler) need(stride, from, to int64) (subtrees float64, work int64) {
	if !r.listed {
		k, l := from/stride, to/stride
		return float64(stride)*(harmonic(l-1)-harmonic(k-1)) +
			float64(to-l*stride)/float64(l) - float64(from-k*stride)/float64(k), formulaWork
	}
	for from < to {
		k := r.window(from) / stride
		alike := int64(sort.Search(int(to-from), func(i int) bool { return r.window(from+int64(i)) >= (k+1)*stride }))
		subtrees += float64(alike) / float64(k)
		from += alike
		work += searchWork
	}
	return subtrees, work
}

// harmonicNumbers is small enough to stay in the cache, and covers the deep
// subtrees, where a search spends its time.
var harmonicNumbers = func() (h [2048]float64) {
	for k := 1; k < len(h); k++ {
		h[k] = h[k-1] + 1/float64(k)
	}
	return h
}()

// harmonic returns 1 + 1/2 + ... + 1/k.
func harmonic(k int64) float64 {
	if k < int64(len(harmonicNumbers)) {
		return harmonicNumbers[k]
	}
	const eulerGamma = 0.57721566490153286
	x := float64(k)
	return math.Log(x) + eulerGamma + 1/(2*x) - 1/(12*x*x)
}
