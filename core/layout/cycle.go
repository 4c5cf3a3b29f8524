package layout

import (
	"math"
	"math/bits"
	"slices"
)

// Cycle returns the least common multiple of the periods of some runs, after which they
// all repeat. It reports false if that is over MaxPeriod.
func Cycle(runs []Run) (cycle int64, ok bool) {
	cycle = 1
	for _, r := range runs {
		if r.Period == cycle {
			continue
		}
		factor := r.Period / GCD(cycle, r.Period)
		if factor > MaxPeriod/cycle {
			return 0, false
		}
		cycle *= factor
	}
	return cycle, true
}

// Slots returns, in order, the slots in which some runs send during one common cycle.
// It returns nil if there are more than most.
func Slots(runs []Run, most int64) (slots []int64, cycle int64) {
	cycle, ok := Cycle(runs)
	if !ok {
		return nil, 0
	}
	for _, r := range runs {
		if most -= cycle / r.Period * (r.Last - r.First + 1); most < 0 {
			return nil, 0
		}
		for round := r.Slot; round < cycle; round += r.Period {
			for k := range r.Last - r.First + 1 {
				slots = append(slots, round+k*r.Stride)
			}
		}
	}
	slices.Sort(slots)
	return slots, cycle
}

// GCD returns the greatest common divisor of two numbers that are not negative.
func GCD(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// MulDiv returns a·b/c and its remainder, for numbers that are not negative. The product may
// have 128 bits. A quotient that is too large is given as math.MaxInt64.
func MulDiv(a, b, c int64) (quotient, remainder int64) {
	high, low := bits.Mul64(uint64(a), uint64(b))
	if high >= uint64(c) {
		return math.MaxInt64, 0
	}
	q, r := bits.Div64(high, low, uint64(c))
	if q > math.MaxInt64 {
		return math.MaxInt64, 0
	}
	return int64(q), int64(r)
}
