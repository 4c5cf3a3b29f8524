package window_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/subchan/subchan/core/internal/coretest"
	"github.com/subchan/subchan/core/window"
)

// checkBound holds the page bound and the density to sums of exact fractions.
func checkBound(t *testing.T, s window.Sequence, channels int) {
	t.Helper()
	var (
		want       int64
		sum, limit = new(big.Rat), big.NewRat(int64(channels), 1)
	)
	for ; want < s.Len(); want++ {
		next := new(big.Rat).Add(sum, big.NewRat(1, s.At(want+1)))
		if next.Cmp(limit) > 0 {
			break
		}
		sum = next
	}
	if got := s.PageBound(channels); got != want {
		t.Errorf("%v on %d channel(s): the bound is %d, want %d", s, channels, got, want)
	}
	if density, _ := sum.Float64(); math.Abs(s.Take(want).Density()-density) > 1e-15*density {
		t.Errorf("%v has density %v, want %v", s.Take(want), s.Take(want).Density(), density)
	}
}

func TestPageBoundOfHarmonicWindows(t *testing.T) {
	for m := int64(1); m <= 70; m++ {
		for channels := range 3 {
			checkBound(t, window.Harmonic(m), channels)
			checkBound(t, window.Harmonic(m).Take(20), channels)
		}
	}
	checkBound(t, window.Harmonic(1), 7)
}

func TestPageBoundOfRandomLists(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		windows := make([]int64, 1+random.IntN(60))
		for i, largest := 0, 1+random.Int64N(24); i < len(windows); i++ {
			windows[i] = 1 + random.Int64N(largest)
		}
		slices.Sort(windows)
		s := coretest.List(windows...)
		checkBound(t, s, 1+random.IntN(4))
		checkBound(t, s.Drop(random.Int64N(s.Len())).WithFirst(6), 1)
	}
}

func TestPageBoundAtEquality(t *testing.T) {
	// In floating point, nine ninths come to more than 1.
	for w := int64(1); w <= 200; w++ {
		for channels := 1; channels <= 3; channels++ {
			if got := coretest.List(slices.Repeat([]int64{w}, 700)...).PageBound(channels); got != w*int64(channels) {
				t.Errorf("%d channel(s) hold %d windows of %d", channels, got, w)
			}
		}
	}
	// Sylvester's sequence comes to 1 exactly, and then to within 1e-13 either side.
	for _, last := range []int64{3263441, 3263442, 3263443} {
		checkBound(t, coretest.List(2, 3, 7, 43, 1807, last, window.Max), 1)
	}
	checkBound(t, coretest.List(2, 3, 7, 43, 1807, 3263453, 968_000_000_000, window.Max), 1)
}

// The sum of 1/x from 1 first passes c at these x: OEIS A002387. At the larger
// ones a page adds less to the sum than float64 can see.
func TestPageBoundOfTheHarmonicSeries(t *testing.T) {
	for channels, first := range map[int]int64{
		10: 12367, 20: 272400600, 25: 40427833596, 28: 812014744422, 30: 6000022499693,
	} {
		if got := window.Harmonic(1).PageBound(channels); got != first-1 {
			t.Errorf("%d channels: the bound is %d, want %d", channels, got, first-1)
		}
	}
	if got := window.Harmonic(9).PageBound(1000); got != 1<<50 {
		t.Errorf("the bound saturates at %d", got)
	}
}

func TestLongListAgreesWithTheFormula(t *testing.T) {
	formula := window.Harmonic(1000).Take(300_000)
	list := coretest.List(formula.Slice()...)
	for channels := 1; channels <= 6; channels++ {
		if got, want := list.PageBound(channels), formula.PageBound(channels); got != want {
			t.Errorf("%d channel(s): the list's bound is %d and the formula's %d", channels, got, want)
		}
	}
	if got, want := list.Density(), formula.Density(); math.Abs(got-want) > 1e-15*want {
		t.Errorf("the list's density is %v and the formula's %v", got, want)
	}
}

func BenchmarkPageBoundOfLongList(b *testing.B) {
	list := coretest.List(window.Harmonic(100_000).Take(3_000_000).Slice()...)
	for b.Loop() {
		list.PageBound(3)
	}
}

func TestChannelBound(t *testing.T) {
	for pages, want := range map[int64]int{1: 1, 14: 1, 15: 2, 54: 2, 55: 3, 1253: 5, 1254: 5} {
		if got := window.Harmonic(9).Take(pages).ChannelBound(5); got != want {
			t.Errorf("%d pages need %d channels, want %d", pages, got, want)
		}
	}
}
