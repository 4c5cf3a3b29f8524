package share

import (
	"math"
	"math/rand/v2"
	"testing"
)

// harmonic is a title on ideal channels, which needs bitrate·ln(1 + length/wait).
type harmonic struct{ bitrate, length, weight float64 }

func (h harmonic) wait(rate float64) float64 { return h.length / math.Expm1(rate/h.bitrate) }

func (h harmonic) curve() Curve {
	var points []Point
	for wait := 0.001; wait < h.length; wait *= 1.3 {
		points = append(points, Point{wait, h.bitrate * math.Log1p(h.length/wait)})
	}
	return NewCurve(points, h.weight)
}

func TestThePriceGivesTheBestSplitThatBruteForceFinds(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	title := func() harmonic {
		return harmonic{1e6 * (1 + 3*random.Float64()), 600 + 6000*random.Float64(), 0.1 + random.Float64()}
	}
	for range 100 {
		a, b := title(), title()
		link := (a.bitrate + b.bitrate) * (4 + 2*random.Float64())
		waits := func(forA float64) float64 { return a.weight*a.wait(forA) + b.weight*b.wait(link-forA) }
		best := math.Inf(1)
		for i := 1.0; i < 2000; i++ {
			best = min(best, waits(link*i/2000))
		}

		curves := []Curve{a.curve(), b.curve()}
		price := Price(curves, link)
		forA, _ := curves[0].At(price)
		forB, _ := curves[1].At(price)
		if sum := forA + forB; sum > link || sum < 0.9999*link {
			t.Fatalf("%v and %v take %g of %g", a, b, sum, link)
		}
		if got := waits(forA); got > 1.001*best {
			t.Fatalf("%v and %v on %g wait %g, but can wait %g", a, b, link, got, best)
		}
	}
}

func TestACurveIgnoresPointsAboveItsHull(t *testing.T) {
	c := NewCurve([]Point{{1, 100}, {2, 100}, {3, 99}, {4, 40}, {16, 10}}, 1)
	for rate, want := range map[float64]float64{200: 1, 100: 1, 70: 2, 40: 4, 25: 8, 1: 16} {
		if got := c.WaitAt(rate); math.Abs(got-want) > 1e-9 {
			t.Errorf("at %g bit/s the wait is %g, want %g", rate, got, want)
		}
	}
}

func TestACurveIsCorrectedByAPlan(t *testing.T) {
	c := harmonic{1e6, 3600, 1}.curve()
	planned := Point{Wait: 30, Rate: 5.5e6}
	if got := c.Through(planned).WaitAt(planned.Rate); math.Abs(got-planned.Wait) > 1e-6 {
		t.Errorf("the wait at the plan's rate is %g, want %g", got, planned.Wait)
	}
	if got := c.AtLeast(3e6).Least(); got != 3e6 {
		t.Errorf("the least rate is %g, want the floor", got)
	}
}
