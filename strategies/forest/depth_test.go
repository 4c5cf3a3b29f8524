package forest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
)

// depthTargets holds the least pages at high effort for m = 9 on five channels,
// from depth 2 on. They come from a separate program.
var depthTargets = []int64{1017, 1146, 1179, 1185}

func limited(req strategy.Request, depth int) strategy.Request {
	req.Options = strategy.Options{"max_depth": strconv.Itoa(depth)}
	return req
}

func depthOf(trees []layout.Tree) (depth int) {
	for _, t := range trees {
		depth = max(depth, t.Depth())
	}
	return depth
}

func leavesOf(trees []layout.Tree) (leaves int64) {
	for _, t := range trees {
		leaves += t.Leaves()
	}
	return leaves
}

// A depthCase is the most pages that are known to fit at some depth, with one leaf each.
type depthCase struct {
	target
	depth int
}

func (c depthCase) String() string { return fmt.Sprintf("%v,depth=%d", c.target, c.depth) }

func (c depthCase) request(effort strategy.Effort) strategy.Request {
	return limited(request(window.Harmonic(c.m), c.channels, effort), c.depth)
}

// An integer program proved optima the most, and a separate search found records.
var (
	optima = []depthCase{
		{target{33, 1, 50}, 3}, {target{40, 1, 62}, 3}, {target{9, 2, 48}, 3}, {target{5, 2, 25}, 3},
		{target{1, 5, 74}, 3}, {target{1, 5, 75}, 4}, {target{9, 2, 49}, 5}, {target{3, 3, 42}, 4},
	}
	records = []depthCase{
		{target{100, 1, 161}, 3}, {target{300, 1, 498}, 3}, {target{1000, 1, 1688}, 3}, {target{300, 1, 501}, 4},
		{target{9, 4, 374}, 2}, {target{30, 3, 488}, 2}, {target{100, 3, 1740}, 2},
	}
)

func TestNormalEffortReachesTheOptima(t *testing.T) {
	cases := optima
	if testing.Short() {
		cases = optima[:4]
	}
	for _, c := range cases {
		p, pages := propose(t.Context(), t, c.request(strategy.Normal))
		if pages != c.pages || leavesOf(p.Trees) != pages || depthOf(p.Trees) > c.depth {
			t.Errorf("%v: %d pages in %v, want %d", c, pages, p.Trees, c.pages)
		}
	}
}

func TestDepth2IsProven(t *testing.T) {
	for _, c := range []target{{9, 3, 132}, {1_000_000, 1, 1_716_168}} {
		if p, pages := propose(t.Context(), t, depthCase{c, 2}.request(strategy.Normal)); !p.Proven || pages != c.pages {
			t.Errorf("%v: %d pages, proven %t; want %d", c, pages, p.Proven, c.pages)
		}
	}
}

func TestCutsCanBeTurnedOnAndOff(t *testing.T) {
	for _, c := range []struct {
		options strategy.Options
		repeats bool
	}{
		{nil, true},
		{strategy.Options{"cuts": "false"}, false},
		{strategy.Options{"max_depth": "4"}, false},
		{strategy.Options{"max_depth": "4", "cuts": "true"}, true},
	} {
		req := request(window.Harmonic(1), 4, strategy.Normal)
		req.Options = c.options
		if p, pages := propose(t.Context(), t, req); leavesOf(p.Trees) > pages != c.repeats || pages > 26 != c.repeats {
			t.Errorf("%v: %d pages in %v", c.options, pages, p.Trees)
		}
	}
}

func TestNormalEffortNearsTheTargetAtEachDepth(t *testing.T) {
	for i, want := range depthTargets[:1+rounds(3)] {
		p, pages := propose(t.Context(), t, limited(request(window.Harmonic(9), 5, strategy.Normal), i+2))
		if pages < want-want/100 || depthOf(p.Trees) > i+2 {
			t.Errorf("depth %d: %d pages at depth %d, want about %d", i+2, pages, depthOf(p.Trees), want)
		}
	}
}

func TestAGreaterDepthGivesMorePagesOrTheSameTrees(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for round := range rounds(20) {
		windows := window.Harmonic(1 + random.Int64N(1<<random.IntN(15)))
		if round%2 == 1 {
			listed := make([]int64, 1+random.IntN(200))
			for i := range listed {
				listed[i] = 2 + random.Int64N(1<<(2+random.IntN(8)))
			}
			windows = list(slices.Sorted(slices.Values(listed))...)
		}
		req := request(windows, 1+random.IntN(2), strategy.Low)
		var (
			before      strategy.Proposal
			pagesBefore int64
		)
		for _, depth := range []int{1, 2, 3, 4, 5, 6, 8, unlimited} {
			p, pages := propose(t.Context(), t, limited(req, depth))
			// A level gains a page, unless all fit and the search ends at the first forest that holds them.
			same := fmt.Sprint(p.Trees) == fmt.Sprint(before.Trees) || pages == windows.Len()
			if pages < pagesBefore || pages == pagesBefore && !same || leavesOf(p.Trees) != pages || depthOf(p.Trees) > depth {
				t.Fatalf("%v at depth %d: %d pages in %v, after %d in %v", windows, depth, pages, p.Trees, pagesBefore, before.Trees)
			}
			before, pagesBefore = p, pages
		}
	}
}
