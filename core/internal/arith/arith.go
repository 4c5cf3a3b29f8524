// Package arith holds the arithmetic that several packages share: rounding a quotient up,
// and finding where a test begins to pass.
package arith

import "math"

// CeilDiv returns a/b rounded up, for a ≥ 0 and b > 0.
func CeilDiv(a, b int64) int64 { return (a + b - 1) / b }

// Least returns the least number from lo to hi that passes a test which all larger ones
// pass too, or hi if none does. The nearer the guess, the fewer the tests.
func Least(lo, hi, guess int64, passes func(int64) bool) int64 {
	lo-- // from here on lo fails, and hi passes
	at := max(lo+1, min(guess, hi-1))
	for step := max(1, at>>10); lo+1 < hi; step = min(2*step, hi) {
		if passes(at) {
			hi = at
			at = max(at-step, lo+(at-lo)/2)
		} else {
			lo = at
			at = min(at+step, at+(hi-at+1)/2)
		}
	}
	return hi
}

// Bisect halves a range of positive numbers so many times, by their logarithms. It returns
// what is left of it around the point where a test begins to pass.
func Bisect(lo, hi float64, steps int, passes func(float64) bool) (below, above float64) {
	for range steps {
		if mid := math.Sqrt(lo * hi); passes(mid) {
			hi = mid
		} else {
			lo = mid
		}
	}
	return lo, hi
}

// Root returns the positive number from which on a test passes. It errs below that, by at
// most 2 parts in 10¹³.
func Root(passes func(float64) bool) float64 {
	below, _ := Bisect(1e-40, 1e40, 50, passes)
	return below
}

// Crossing is Least for the test that a falling function is at most a target. Where the function is
// smooth it needs far fewer values, since it aims each by the last two. Its answer may be too high
// by a share of itself, the slack.
func Crossing(lo, hi, guess int64, slack, target float64, f func(int64) float64) int64 {
	const aimed = 8
	lo-- // from here on lo fails, and hi passes
	var (
		at           = max(lo+1, min(guess, hi-1))
		lastX, lastY float64
	)
	for i := 0; i < aimed && float64(hi-lo) > max(1, slack*float64(hi)); i++ {
		x, y := math.Log(float64(at)), f(at)
		direction := 1.0
		if y <= target {
			hi, direction = at, -1
		} else {
			lo = at
		}
		step := 1.0 / 256
		if i > 0 {
			step = direction * (target - y) * (x - lastX) / (y - lastY)
		}
		if !(step >= 0) || math.IsInf(step, 0) || math.IsInf(y, 0) {
			break
		}
		// Each step goes a little too far, so that both ends of the range close in.
		next := float64(at)*math.Exp(direction*(min(step, 4)+slack/3)) + direction
		at = max(lo+1, min(int64(min(next, float64(hi))), hi-1))
		lastX, lastY = x, y
	}
	unit := max(1, int64(slack*float64(min(at, hi))))
	base := lo
	passes := func(units int64) bool { return f(base+units*unit) <= target }
	return min(hi, base+unit*Least(1, CeilDiv(hi-base, unit), (at-base)/unit, passes))
}
