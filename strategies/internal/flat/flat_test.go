package flat

import (
	"math/rand/v2"
	"testing"

	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
)

// Every count must lie in the span that is left open for its own pages, since
// that span only widens for fewer.
func TestOpenNeverExcludesACount(t *testing.T) {
	check := func(m, s int64) {
		n := pages(window.Harmonic(m), s)
		if span := open(m, n); s < span.Lo || s > span.Hi {
			t.Fatalf("n(%d, %d) = %d, yet only %v is open", m, s, n, span)
		}
	}
	for m := int64(1); m <= 300; m++ {
		for s := int64(1); s <= m; s++ {
			check(m, s)
		}
	}
	random := rand.New(rand.NewPCG(7, 7))
	for range 500 {
		m := 1 + random.Int64N(1<<random.IntN(33))
		check(m, 1+random.Int64N(min(m, 4*Likely(m))))
	}
}

func TestMultiplyingDividesExactly(t *testing.T) {
	random := rand.New(rand.NewPCG(8, 8))
	for range 100_000 {
		s := 2 + random.Int64N(1<<random.IntN(22))
		multiple := s * (1 + random.Int64N(3*window.Max/s))
		for _, w := range []int64{multiple - 1, multiple} {
			if got := newStep(s).apply(w); got != w+w/s {
				t.Fatalf("%d subchannels move %d to %d", s, w, got)
			}
		}
	}
}

func TestSweepsAgreeWithSolvingAlone(t *testing.T) {
	for _, search := range []string{Proven, Paper, Theorem, Sqrt} {
		for _, r := range []Span{{1, 700}, {2, 3}, {20_000, 20_200}} {
			scores, err := sweep(t.Context(), r.Lo, r.Hi, search)
			if err != nil {
				t.Fatal(err)
			}
			for m := r.Lo; m <= r.Hi; m++ {
				if got, want := scores[m-r.Lo].optimum(m), solve(t.Context(), window.Harmonic(m), search, strategy.Normal).Optimum; got != want {
					t.Fatalf("%s at m = %d: a sweep of %v gives %+v, want %+v", search, m, r, got, want)
				}
			}
		}
	}
}
