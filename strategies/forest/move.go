package forest

import (
	"math/bits"
	"slices"
)

// A move splits one open leaf and gives the next pages some of the parts.
type move struct {
	period int64 // of the open leaf
	parts  int32 // the pages get leaves of period·parts
	pages  int32 // from 1 to parts
	lead   int32 // the prime to split by first, or 0 for the smallest
}

// maxDegrees is the most prime factors that an int32 has.
const maxDegrees = 31

// degrees appends the degrees by which m splits its leaf, from the top down.
func (m move) degrees(to []int32) []int32 {
	k := m.parts
	if m.lead != 0 {
		to, k = append(to, m.lead), k/m.lead
	}
	for ; k%2 == 0; k /= 2 {
		to = append(to, 2)
	}
	for ; k > 1; k /= int32(factors[k].least) {
		to = append(to, int32(factors[k].least))
	}
	return to
}

const factorBits = 12

var factors = sieve()

func sieve() (f [1 << factorBits]struct{ least, greatest uint16 }) {
	f[1].least, f[1].greatest = 1, 1
	for p := 2; p < len(f); p++ {
		if f[p].least != 0 {
			continue
		}
		for k := p; k < len(f); k += p {
			if f[k].greatest = uint16(p); f[k].least == 0 {
				f[k].least = uint16(p)
			}
		}
	}
	return f
}

// halvings returns how often k must be halved to fall within the factor table.
func halvings(k int64) int { return max(0, bits.Len64(uint64(k))-factorBits) }

// leads returns the primes other than the smallest that m may split by first.
func (m move) leads() []int32 {
	primes := slices.Compact(m.degrees(nil))
	return primes[min(1, len(primes)):]
}
