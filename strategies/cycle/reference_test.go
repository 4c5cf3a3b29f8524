package cycle

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/strategies/internal/budget"
)

// deadlines is a state of the reference searches, which share no code with the
// package and prune nothing: each page's slots left until it is late.
type deadlines [8]int16

func start(windows []int64) (d deadlines) {
	for i, w := range windows {
		d[i] = int16(w)
	}
	return d
}

func successors(windows []int64, d deadlines) []deadlines {
	var all []deadlines
	for sent, w := range windows {
		next := d
		for i := range windows {
			next[i]--
		}
		if next[sent] = int16(w); !slices.Contains(next[:len(windows)], 0) {
			all = append(all, next)
		}
	}
	return all
}

// fits reports whether the windows have a schedule.
func fits(windows []int64) bool {
	onPath := map[deadlines]bool{}
	var lives func(deadlines) bool
	lives = func(d deadlines) bool {
		if on, seen := onPath[d]; seen {
			return on
		}
		onPath[d] = true
		onPath[d] = slices.ContainsFunc(successors(windows, d), lives)
		return onPath[d]
	}
	return lives(start(windows))
}

// shortestCycle searches breadth first from every state back to itself.
func shortestCycle(windows []int64) int64 {
	distances := func(from deadlines) map[deadlines]int64 {
		distance := map[deadlines]int64{}
		for level, steps := []deadlines{from}, int64(1); len(level) > 0; steps++ {
			var next []deadlines
			for _, d := range level {
				for _, to := range successors(windows, d) {
					if distance[to] == 0 {
						distance[to], next = steps, append(next, to)
					}
				}
			}
			level = next
		}
		return distance
	}
	var cycles []int64
	for d := range distances(start(windows)) {
		if steps := distances(d)[d]; steps > 0 {
			cycles = append(cycles, steps)
		}
	}
	return slices.Min(cycles)
}

// denseList returns windows up to largest with a density from 5/6, below which
// every list fits, to 1, above which none does.
func denseList(random *rand.Rand, pages int, largest int64) []int64 {
	for {
		windows := make([]int64, pages)
		for i := range windows {
			windows[i] = 2 + random.Int64N(1+random.Int64N(largest-1))
		}
		slices.Sort(windows)
		if d := list(windows...).Density(); d > 5.0/6 && d <= 1 {
			return windows
		}
	}
}

func trials(n int) int {
	if testing.Short() {
		return n / 10
	}
	return n
}

func TestAgreesWithPlainSearch(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range trials(400) {
		pages, largest := 3+trial%4, int64(16)
		if pages < 5 {
			largest = 3 * horizon
		}
		windows := denseList(random, pages, largest)
		want := pages
		for !fits(windows[:want]) {
			want--
		}
		if p, r := propose(t, list(windows...), strategy.Low); r.Pages != int64(want) || !p.Proven {
			t.Errorf("%v: %d pages, proven %t; want %d, proven", windows, r.Pages, p.Proven, want)
		}
		// A folding often answers first, and would hide a wrong refutation.
		if _, v := newSpace(ample(t), windows).search(maxStates); v == undecided || (v == found) != (want == pages) {
			t.Errorf("%v: the search gives verdict %d, but %d pages fit", windows, v, want)
		}
	}
}

func TestSaturatedAgreesWithPlainSearch(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range trials(100) {
		windows := denseList(random, 3+random.IntN(2), 10)
		// If some cycle has an idle slot then so has one that repeats no state,
		// so a window as long as the number of states is as good as any longer.
		states := int64(1)
		for _, w := range windows {
			states *= w
		}
		want := !fits(append(windows, states))
		if got := newSpace(ample(t), windows).saturated(maxStates); got != want {
			t.Errorf("%v: saturated is %t, want %t", windows, got, want)
		}
	}
}

func TestSmallListsGetTheShortestCycle(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range trials(100) {
		windows := denseList(random, 3+random.IntN(3), 9)
		_, r := propose(t, list(windows...), strategy.Normal)
		if got, want := r.Cycle().Int64(), shortestCycle(windows[:r.Pages]); got != want {
			t.Errorf("%v: a cycle of %d slots, want %d", windows, got, want)
		}
	}
}

func ample(t *testing.T) *budget.Meter { return budget.New(t.Context(), 1<<60) }
