// Package share divides a link among titles so that their weighted mean wait is least.
//
// At the optimum, one more second of any title's wait saves bandwidth in proportion to its
// weight. So one number, the price, sets every wait: the saving for each unit of weight.
package share

import (
	"math"
	"sort"

	"github.com/subchan/subchan/core/internal/arith"
)

// A Demand is what one title takes of a link.
type Demand interface {
	// At returns the title's bits per second at a price, and whether a higher price could
	// still shorten its wait. The rate never falls as the price rises.
	At(price float64) (rate float64, waits bool)
}

// Price returns the highest price at which some demands take no more than a link, or else
// the lowest at which none of them waits.
func Price[D Demand](demands []D, link float64) float64 {
	return arith.Root(func(price float64) bool {
		var sum float64
		var someWait bool
		for _, d := range demands {
			rate, waits := d.At(price)
			sum += rate
			someWait = someWait || waits
		}
		return sum > link || !someWait
	})
}

// A Point is the bits per second that a title takes for a wait in seconds.
type Point struct{ Wait, Rate float64 }

// saving returns the rate that each second saves, from one point to a later one.
func (p Point) saving(later Point) float64 { return (p.Rate - later.Rate) / (later.Wait - p.Wait) }

// A Curve is a Demand that was measured at some waits, and is interpolated between them.
type Curve struct {
	hull   []Point // by rising wait and falling rate
	offers []offer // one between each two points of the hull

	// Each rate is raised by shift, and then to at least floor.
	shift, floor float64
}

type offer struct{ logPrice, rate float64 }

// NewCurve returns the demand of a title with a weight, from at least one point. The points
// are by rising wait. Rounding puts steps in them, so only those of their convex hull count.
func NewCurve(points []Point, weight float64) Curve {
	var hull []Point
	for _, p := range points {
		if len(hull) > 0 && p.Rate >= hull[len(hull)-1].Rate {
			continue
		}
		for len(hull) > 0 && p.Wait <= hull[len(hull)-1].Wait {
			hull = hull[:len(hull)-1]
		}
		for n := len(hull); n > 1 && hull[n-2].saving(hull[n-1]) <= hull[n-1].saving(p); n-- {
			hull = hull[:n-1]
		}
		hull = append(hull, p)
	}
	c := Curve{hull: hull}
	for i, p := range hull[1:] {
		c.offers = append(c.offers, offer{math.Log(hull[i].saving(p) / weight), (hull[i].Rate + p.Rate) / 2})
	}
	if c.offers == nil { // no wait saves anything
		c.offers = []offer{{rate: hull[0].Rate}}
	}
	return c
}

// AtLeast returns the curve with no rate below a given one.
func (c Curve) AtLeast(rate float64) Curve {
	c.floor = rate
	return c
}

// Through returns the curve with all its rates moved, so that it passes through a point.
func (c Curve) Through(p Point) Curve {
	a, b := c.around(func(h Point) bool { return h.Wait >= p.Wait })
	c.shift = p.Rate - between(math.Log(a.Wait), math.Log(b.Wait), math.Log(p.Wait), a.Rate, b.Rate)
	return c
}

// WaitAt returns the wait that a rate allows.
func (c Curve) WaitAt(rate float64) float64 {
	rate -= c.shift
	a, b := c.around(func(h Point) bool { return h.Rate <= rate })
	return math.Exp(between(a.Rate, b.Rate, rate, math.Log(a.Wait), math.Log(b.Wait)))
}

// around returns the first point of the hull that passes a test, and the one before. At either end
// they are the same.
func (c Curve) around(passes func(Point) bool) (before, first Point) {
	i := sort.Search(len(c.hull), func(i int) bool { return passes(c.hull[i]) })
	return c.hull[max(0, i-1)], c.hull[min(i, len(c.hull)-1)]
}

// between returns the value that lies between y0 and y1 as x does between x0 and x1.
func between(x0, x1, x, y0, y1 float64) float64 {
	if x0 == x1 {
		return y0
	}
	return y0 + (y1-y0)*(x-x0)/(x1-x0)
}

// Least returns the rate at the lowest price.
func (c Curve) Least() float64 {
	rate, _ := c.At(0)
	return rate
}

// At implements Demand.
func (c Curve) At(price float64) (rate float64, waits bool) {
	logPrice := math.Log(price)
	i := sort.Search(len(c.offers), func(i int) bool { return c.offers[i].logPrice <= logPrice })
	high, low := c.offers[max(0, i-1)], c.offers[min(i, len(c.offers)-1)]
	rate = between(low.logPrice, high.logPrice, logPrice, low.rate, high.rate)
	return max(rate+c.shift, rate/2, c.floor), true // a correction made at one wait says little of much longer ones
}
