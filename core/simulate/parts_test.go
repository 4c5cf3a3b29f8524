package simulate

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/subchan/subchan/core/internal/coretest"
)

func TestRotorDealsWhatEachSlotSends(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	trees := coretest.Trees("_", "7", "(1-900)", "(_*40 (1-30 _*9) 31-99 (_ (5 6)) _*1000000000)")
	for range 300 {
		trees = append(trees, coretest.Trees(coretest.RandomRotor(random, 4, 9).String())...)
	}
	for _, tree := range trees {
		r, from, last := newRotor(tree), random.Int64N(1<<random.IntN(40)), 1+random.Int64N(1<<random.IntN(12))
		sent := make([]int32, 1+random.IntN(1<<random.IntN(11)))
		r.deal(sent, 1, from, last)
		for i, page := range sent {
			if want := tree.PageAt(from + int64(i)); int64(page) != want && (want <= last || page != 0) || int64(page) > last {
				t.Fatalf("%v up to page %d: slot %d sends %d, not %d", tree, last, from+int64(i), want, page)
			}
		}
	}
}

func TestFaderHasItsLossAndBurst(t *testing.T) {
	for _, c := range []struct{ loss, burst, want float64 }{{0.05, 0, 1 / 0.95}, {0.5, 0, 2}, {0.05, 10, 10}, {0.05, 1, 1}, {0.2, 150, 150}} {
		f := newLosses(c.loss, c.burst, 0, crowdSize, rand.New(rand.NewPCG(2, 2)))
		f.begin(nil, 0, 1)
		const batches, packets = 1000, 100
		var (
			lost, bursts float64
			before       crowd
		)
		for range batches {
			for _, now := range f.next(packets) {
				lost, bursts, before = lost+float64(now.size()), bursts+float64((now&^before).size()), now
			}
		}
		if share := lost / (batches * packets * crowdSize); math.Abs(share/c.loss-1) > 0.05 || math.Abs(lost/bursts/c.want-1) > 0.05 {
			t.Errorf("%+v: it loses %v, in bursts of %v", c, share, lost/bursts)
		}
	}
}

func TestChanceOfLate(t *testing.T) {
	// The distribution is built up one viewing at a time.
	const n = 500
	chances := [n + 1]float64{1}
	for range n {
		for k := n; k > 0; k-- {
			chances[k] = chances[k]*0.99 + chances[k-1]*0.01
		}
		chances[0] *= 0.99
	}
	var tail float64
	for k := n; k > 5; k-- {
		if tail += chances[k]; tail > 1e-200 && math.Abs(chanceOfLate(float64(k), n)/tail-1) > 1e-9 {
			t.Errorf("%d or more late have a chance of %v, not %v", k, tail, chanceOfLate(float64(k), n))
		}
	}
}
