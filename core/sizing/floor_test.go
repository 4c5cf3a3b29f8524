package sizing_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/subchan/subchan/core/internal/coretest"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/sizing"
)

func floorOf(q sizing.Question) float64 { return coretest.Must(q.Setup()).Floor() }

func near(a, b, share float64) bool { return math.Abs(a-b) <= share*b }

// stepped integrates t′(x) = t(x) − t(x−r) from t(0) = 1 by the trapezoid rule.
func stepped(s, r float64) float64 {
	const step = 1.0 / 4096
	t, lag := []float64{1}, int(r/step)
	for i := range int(s / step) {
		var earlier float64
		if i >= lag {
			earlier = t[i-lag] + t[i+1-lag]
		}
		t = append(t, (t[i]+step/2*(t[i]-earlier))/(1-step/2))
	}
	return t[len(t)-1] - 1
}

func TestTheFloorOfAConstantBitrate(t *testing.T) {
	lengthPerWait := func(s, r float64) float64 {
		return 7200 / floorOf(sizing.Question{
			Video: media.Item{Duration: 2 * time.Hour, Bitrate: 1e6}, Link: sizing.Link{Bandwidth: int64(s * 1e6)}, Receiver: sizing.Receiver{Bandwidth: int64(r * 1e6)},
		})
	}
	// From the closed form, and for r = 1 from its limit of 2s − 1/3.
	for _, c := range [][3]float64{{5, 0, 147.413}, {6, 6, 402.429}, {6, 2, 198.81}, {6, 3, 342.17}, {20, 1, 39.667}, {60, 1, 119.667}, {1e9, 0.2, 0.25}} {
		if got := lengthPerWait(c[0], c[1]); !near(got, c[2], 3e-5) {
			t.Errorf("at %v: got %v", c, got)
		}
	}
	for _, c := range [][2]float64{{3, 0.5}, {7.25, 1.5}, {12, 5}, {30, 0.75}} {
		if got, want := lengthPerWait(c[0], c[1]), stepped(c[0], c[1]); !near(got, want, 1e-4) {
			t.Errorf("at %v: got %v, want %v", c, got, want)
		}
	}
}

func TestTheFloorOfAPlaylist(t *testing.T) {
	// 8000/d + 24000/(d+2) = 10000 at d = 2.
	video := media.Item{Parts: []media.Part{
		{Extent: media.Extent{Length: 1000}, Duration: 2 * time.Second}, {Extent: media.Extent{Length: 3000}, Duration: 2 * time.Second},
	}}
	q := sizing.Question{Video: video, Link: sizing.Link{Bandwidth: 10_000}}
	if got := floorOf(q); !near(got, 2, 1e-9) || got > 2 {
		t.Errorf("got %v", got)
	}
	// At 4000 bit/s both segments take 8 s to arrive, and the second plays 2 s in.
	if q.Receiver.Bandwidth = 4000; !near(floorOf(q), 6, 1e-12) {
		t.Errorf("for a limited receiver: got %v", floorOf(q))
	}
}

func TestASteadyPlaylistHasTheFloorOfItsBitrateForALimitedReceiver(t *testing.T) {
	segment := media.Part{Extent: media.Extent{Length: 1e6}, Duration: 2 * time.Second}
	got := floorOf(sizing.Question{
		Video: media.Item{Parts: slices.Repeat([]media.Part{segment}, 3600)}, Link: sizing.Link{Bandwidth: 24e6}, Receiver: sizing.Receiver{Bandwidth: 8e6},
	})
	if !near(got, 7200/198.81, 3e-5) {
		t.Errorf("got %v", got)
	}
}

func TestTheFloorOfTwoTitlesIsTheBestOfEverySplit(t *testing.T) {
	for _, limit := range []time.Duration{0, 5 * time.Second, time.Hour} {
		a := media.Item{Duration: 2 * time.Hour, Bitrate: 4e6, Weight: 3}
		b := media.Item{Duration: 30 * time.Minute, Bitrate: 2e6, MaxWait: limit}
		guide := media.Item{Size: 1e6, Every: 8 * time.Second} // 1 Mbit/s
		best := math.Inf(1)
		for share := 1e3; share < 30e6; share += 1e3 {
			if waitB := 1800 / math.Expm1(share/2e6); limit == 0 || waitB <= limit.Seconds() {
				waitB = max(waitB, limit.Seconds()) // a title with a limit waits that long
				best = min(best, (3*7200/math.Expm1((30e6-share)/4e6)+waitB)/4)
			}
		}
		if got := floorOf(sizing.Question{Items: []media.Item{a, b, guide}, Link: sizing.Link{Bandwidth: 31e6}}); got > best || !near(got, best, 3e-4) {
			t.Errorf("with a limit of %v: got %v, want %v", limit, got, best)
		}
	}
}

func TestClaimsAreRoundedSoThatTheyStayTrue(t *testing.T) {
	for seconds, want := range map[float64][2]string{
		80.8839: {"80.88s", "80.89s"}, 33: {"33s", "33s"}, 0.1 + 0.2: {"300ms", "300ms"}, 4235.5: {"1h10m35s", "1h10m36s"}, 2.88e10: {"8000000h", "8000000h"}, 13.1e-6: {"13.1µs", "13.1µs"},
	} {
		if got := [2]string{sizing.Below(seconds), sizing.Above(seconds)}; got != want {
			t.Errorf("%v is %q, want %q", seconds, got, want)
		}
	}
}
