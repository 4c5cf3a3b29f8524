package forest_test

import (
	"fmt"
	"math/rand/v2"
	"sort"
	"testing"
	"time"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
	"github.com/subchan/subchan/strategies"
	"github.com/subchan/subchan/strategies/forest"
)

// A film describes a variable-bitrate video, and the channels that carry it.
type film struct {
	pages, segments int64
	channels        int
}

func (f film) String() string {
	return fmt.Sprintf("pages=%d,segments=%d,c=%d", f.pages, f.segments, f.channels)
}

var films = []film{
	{3000, 600, 2}, {3000, 60, 3}, {30_000, 1200, 4}, {30_000, 100, 5}, {300_000, 1800, 6}, {300_000, 1800, 7},
}

// video returns a video whose bitrate wanders over a range of one to five, with
// channels that carry its mean.
func (f film) video() media.Video {
	const pageSize, seconds = 1000, 4
	random := rand.New(rand.NewPCG(uint64(f.pages), uint64(f.segments)))
	rates, total := make([]int64, f.segments), int64(0)
	for i, rate := 0, int64(60); i < len(rates); i++ {
		rate = min(max(rate+random.Int64N(41)-20, 20), 100)
		rates[i], total = rate, total+rate
	}
	v := media.Video{PageSize: pageSize, ChannelRate: 8 * pageSize * f.pages / (seconds * f.segments)}
	for _, rate := range rates {
		size := pageSize * f.pages * rate / total
		v.Parts = append(v.Parts, media.Part{Extent: media.Extent{File: "film", Length: size}, Duration: seconds * time.Second})
	}
	return v
}

// tightest returns f's windows at the least first window that the page bound
// allows.
func (f film) tightest(tb testing.TB) window.Sequence {
	tb.Helper()
	windows, err := f.video().Windows()
	if err != nil {
		tb.Fatal(err)
	}
	return windows.WithFirst(1 + int64(sort.Search(int(f.pages), func(i int) bool {
		return windows.WithFirst(int64(i)+1).Density() <= float64(f.channels)
	})))
}

// fivePercentOver is the longest wait that counts as near the bound's.
func fivePercentOver(m int64) int64 { return m * 105 / 100 }

func TestVariableBitrateFitsNearTheBound(t *testing.T) {
	for _, f := range films {
		windows := f.tightest(t)
		windows = windows.WithFirst(fivePercentOver(windows.First()))
		_, r, err := evaluate.Strategy(t.Context(), forest.New(), strategy.Request{Windows: windows, Channels: f.channels, Policy: policy.FixedDelay})
		if err != nil {
			t.Fatalf("%v: %v", f, err)
		}
		if r.Pages < windows.Len() {
			t.Errorf("%v: %d pages fit at first window %d", f, r.Pages, windows.First())
		}
	}
}

// BenchmarkVariableBitrate times the default planner's search for the shortest
// wait, and fails if that is not near the bound's.
func BenchmarkVariableBitrate(b *testing.B) {
	for _, f := range films {
		b.Run(f.String(), func(b *testing.B) {
			least, goal := f.tightest(b).First(), plan.Goal{Video: f.video(), Channels: f.channels}
			for b.Loop() {
				p, err := strategies.Planner(goal).Plan(b.Context(), goal)
				if err != nil {
					b.Fatal(err)
				}
				if p.FirstWindow > fivePercentOver(least) {
					b.Errorf("first window %d, where the bound allows %d", p.FirstWindow, least)
				}
				b.ReportMetric(float64(p.FirstWindow), "m")
				b.ReportMetric(float64(p.Reference.FirstWindow), "fdpb-m")
				b.ReportMetric(float64(least), "bound-m")
			}
		})
	}
}
