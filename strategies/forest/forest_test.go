package forest

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/strategy/conformance"
	"github.com/subchan/subchan/core/window"
)

// A target is the least that a constant-bitrate request must get at high effort.
type target struct {
	m        int64
	channels int
	pages    int64
}

func (c target) String() string { return fmt.Sprintf("m=%d,c=%d", c.m, c.channels) }

var targets = []target{
	{9, 2, 49}, {9, 3, 148}, {9, 4, 420}, {9, 5, 1183}, {9, 6, 3248},
	{100, 1, 162}, {100, 3, 1839}, {100, 5, 14112},
	{1, 4, 26}, {1, 5, 75}, {1, 6, 209}, {1, 7, 576}, {1, 8, 1587}, {1, 9, 4354},
}

// request is always for unsynchronized channels, which the evaluator judges more
// strictly.
func request(windows window.Sequence, channels int, effort strategy.Effort) strategy.Request {
	return strategy.Request{Windows: windows, Channels: channels, Policy: policy.FixedDelay, Unsynchronized: true, Effort: effort}
}

// propose returns an answer that the evaluator accepts, and that is proven if it meets the page
// bound. With cuts nothing else is.
func propose(ctx context.Context, tb testing.TB, req strategy.Request) (strategy.Proposal, int64) {
	tb.Helper()
	p, r, err := evaluate.Strategy(ctx, New(), req)
	if err != nil {
		tb.Fatalf("%v on %d channel(s): %v", req.Windows, req.Channels, err)
	}
	bound := req.Windows.PageBound(req.Channels)
	if p.Proven != (r.Pages == bound) && (!p.Proven || len(req.Options) == 0) || p.Work < 1 {
		tb.Errorf("%v on %d channel(s): %d pages of %d, proven %t, work %d", req.Windows, req.Channels, r.Pages, bound, p.Proven, p.Work)
	}
	return p, r.Pages
}

func list(windows ...int64) window.Sequence {
	s, err := window.List(windows...)
	if err != nil {
		panic(err)
	}
	return s
}

func rounds(n int) int {
	if testing.Short() {
		return n / 10
	}
	return n
}

func TestConformance(t *testing.T) {
	if err := conformance.Check(t.Context(), New(), nil); err != nil {
		t.Fatal(err)
	}
}

// Normal effort must be within 1% or one page of each target, and no worse than
// low effort.
func TestNormalEffortNearsTargets(t *testing.T) {
	for _, c := range targets {
		if testing.Short() && c.pages > 100 {
			continue
		}
		_, low := propose(t.Context(), t, request(window.Harmonic(c.m), c.channels, strategy.Low))
		want := max(low, c.pages-max(1, c.pages/100))
		if _, pages := propose(t.Context(), t, request(window.Harmonic(c.m), c.channels, strategy.Normal)); pages < want {
			t.Errorf("%v: %d pages, want at least %d", c, pages, want)
		}
	}
}

func TestSameAnswerOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, req := range []strategy.Request{
		request(window.Harmonic(9), 3, strategy.Low),
		request(window.Harmonic(5000), 1, strategy.Low),
	} {
		var want string
		for _, cores := range []int{1, 2, 7} {
			runtime.GOMAXPROCS(cores)
			p, _ := propose(t.Context(), t, req)
			if got := fmt.Sprint(p); cores == 1 {
				want = got
			} else if got != want {
				t.Errorf("%v: the answer on %d cores differs from that on 1", req.Windows, cores)
			}
		}
	}
}

// The lists mix runs of equal windows, slow rises and great leaps.
func TestRandomListsGiveValidTrees(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range rounds(60) {
		var windows []int64
		for w, n := 1+random.Int64N(40), 1<<random.IntN(12); len(windows) < n; {
			windows = append(windows, slices.Repeat([]int64{w}, 1+random.IntN(1<<random.IntN(6)))...)
			if w += random.Int64N(12); random.IntN(30) == 0 {
				w *= 1 << random.IntN(16)
			}
			w = min(w, window.Max)
		}
		propose(t.Context(), t, request(list(windows...), 1+random.IntN(4), strategy.Low))
	}
}

func TestAnswers(t *testing.T) {
	for _, c := range []struct {
		windows  window.Sequence
		channels int
		trees    string
	}{
		{list(7), 1, "[(1)]"},
		{list(2, 4, 8, 8), 1, "[(1 (2 (3-4)))]"},
		{list(2, 3, window.Max), 1, "[(1-2)]"},
		{list(3, window.Max), 1, "[(1-2)]"},
		{list(slices.Repeat([]int64{4099}, 4099)...), 1, "[(1-4099)]"}, // a prime beyond the table
		{list(1, 2, 2), 1000, "[(1) (2-3)]"},                           // spare channels stay unused
	} {
		if p, _ := propose(t.Context(), t, request(c.windows, c.channels, strategy.Normal)); fmt.Sprint(p.Trees) != c.trees {
			t.Errorf("%v: %v, want %s", c.windows, p.Trees, c.trees)
		}
	}
}

func TestMillionsOfPages(t *testing.T) {
	windows := window.Harmonic(9)
	if _, pages := propose(t.Context(), t, request(windows, 13, strategy.Low)); pages < windows.PageBound(13)*98/100 {
		t.Errorf("%d pages of %d", pages, windows.PageBound(13))
	}
}

// One channel's windows span a factor of 100 here, in runs of many pages.
func TestTreesFollowRunsAndNotPages(t *testing.T) {
	for _, scale := range []int64{100, 1e6} {
		var runs []window.Run
		for w := int64(1000); w < 120_000; w += 37 {
			runs = append(runs, window.Run{Window: w * scale, Pages: 8 * scale})
		}
		windows, err := window.FromRuns(runs...)
		if err != nil {
			t.Fatal(err)
		}
		p, pages := propose(t.Context(), t, request(windows, 1, strategy.Low))
		if bound, size := windows.PageBound(1), len(slices.Collect(p.Trees[0].Runs())); pages < bound-bound/200 || size > 30_000 {
			t.Errorf("scale %d: %d pages of %d, in %d runs", scale, pages, bound, size)
		}
	}
}

func TestDeclines(t *testing.T) {
	for _, c := range []target{{m: 1, channels: 40}, {m: hugeWindow + 1, channels: 1}, {m: window.Max, channels: 1000}} {
		_, err := New().Propose(t.Context(), request(window.Harmonic(c.m), c.channels, strategy.Normal))
		if _, ok := errors.AsType[*strategy.Declined](err); !ok {
			t.Errorf("%v: %v, want a refusal", c, err)
		}
	}
}

// A fuse is a context whose deadline passes once Err has been called so often.
type fuse struct {
	context.Context
	calls atomic.Int64
}

func (f *fuse) Err() error {
	if f.calls.Add(-1) < 0 {
		return context.DeadlineExceeded
	}
	return nil
}

func TestDeadlineGivesBestSoFar(t *testing.T) {
	var before int64
	for _, calls := range []int64{0, 5, 50, 500} {
		ctx := &fuse{Context: t.Context()}
		ctx.calls.Store(calls)
		p, pages := propose(ctx, t, request(window.Harmonic(9), 5, strategy.Max))
		if pages < max(before, 1100) || p.Work > manyChannelsWork/4 {
			t.Errorf("deadline after %d calls: %d pages after %d, work %d", calls, pages, before, p.Work)
		}
		before = pages
	}
}
