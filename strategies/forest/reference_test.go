package forest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
)

// The searches here share no code with the strategy, and only count pages.

// mostWithOneLeaf returns the most pages of any forest with one leaf per page. It
// prunes only repeated states, and those whose open leaves have too little
// bandwidth to beat the best so far.
func mostWithOneLeaf(windows window.Sequence, channels int) (most int64) {
	seen := map[string]bool{}
	var visit func(placed int64, open []int64)
	var descend func(placed, period int64, rest []int64)

	visit = func(placed int64, open []int64) {
		most = max(most, placed)
		slices.Sort(open)
		spare := 1e-9 - windows.Take(most+1).Drop(placed).Density()
		for _, period := range open {
			spare += 1 / float64(period)
		}
		if most == windows.Len() || spare < 0 {
			return
		}
		key := fmt.Sprint(placed, open)
		if seen[key] {
			return
		}
		seen[key] = true
		for i, period := range open {
			if i == 0 || period != open[i-1] {
				descend(placed, period, slices.Concat(open[:i], open[i+1:]))
			}
		}
	}
	descend = func(placed, period int64, rest []int64) {
		for degree := windows.At(placed+1) / period; degree >= 2; degree-- {
			descend(placed, period*degree, slices.Concat(rest, slices.Repeat([]int64{period * degree}, int(degree-1))))
		}
		visit(placed+1, slices.Clone(rest))
	}
	visit(0, slices.Repeat([]int64{1}, channels))
	return most
}

// greedyPages returns the pages of the plain greedy rule. It gives each page the
// open leaf P with the least w mod P, ties to the larger, and splits it by the
// prime factors of ⌊w/P⌋ from the least up.
func greedyPages(windows window.Sequence, channels int) (pages int64) {
	open := map[int64]int64{1: int64(channels)}
	for ; len(open) > 0 && pages < windows.Len(); pages++ {
		w, best := windows.At(pages+1), int64(0)
		for period := range open {
			if best == 0 || w%period < w%best || w%period == w%best && period > best {
				best = period
			}
		}
		if open[best]--; open[best] == 0 {
			delete(open, best)
		}
		for parts, prime := w/best, int64(2); parts > 1; prime++ {
			for ; parts%prime == 0; parts /= prime {
				best *= prime
				open[best] += prime - 1
			}
		}
	}
	return pages
}

func TestMatchesExhaustiveSearchOnTinyLists(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range rounds(150) {
		windows := make([]int64, 14)
		for i := range windows {
			windows[i] = 2 + random.Int64N(22)
		}
		slices.Sort(windows)
		req := request(list(windows...), 1+random.IntN(2), strategy.Normal)
		want := mostWithOneLeaf(req.Windows, req.Channels)
		if _, pages := propose(t.Context(), t, req); pages < want {
			t.Errorf("%v on %d channel(s): %d pages, but %d fit", windows, req.Channels, pages, want)
		}
	}
}
