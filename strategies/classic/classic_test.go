package classic_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/strategy/conformance"
	"github.com/subchan/subchan/core/window"
	"github.com/subchan/subchan/strategies/classic"
)

// published holds each protocol's pages at a first window of 1, on 1, 2, 3, ... channels.
var published = map[strategy.Strategy][]int64{
	classic.Staggered():  {1, 2, 3, 4, 5, 6, 7},
	classic.Skyscraper(): {1, 3, 5, 10, 15, 27, 39, 64, 89, 141},
	classic.Fast():       {1, 3, 7, 15, 31, 63, 127},
	classic.Pagoda():     {1, 3, 9, 19, 49, 99, 249},
	classic.RFS():        {1, 3, 9, 25, 73, 201, 565, 1522, 4284},
}

func pages(t *testing.T, s strategy.Strategy, req strategy.Request) int64 {
	t.Helper()
	_, report, err := evaluate.Strategy(t.Context(), s, req)
	if err != nil {
		t.Fatalf("%s, for windows %v on %d channels: %v", s.Describe().Name, req.Windows, req.Channels, err)
	}
	return report.Pages
}

func TestPublishedPagesAndConformance(t *testing.T) {
	for s, series := range published {
		for i, want := range series {
			if got := pages(t, s, strategy.Request{Windows: window.Harmonic(1), Channels: i + 1}); got != want {
				t.Errorf("%s holds %d pages on %d channels, not %d", s.Describe().Name, got, i+1, want)
			}
		}
		if err := conformance.Check(t.Context(), s, nil); err != nil {
			t.Errorf("%s: %v", s.Describe().Name, err)
		}
	}
}

func TestSkyscrapersWidth(t *testing.T) {
	req := strategy.Request{Windows: window.Harmonic(3), Channels: 7, Options: strategy.Options{"width": "5"}}
	if got, want := pages(t, classic.Skyscraper(), req), int64(3*(1+2+2+5+5+5+5)); got != want {
		t.Errorf("%d pages, not %d", got, want)
	}
}

// plainRFS applies the rule to a list of the free leaves' periods.
func plainRFS(windows window.Sequence, channels int) (pages int64) {
	for free := slices.Repeat([]int64{1}, channels); len(free) > 0 && pages < windows.Len(); pages++ {
		w, best := windows.At(pages+1), 0
		for i, p := range free {
			if q := free[best]; w%p < w%q || w%p == w%q && p > q {
				best = i
			}
		}
		p := free[best]
		free = append(slices.Delete(free, best, best+1), slices.Repeat([]int64{w / p * p}, int(w/p-1))...)
	}
	return pages
}

func TestAnyWindowsGiveValidTreesAndRFSFollowsItsRule(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		windows, w := make([]int64, 1+random.IntN(300)), 1+random.Int64N(12)
		for i := range windows {
			windows[i], w = w, w+random.Int64N(2)*random.Int64N(4)
		}
		list, _ := window.List(windows...)
		req := strategy.Request{Windows: list, Channels: 1 + random.IntN(6)}
		for s := range published {
			if got := pages(t, s, req); s.Describe().Name == "rfs" && got != plainRFS(list, req.Channels) {
				t.Fatalf("rfs holds %d of the windows %v on %d channels, and its rule %d", got, list, req.Channels, plainRFS(list, req.Channels))
			}
		}
	}
}
