package frame

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/window"
)

// mostPages returns the most pages of any forest of some depth. It knows nothing of bins or
// bounds: it lists the leaves' periods of every tree, and gives the pages those in order.
func mostPages(windows []int64, channels, depth int) (most int64) {
	longest := windows[len(windows)-1]
	var trees func(period int64, levels int) [][]int64
	forests := func(count, period int64, levels int) [][]int64 {
		all, each := [][]int64{nil}, trees(period, levels)
		for range count {
			var more [][]int64
			for _, a := range all {
				for _, b := range each {
					more = append(more, slices.Sorted(slices.Values(slices.Concat(a, b))))
				}
			}
			slices.SortFunc(more, slices.Compare)
			all = slices.CompactFunc(more, slices.Equal)
		}
		return all
	}
	trees = func(period int64, levels int) [][]int64 {
		all := [][]int64{{period}}
		for degree := int64(2); levels > 0 && degree*period <= longest; degree++ {
			all = append(all, forests(degree, period*degree, levels-1)...)
		}
		return all
	}
	for _, periods := range forests(int64(channels), 1, depth) {
		n := 0
		for n < min(len(periods), len(windows)) && periods[n] <= windows[n] {
			n++
		}
		most = max(most, int64(n))
	}
	return most
}

// begin returns a search that knows only a forest of one page.
func begin(windows window.Sequence, channels, depth int) *Search {
	s := New(windows, channels, depth)
	s.Offer([]layout.Tree{layout.Page(1)}, 1)
	return s
}

// check has the evaluator judge a search's forest.
func check(t *testing.T, s *Search, windows window.Sequence) {
	t.Helper()
	r, err := evaluate.Layouts(s.Trees, windows, evaluate.Receiver{})
	if err != nil || !r.Valid() || r.Pages != s.Pages || r.Sendings > 0 || int64(len(s.Trees)) > s.channels ||
		slices.ContainsFunc(r.Channels, func(c evaluate.Channel) bool { return c.Depth > s.depth }) {
		t.Fatalf("%v at depth %d: %d pages in %v: %v, %+v", windows, s.depth, s.Pages, s.Trees, err, r)
	}
}

func TestProofsMatchAListOfEveryForest(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for range 100 {
		channels, depth := 1+random.IntN(2), 2+random.IntN(3)
		listed := make([]int64, 12*channels)
		least := 1 + random.Int64N(6)
		for i := range listed {
			listed[i] = least + random.Int64N(21-4*int64(channels)-least)
		}
		slices.Sort(listed)
		windows, _ := window.List(listed...)
		s := begin(windows, channels, depth)
		s.prove(t.Context(), 1e9)
		check(t, s, windows)
		if want := mostPages(listed, channels, depth); !s.Proven || s.Pages != want {
			t.Errorf("%v on %d channel(s) at depth %d: %d pages, proven %t; want %d", listed, channels, depth, s.Pages, s.Proven, want)
		}
	}
}

func TestAnnealingGivesValidForests(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 6))
	for range 60 {
		listed := make([]int64, 2+random.IntN(300))
		for i := range listed {
			listed[i] = 2 + random.Int64N(min(window.Max-2, int64(1)<<(3+random.IntN(1+random.IntN(40)))))
		}
		windows, _ := window.List(slices.Sorted(slices.Values(listed))...)
		s := begin(windows, 1+random.IntN(4), 2+random.IntN(MaxDepth-1))
		s.anneal(t.Context(), 2e6)
		check(t, s, windows)
		if s.Pages < 2 {
			t.Errorf("%v: annealing gained nothing", windows)
		}
	}
}

func TestASearchThatIsCutShortProvesNothing(t *testing.T) {
	const most = 48 // by an integer program
	windows := window.Harmonic(9).Take(54)
	for work := int64(1000); work < 1e8; work *= 3 {
		s := begin(windows, 2, 3)
		s.Improve(t.Context(), work)
		check(t, s, windows)
		if s.Proven && s.Pages != most {
			t.Errorf("after %d of work, %d pages are called proven", work, s.Pages)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	s := begin(windows, 2, 3)
	if s.Improve(ctx, 1e12); s.Proven || fmt.Sprint(s.Trees) != "[(1)]" {
		t.Errorf("a cancelled search gave %v, proven %t", s.Trees, s.Proven)
	}
}
