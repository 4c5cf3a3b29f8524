// Package paper works out Section III of Kameda, Sun and Goddyn: how the pages
// n(m, s) of one channel depend on its first window m and its s subchannels.
// Equations and statements are numbered as they are there.
package paper

import (
	"iter"
	"math"
)

// MaxFirstWindow is the largest m that is analysed. Sums of remainders then stay
// within 64 bits.
const MaxFirstWindow = 1_000_000_000

// A Subchannel is the pages n_k of Eq. (1), and the remainder r_k of Eq. (3).
type Subchannel struct{ Pages, Remainder int64 }

// Subchannels yields k and the k-th subchannel, for k from 1 to s.
func Subchannels(m, s int64) iter.Seq2[int64, Subchannel] {
	return func(yield func(int64, Subchannel) bool) {
		for k, w := int64(1), m; k <= s && yield(k, Subchannel{w / s, w % s}); k++ {
			w += w / s
		}
	}
}

// A Split is a channel with first window M in S subchannels, where S ≤ M.
type Split struct {
	M, S int64

	// Pages is n(m, s), Eq. (2), and MeanRemainder is r̄.
	Pages         int64
	MeanRemainder float64
}

// NewSplit sums the subchannels. Those that hold equally many pages are taken
// together, so a split costs O(√m) whatever s is.
func NewSplit(m, s int64) Split {
	w, remainders := m, int64(0)
	for left := s; left > 0; {
		pages, r := w/s, w%s
		alike := min(left, (s-r+pages-1)/pages)
		remainders += alike*r + pages*alike*(alike-1)/2
		w += alike * pages
		left -= alike
	}
	return Split{M: m, S: s, Pages: w - m, MeanRemainder: float64(remainders) / float64(s)}
}

// A returns a(m, s), the mean remainder as a share of the largest, s-1. It is 0
// for one subchannel, which leaves none.
func (p Split) A() float64 { return p.MeanRemainder / max(1, float64(p.S-1)) }

// Estimate returns Eq. (4) as the paper plots it, with r̄ = (s-1)/2.
func (p Split) Estimate() float64 { return equation4(float64(p.M), float64(p.S), float64(p.S-1)/2) }

// InformedEstimate returns Eq. (4) with the true r̄.
func (p Split) InformedEstimate() float64 {
	return equation4(float64(p.M), float64(p.S), p.MeanRemainder)
}

// Error returns how far an estimate lies above n(m, s), as a share of it.
func (p Split) Error(estimate float64) float64 { return estimate/float64(p.Pages) - 1 }

// Bounds returns the two sides of Corollary 4.
func (p Split) Bounds() (lower, upper float64) {
	m, s := float64(p.M), float64(p.S)
	return equation4(m, s, s-1), equation4(m, s, 0)
}

// Wait returns the wait as a share of the video's length.
func (p Split) Wait() float64 { return float64(p.M) / float64(p.Pages) }

// WaitBound returns Lemma 3's approximate lower bound on Wait, with the true r̄.
func (p Split) WaitBound() float64 { return 1 / (1 - p.MeanRemainder/float64(p.M)) / (math.E - 1) }

func equation4(m, s, meanRemainder float64) float64 {
	return (m - meanRemainder) * math.Expm1(s*math.Log1p(1/s))
}

// Equation8 returns the best s that the paper predicts when a(m, s) is a.
func Equation8(m int64, a float64) float64 {
	return math.Sqrt(math.E * float64(m) / (2 * a * (math.E - 1)))
}
