package carrier

import "math"

// A bundle is some consecutive pages that take turns on one leaf, so that they are spread
// evenly over their window whatever a strategy does. To strategies it is one page, with
// that much smaller a window.

// The windows of bundles.
const (
	// breakWindow is aimed at where a break must be survived. Each bundle costs a repair
	// page or two, which speaks for a small window, and strategies waste less on large ones.
	breakWindow = 512

	// leastWindow is just beyond those at which built-in strategies give a page several leaves.
	leastWindow = 257
)

// Bundles says how some pages are divided: into Count bundles of Size pages, and then
// Shorter ones of one page less.
type Bundles struct{ Size, Count, Shorter int64 }

func divide(pages, most int64) Bundles {
	count := ceilDiv(pages, max(1, most))
	size := ceilDiv(pages, count)
	shorter := count*size - pages
	return Bundles{size, count - shorter, shorter}
}

// ForBreaks divides pages of one window so that a break takes few of them.
func ForBreaks(pages, window int64) Bundles { return divide(pages, window/breakWindow) }

// ForStorage divides pages of one window so that they reach a receiver at an even pace.
// Many bundles of many pages each keep what it holds nearest to the mean.
func ForStorage(pages, window int64) Bundles { return divide(pages, window/StorageWindow(window)) }

// StorageWindow returns the window of the bundles that ForStorage makes.
func StorageWindow(window int64) int64 { return max(leastWindow, int64(math.Sqrt(float64(window)))) }

// Allowance returns the most pages that a break takes of a bundle that is spread as
// evenly over a window as its turns allow, however often those come.
func Allowance(size, window, outage int64) int64 {
	return min(size, int64(math.Ceil(float64(size+1)*float64(outage)/float64(window)))+1)
}
