package window

import (
	"math"
	"math/big"
)

// doubt is the relative distance from a channel count within which a float64
// density settles nothing. The sums here are good to a few parts in 10^16.
const doubt = 1e-14

// Density returns the sum of 1/w over all pages: the number of channels that
// they need with no waste at all. It is infinite for an endless sequence.
func (s Sequence) Density() float64 {
	switch {
	case !s.IsFinite():
		return math.Inf(1)
	case s.n == 0:
		return 0
	case s.IsHarmonic():
		return reciprocals(s.First(), s.First()+s.n)
	}
	_, density := s.accumulate(math.Inf(1))
	return density
}

const (
	// summedRuns is the most runs of a ramp that are summed one by one, and the window from
	// which few are. The rest are taken as an integral, which falls short of their sum by
	// about one part in summedRuns.
	summedRuns = 1 << 14

	// A ramp with several pages in each run has a sum that is closer, and quicker. It is
	// used for more than fewRuns of them, at windows several times that large.
	fewRuns = 1 << 7
)

// accumulate sums 1/w until the next page would take the sum past limit. It returns
// how many pages that is, but for rounding, and their density if that is all of
// them. Its cost follows the number of runs.
func (s Sequence) accumulate(limit float64) (pages int64, density float64) {
	var (
		lost float64 // to rounding; adding it back is Kahan's summation
		runs int
	)
	if s.isGentle() && math.IsInf(limit, 1) {
		return s.n, s.gentleDensity()
	} else if s.isGentle() {
		if pages, _ = s.integrate(limit); s.Take(pages).isGentle() {
			return pages, limit
		}
		pages = 0
	}
	for run := range s.Runs() {
		if runs++; s.shape.isRamp() && (runs > summedRuns || runs > fewRuns && run.Window > summedRuns && s.n-pages > 8*fewRuns) {
			more, rest := s.Drop(pages).integrate(limit - density)
			return pages + more, density + rest
		}
		w := float64(run.Window)
		term := float64(run.Pages)/w + lost
		sum := density + term
		if sum > limit {
			return pages + min(int64((limit-density)*w), run.Pages), limit
		}
		density, lost = sum, term-(sum-density)
		pages += run.Pages
	}
	return pages, density
}

// isGentle reports whether the sequence is a ramp of many runs, each of two pages or more.
func (s Sequence) isGentle() bool {
	return s.shape != nil && s.shape.isRamp() && 2*s.shape.rise <= s.shape.per && s.n > 0 && s.First() > 8*fewRuns && s.At(s.n)-s.First() > fewRuns
}

// gentleDensity returns the density of such a ramp, less at most what two of its first pages
// need. Any number of whole runs hold their mean number of pages, to within one.
func (s Sequence) gentleDensity() float64 {
	first, last := s.First(), s.At(s.n)
	ends := float64(s.Below(first+1))/float64(first) + float64(s.n-s.Below(last))/float64(last)
	return ends + reciprocals(first+1, last)*float64(s.shape.per)/float64(s.shape.rise) - 1/float64(first+1)
}

// integrate is accumulate for a ramp whose windows are not rounded down.
func (s Sequence) integrate(limit float64) (pages int64, density float64) {
	slope := float64(s.shape.rise) / float64(s.shape.per)
	first := float64(s.First()) + 1 // which the rounded window is less than
	// By convexity the sum is at least the trapezoid rule's.
	rise := float64(s.n-1) * slope
	if density = math.Log1p(rise/first)/slope + (1/first+1/(first+rise))/2; density <= limit {
		return s.n, density
	}
	return min(int64(max(first/2, first-slope/2)*math.Expm1(limit*slope)/slope), s.n), limit
}

// ChannelBound returns the fewest channels on which the page bound allows every
// page, but at least 1 and at most limit.
func (s Sequence) ChannelBound(limit int) int {
	// Rounding can put the density on either side of a whole number.
	channels := int(max(1, min(s.Density(), float64(limit))))
	for channels < limit && s.PageBound(channels) < s.n {
		channels++
	}
	return channels
}

// PageBound returns the largest n for which the first n pages have a density
// of at most channels. No schedule holds more pages. The result is right at
// equality too, but for a long ramp, where it can be a little high. For an
// endless sequence it saturates at 2^50.
func (s Sequence) PageBound(channels int) int64 {
	if channels < 1 || s.First() < 1 {
		return 0
	}
	s = s.Take(1 << 50)
	lo, hi := int64(0), s.n // the bound is in [lo, hi]
	try := func(n int64) {
		if n <= lo || n > hi {
			return
		}
		if s.Take(n).fits(channels) {
			lo = n
		} else {
			hi = n - 1
		}
	}
	guess := s.guessBound(float64(channels))
	for _, n := range [...]int64{guess, guess + 1, guess - 1, guess + 2} {
		try(n)
	}
	for lo < hi {
		try((lo + hi + 1) / 2)
	}
	return lo
}

// guessBound returns the page bound to within a page, except where a harmonic
// sequence starts with small windows.
func (s Sequence) guessBound(channels float64) int64 {
	if !s.IsHarmonic() {
		pages, _ := s.accumulate(channels)
		return pages
	}
	// The sum of 1/x from m to m+n-1 is close to ln((m+n-½)/(m-½)).
	return int64(min((float64(s.First())-0.5)*math.Expm1(channels), float64(s.n)))
}

// fits reports whether a finite sequence has a density of at most channels.
func (s Sequence) fits(channels int) bool {
	c := float64(channels)
	if d := s.Density(); math.Abs(d-c) > doubt*c {
		return d < c
	}
	if s.IsHarmonic() && s.n > 1 {
		// Two or more consecutive reciprocals never sum to a whole number, so
		// more digits always decide.
		return preciseReciprocals(s.First(), s.First()+s.n).Cmp(big.NewFloat(c)) <= 0
	}
	if s.isGentle() || s.shape != nil && s.shape.isRamp() && min(s.n, s.At(s.n)-s.First()) > summedRuns {
		return true // the safe side for a bound
	}
	num, den := s.exactDensity()
	return num.Cmp(den.Mul(den, big.NewInt(int64(channels)))) <= 0
}

// exactDensity returns the density as an unreduced fraction. It splits between
// distinct windows, so its cost follows their number and not the page count.
func (s Sequence) exactDensity() (num, den *big.Int) {
	if s.First() == s.At(s.n) {
		return big.NewInt(s.n), big.NewInt(s.First())
	}
	cut := s.Below(max(s.At(s.n/2+1), s.First()+1))
	a, b := s.Take(cut).exactDensity()
	c, d := s.Drop(cut).exactDensity()
	return a.Add(a.Mul(a, d), c.Mul(c, b)), b.Mul(b, d)
}
