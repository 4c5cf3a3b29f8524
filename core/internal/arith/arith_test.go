package arith

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestLeastAndCrossingAgreeWithALinearScan(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	shapes := map[string]func(scale, v float64) float64{
		"smooth":   func(scale, v float64) float64 { return scale / v },
		"slow":     func(scale, v float64) float64 { return math.Log1p(scale / v) },
		"in steps": func(scale, v float64) float64 { return math.Floor(scale/v*4) / 4 },
		"infinite at first": func(scale, v float64) float64 {
			return scale / max(0, math.Floor(v-scale/2))
		},
	}
	for name, shape := range shapes {
		for range 500 {
			lo := 1 + random.Int64N(100)
			hi := lo + random.Int64N(5000)
			guess := random.Int64N(2 * hi)
			scale := 1 + 6000*random.Float64()
			f := func(v int64) float64 {
				if v < lo || v > hi {
					t.Fatalf("%s: %d is outside %d to %d", name, v, lo, hi)
				}
				return shape(scale, float64(v))
			}
			want := lo
			for want < hi && f(want) > 1 {
				want++
			}
			if got := Least(lo, hi, guess, func(v int64) bool { return f(v) <= 1 }); got != want {
				t.Fatalf("%s: Least(%d, %d, %d) = %d, want %d", name, lo, hi, guess, got, want)
			}
			for _, slack := range []float64{0, 0.01} {
				got := Crossing(lo, hi, guess, slack, 1, f)
				if got < want || float64(got-want) > slack*float64(hi) {
					t.Fatalf("%s: Crossing(%d, %d, %d, %g) = %d, want %d", name, lo, hi, guess, slack, got, want)
				}
			}
		}
	}
}

func TestCrossingNeedsFewValuesOfASmoothFunction(t *testing.T) {
	values := 0
	got := Crossing(1, 1<<50, 900_000_000, 0, 1, func(v int64) float64 {
		values++
		return 1e9 / float64(v)
	})
	if got != 1e9 || values > 10 {
		t.Errorf("found %d with %d values", got, values)
	}
}

func TestRootErrsOnlyBelow(t *testing.T) {
	for _, want := range []float64{1e-30, 0.3, 1, 7e25} {
		if got := Root(func(x float64) bool { return x >= want }); got > want || got < want*(1-2e-13) {
			t.Errorf("Root = %g, want %g", got, want)
		}
	}
}
