package cycle

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/strategy/conformance"
	"github.com/subchan/subchan/core/window"
)

func list(windows ...int64) window.Sequence {
	s, err := window.List(windows...)
	if err != nil {
		panic(err)
	}
	return s
}

func span(first, last int64) window.Sequence { return window.Harmonic(first).Take(last - first + 1) }

func times(n int, w int64) []int64 { return slices.Repeat([]int64{w}, n) }

func request(windows window.Sequence, effort strategy.Effort) strategy.Request {
	return strategy.Request{Windows: windows, Channels: 1, Policy: policy.FixedDelay, Effort: effort}
}

// propose returns an answer that the evaluator accepts, with a true note.
func propose(t *testing.T, windows window.Sequence, effort strategy.Effort) (strategy.Proposal, *evaluate.Report) {
	t.Helper()
	p, r, err := evaluate.Strategy(t.Context(), New(), request(windows, effort))
	if err != nil {
		t.Fatalf("%v: %v", windows, err)
	}
	cycle := int64(veryLong)
	if r.Cycle().IsInt64() {
		cycle = min(cycle, r.Cycle().Int64())
	}
	if !strings.HasPrefix(p.Note, describeCycle(cycle)+";") || len(p.Note) >= 70 || p.Work < 1 {
		t.Errorf("%v: note %q and work %d for a cycle of %v", windows, p.Note, p.Work, r.Cycle())
	}
	return p, r
}

func TestConformance(t *testing.T) {
	if err := conformance.Check(t.Context(), New(), nil); err != nil {
		t.Fatal(err)
	}
}

func TestDecided(t *testing.T) {
	for _, c := range []struct {
		windows window.Sequence
		pages   int64
	}{
		{span(4, 8), 5}, {span(5, 11), 7}, {span(6, 13), 8}, {span(7, 16), 10}, {span(8, 18), 11}, {span(9, 21), 13},
		{window.Harmonic(1), 1}, {window.Harmonic(3), 3}, {window.Harmonic(4), 5}, {window.Harmonic(5), 7},
		{window.Harmonic(6), 8}, {window.Harmonic(7), 10}, {window.Harmonic(8), 12},
		{list(3, 4, 5, 7), 3},
		{list(3, 4, 5, 20, 22, 35), 5},
		{list(3, 4, 5, 20, 22, 36), 6},
		{list(3, 4, 5, 20, 22, window.Max), 6},
		{list(3, 4, 5, 20, 22, 36, window.Max), 6},
		{list(2, 3, 6), 2},
		{list(2, 3, 1_000_000), 2},
		{list(2, 3, window.Max, window.Max), 2},
		{list(3, window.Max), 2},
		{list(times(30, 30)...), 30},
		{list(times(31, 30)...), 30},
		{list(append(times(29, 30), times(10, 1000)...)...), 39},
		{list(append([]int64{3}, times(1000, 1200)...)...), 801},
		{list(append([]int64{3, 4, 5}, times(100_000, window.Max)...)...), 100_003},
		{span(100, 229), 130},
	} {
		if p, r := propose(t, c.windows, strategy.Normal); r.Pages != c.pages || !p.Proven {
			t.Errorf("%v: %d pages, proven %t; want %d, proven", c.windows, r.Pages, p.Proven, c.pages)
		}
	}
}

func TestAnswers(t *testing.T) {
	for _, c := range []struct {
		windows    window.Sequence
		tree, note string
	}{
		{list(7), "(1)", "cycle of 1 slot; every page fits"},
		{list(2, 4, 5), "(1 2 1 3)", "cycle of 4 slots; every page fits"},
		{list(2, 3, 100), "(1 2)", "cycle of 2 slots; 3 pages are proven impossible"},
	} {
		want, err := layout.Parse(c.tree)
		if err != nil {
			t.Fatal(err)
		}
		if p, _ := propose(t, c.windows, strategy.Normal); p.Trees[0].String() != want.String() || p.Note != c.note {
			t.Errorf("%v: %v, %q; want %v, %q", c.windows, p.Trees[0], p.Note, want, c.note)
		}
	}
}

func TestUndecidedIsNotProvenAndCostsLittle(t *testing.T) {
	p, r := propose(t, window.Harmonic(9), strategy.Normal)
	if r.Pages != 13 || p.Proven || !strings.HasSuffix(p.Note, "14 pages are undecided at this effort") {
		t.Errorf("%d pages, proven %t, note %q", r.Pages, p.Proven, p.Note)
	}
	if p.Work > findWork+3*shortenWork {
		t.Errorf("work %d: a proof was tried that is out of reach", p.Work)
	}
}

func TestDeclines(t *testing.T) {
	for _, m := range []int64{22, 57, 150, 1000, 1e9, window.Max} {
		_, err := New().Propose(t.Context(), request(window.Harmonic(m), strategy.Normal))
		if d, ok := errors.AsType[*strategy.Declined](err); !ok || len(d.Reason) >= 60 {
			t.Errorf("m = %d: %v, want a short refusal", m, err)
		}
	}
}

func TestCanceledGivesBestSoFar(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	p, r, err := evaluate.Strategy(ctx, New(), request(window.Harmonic(9), strategy.Max))
	if err != nil {
		t.Fatal(err)
	}
	if r.Pages < 9 || p.Proven || p.Work > findWork/100 {
		t.Errorf("%d pages, proven %t, work %d", r.Pages, p.Proven, p.Work)
	}
}

// Tasks with many pages and many turns make the trees that are hardest to build.
func TestLongListsGiveValidTrees(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for range trials(40) {
		windows := denseList(random, 4, 12)[:3]
		for range 1 + random.IntN(4) {
			n := 1 + random.IntN(500)
			windows = append(windows, times(n, int64(n)*(4+random.Int64N(30)))...)
		}
		slices.Sort(windows)
		propose(t, list(windows...), strategy.Low)
	}
}

func BenchmarkPropose(b *testing.B) {
	for _, effort := range []strategy.Effort{strategy.Low, strategy.Normal, strategy.High} {
		for _, m := range []int64{5, 6, 7, 8, 9, 10, 12, 15, 19, 22, 30} {
			b.Run(fmt.Sprintf("%v/m=%d", effort, m), func(b *testing.B) {
				for b.Loop() {
					p, r, err := evaluate.Strategy(b.Context(), New(), request(window.Harmonic(m), effort))
					if _, declined := errors.AsType[*strategy.Declined](err); declined {
						continue
					} else if err != nil {
						b.Fatal(err)
					}
					proven := 0.0
					if p.Proven {
						proven = 1
					}
					b.ReportMetric(float64(r.Pages), "pages")
					b.ReportMetric(proven, "proven")
					b.ReportMetric(float64(r.Cycle().Int64()), "slots")
					b.ReportMetric(float64(p.Work), "work")
				}
			})
		}
	}
}
