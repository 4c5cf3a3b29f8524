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
	offers []offer // by falling price and rate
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
		for n := len(hull); n > 1 && hull[n-2].saving(hull[n-1]) <= hull[n-1].saving(p); n-- {
			hull = hull[:n-1]
		}
		hull = append(hull, p)
	}
	if len(hull) == 1 { // no wait saves anything
		return Curve{[]offer{{rate: hull[0].Rate}}}
	}
	var c Curve
	for i, p := range hull[1:] {
		c.offers = append(c.offers, offer{math.Log(hull[i].saving(p) / weight), (hull[i].Rate + p.Rate) / 2})
	}
	return c
}

// AtLeast returns the curve with no rate below a given one.
func (c Curve) AtLeast(rate float64) Curve {
	raised := make([]offer, len(c.offers))
	for i, o := range c.offers {
		raised[i] = offer{o.logPrice, max(o.rate, rate)}
	}
	return Curve{raised}
}

// Least returns the rate at the lowest price.
func (c Curve) Least() float64 { return c.offers[len(c.offers)-1].rate }

// At implements Demand.
func (c Curve) At(price float64) (rate float64, waits bool) {
	logPrice := math.Log(price)
	i := sort.Search(len(c.offers), func(i int) bool { return c.offers[i].logPrice <= logPrice })
	switch i {
	case 0:
		return c.offers[0].rate, true
	case len(c.offers):
		return c.Least(), true
	}
	high, low := c.offers[i-1], c.offers[i]
	return low.rate + (high.rate-low.rate)*(logPrice-low.logPrice)/(high.logPrice-low.logPrice), true
}
