package carrier

import (
	"iter"
	"math"
	"math/bits"

	"github.com/subchan/subchan/core/internal/arith"
	"github.com/subchan/subchan/core/window"
)

// To withstand breaks, most bundles have a multiple of some unit as their window, so that they fill
// subchannels of that period exactly. Each bundle costs a repair page or two, which speaks for a
// small unit, and rounding to whole subchannels for a large one. So the unit is a power of two near
// the root of the pages' window, up to largestUnit.
const largestUnit = 256

// A bundle smaller than this would lose more by rounding its size than it gains by fitting
// subchannels exactly.
const leastSize = 32

// Bundles are some bundles of one size. A bundle is consecutive pages that take turns on one
// leaf, so that they are spread evenly over their window whatever a strategy does. To
// strategies it is one page, and Run is those pages.
type Bundles struct {
	window.Run
	Size int64
}

// ForBreaks divides some pages of one window so that a break takes few of them. After the
// largest bundles come one as large as another multiple of the unit allows, and the rest.
func ForBreaks(run window.Run) iter.Seq[Bundles] {
	return func(yield func(Bundles) bool) {
		left, unit := run.Pages, min(int64(1)<<(max(1, bits.Len64(uint64(run.Window))-1)/2), largestUnit)
		for term := 0; term < 2 && left > 0; term++ {
			asked := unit * max(2, arith.CeilDiv(run.Window, unit*left))
			size := run.Window / asked
			if size < leastSize {
				break
			}
			if !yield(Bundles{window.Run{Window: asked, Pages: left / size}, size}) {
				return
			}
			left %= size
		}
		for b := range divide(window.Run{Window: run.Window, Pages: left}, run.Window/unit) {
			if !yield(b) {
				return
			}
		}
	}
}

// ForStorage divides some pages of one window so that they reach a receiver at an even pace.
// Each of them plays for pace slots.
func ForStorage(run window.Run, pace float64) iter.Seq[Bundles] {
	return divide(run, run.Window/StorageWindow(run.Window, pace))
}

// StorageWindow returns the window of the bundles that ForStorage makes of many pages. What a
// receiver holds is nearest to the mean if as many bundles play within the pages' window as
// each has pages.
func StorageWindow(window int64, pace float64) int64 {
	// Below this, built-in strategies may give a bundle several leaves, which loosens the bound.
	const plain = 257
	return max(1, int64(math.Sqrt(float64(window)*max(1, pace))), min(plain, window/leastSize))
}

// divide yields bundles of at most so many pages, whose sizes differ by at most one.
func divide(run window.Run, most int64) iter.Seq[Bundles] {
	return func(yield func(Bundles) bool) {
		if run.Pages == 0 {
			return
		}
		count := arith.CeilDiv(run.Pages, max(1, most))
		size := arith.CeilDiv(run.Pages, count)
		shorter := count*size - run.Pages
		if yield(Bundles{window.Run{Window: run.Window / size, Pages: count - shorter}, size}) && shorter > 0 {
			yield(Bundles{window.Run{Window: run.Window / (size - 1), Pages: shorter}, size - 1})
		}
	}
}

// Allowance returns the most pages that a break takes of a bundle which is spread as evenly
// over a window as its turns allow, however often those come.
func Allowance(size, window, outage int64) int64 {
	return min(size, int64(math.Ceil(float64(size+1)*float64(outage)/float64(window)))+1)
}
