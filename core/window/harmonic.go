package window

import (
	"math"
	"math/big"
)

// Both sums below add their first terms one by one, and take the rest from the
// asymptotic series
//
//	ψ(x) = ln x - 1/2x - 1/12x² + 1/120x⁴ - 1/252x⁶ + ...
//
// since the sum of 1/x over a ≤ x < b is ψ(b) - ψ(a). The error is below the
// first term left out, 1/240x⁸.

// reciprocals returns the sum of 1/x over a ≤ x < b.
func reciprocals(a, b int64) float64 {
	const seriesFrom = 64 // the series is then good to 2e-17
	sum := 0.0
	for ; a < min(b, seriesFrom); a++ {
		sum += 1 / float64(a)
	}
	tail := func(x float64) float64 {
		r := 1 / (x * x)
		return 0.5/x + r*(1.0/12-r*(1.0/120-r/252))
	}
	return sum + math.Log1p(float64(b-a)/float64(a)) + (tail(float64(a)) - tail(float64(b)))
}

// preciseReciprocals is reciprocals to about 30 decimal places.
func preciseReciprocals(a, b int64) *big.Float {
	const seriesFrom = 4096 // the series is then good to 6e-32
	sum := precise(0)
	for ; a < min(b, seriesFrom); a++ {
		sum.Add(sum, ratio(1, a))
	}
	tail := func(x int64) *big.Float {
		r := ratio(1, x)
		r.Mul(r, r)
		t := precise(0)
		for _, d := range []int64{252, -120, 12} {
			t.Mul(t.Add(t, ratio(1, d)), r)
		}
		return t.Add(t, ratio(1, 2*x))
	}
	sum.Add(sum, preciseLog(ratio(b, a)))
	sum.Add(sum, tail(a))
	return sum.Sub(sum, tail(b))
}

// preciseLog returns ln x, for x ≥ 1, and overwrites x. Square roots bring x so
// near to 1 that ln x = 2(x-1)/(x+1) leaves an error under 1e-34.
func preciseLog(x *big.Float) *big.Float {
	const roots = 64
	for range roots {
		x.Sqrt(x)
	}
	above := precise(0).Add(x, precise(1))
	x.Quo(x.Sub(x, precise(1)), above)
	return x.SetMantExp(x, roots+1)
}

func precise(n int64) *big.Float { return new(big.Float).SetPrec(256).SetInt64(n) }

func ratio(a, b int64) *big.Float { return precise(0).Quo(precise(a), precise(b)) }
