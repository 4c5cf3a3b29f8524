// Package erasure gives the chance that a block of an erasure code is lost, when each of
// its packets is lost independently.
package erasure

import (
	"iter"
	"math"
)

// Risk returns the chance of losing more than r of k+r packets.
func Risk(k, r int64, loss float64) (risk float64) {
	risk = 1
	for repair, chance := range risks(k, loss) {
		if repair > r {
			break
		}
		risk = chance
	}
	return risk
}

// Repair returns the least r for which Risk is at most limit.
func Repair(k int64, loss, limit float64) (r int64) {
	for repair, chance := range risks(k, loss) {
		if r = repair; chance <= limit {
			break
		}
	}
	return r
}

// risks yields Risk for r = 0, 1, 2 and so on, until it changes no more. That is the
// chance of more than r losses before the kth arrival, so it sums the negative binomial
// distribution.
func risks(k int64, loss float64) iter.Seq2[int64, float64] {
	return func(yield func(int64, float64) bool) {
		// The first term, (1-loss)^k, can underflow. So term and sum are kept as multiples
		// of exp(scale).
		const large = 1e100
		scale := float64(k) * math.Log1p(-loss)
		term, sum, whole := 1.0, 1.0, math.Exp(-scale)
		for r := int64(0); yield(r, max(0, 1-sum/whole)) && term > 0; r++ {
			term *= loss * float64(k+r) / float64(r+1)
			if sum += term; sum > large {
				term, sum, scale = term/large, sum/large, scale+math.Log(large)
				whole = math.Exp(-scale)
			}
		}
	}
}
