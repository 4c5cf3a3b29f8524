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
	case s.list == nil:
		return reciprocals(s.First(), s.First()+s.n)
	case s.n == 1:
		return 1 / float64(s.First())
	}
	// Summing by halves keeps the error logarithmic in the length.
	return s.Take(s.n/2).Density() + s.Drop(s.n/2).Density()
}

// PageBound returns the largest n for which the first n pages have a density
// of at most channels. No schedule holds more pages. The result is right at
// equality too. For an endless sequence it saturates at 2^50.
func (s Sequence) PageBound(channels int) int64 {
	if channels < 1 || s.First() < 1 {
		return 0
	}
	lo, hi := int64(0), min(s.n, 1<<50) // the bound is in [lo, hi]
	if s.list == nil {
		// The sum of 1/x from m to m+n-1 is close to ln((m+n-½)/(m-½)).
		guess := (float64(s.First()) - 0.5) * math.Expm1(float64(channels))
		if n := int64(min(guess, float64(hi))); s.Take(n).fits(channels) {
			if lo = n; n == hi || !s.Take(n+1).fits(channels) {
				return n
			}
		}
	}
	for lo < hi {
		if mid := (lo + hi + 1) / 2; s.Take(mid).fits(channels) {
			lo = mid
		} else {
			hi = mid - 1
		}
	}
	return lo
}

// fits reports whether a finite sequence has a density of at most channels.
func (s Sequence) fits(channels int) bool {
	c := float64(channels)
	if d := s.Density(); math.Abs(d-c) > doubt*c {
		return d < c
	}
	if s.list == nil && s.n > 1 {
		// Two or more consecutive reciprocals never sum to a whole number, so
		// more digits always decide.
		return preciseReciprocals(s.First(), s.First()+s.n).Cmp(big.NewFloat(c)) <= 0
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
