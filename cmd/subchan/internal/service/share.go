package service

import (
	"math"
	"sort"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/sizing"
)

// waitRatio spaces the waits at which a title's need is worked out. Between them it is
// interpolated, which moves a mean wait by far less than the search's own tolerance.
const waitRatio = 1.3

// A demand is the rate that a title takes at each price. The weighted mean wait is least
// when one more second of any title's wait saves rate in proportion to its weight, so one
// price shares out the link.
type demand []offer // by falling price and rate

type offer struct{ logPrice, rate float64 }

// A point is the rate that a title needs for a wait in seconds.
type point struct{ wait, rate float64 }

// saving returns the rate that each second saves, from one point to a later one.
func (p point) saving(later point) float64 { return (p.rate - later.rate) / (later.wait - p.wait) }

// newDemand reads the need of a setup's one title off its windows, so that file tables and
// repair count. It stops at a wait as long as the title. Rounding puts steps in the need, so
// only the points of its convex hull are kept.
func newDemand(s sizing.Setup, weight float64) (d demand) {
	const shortest, longest = 8, 1e15 // slots
	var hull []point
	for slots := float64(shortest); slots < longest; slots = math.Ceil(slots * waitRatio) {
		p := point{s.Seconds(slots), s.Density([]int64{int64(slots)}) * s.Rate()}
		for n := len(hull); n > 1 && hull[n-2].saving(hull[n-1]) <= hull[n-1].saving(p); n-- {
			hull = hull[:n-1]
		}
		if !math.IsInf(p.rate, 0) && (len(hull) == 0 || p.rate < hull[len(hull)-1].rate) {
			hull = append(hull, p)
		}
		if len(hull) > 0 && p.wait >= content.Length(s.Items[0]).Seconds() {
			break
		}
	}
	for i := 1; i < len(hull); i++ {
		d = append(d, offer{math.Log(hull[i-1].saving(hull[i]) / weight), (hull[i-1].rate + hull[i].rate) / 2})
	}
	if d == nil { // no wait saves anything, or none will do
		return demand{{0, append(hull, point{rate: media.MaxBytes})[0].rate}}
	}
	return d
}

// least returns the rate below which viewers would wait as long as the title lasts.
func (d demand) least() float64 { return d[len(d)-1].rate }

func (d demand) at(logPrice float64) float64 {
	switch i := sort.Search(len(d), func(i int) bool { return d[i].logPrice <= logPrice }); i {
	case 0:
		return d[0].rate
	case len(d):
		return d.least()
	default:
		a, b := d[i-1], d[i]
		return b.rate + (a.rate-b.rate)*(logPrice-b.logPrice)/(a.logPrice-b.logPrice)
	}
}

// share returns the titles' rates at the highest price, up to a limit if that is not 0,
// at which they take no more than a link.
func share(demands []demand, link, limit float64) (rates []float64, price float64) {
	rates = make([]float64, len(demands))
	fits := func(logPrice float64) bool {
		var sum float64
		for i, d := range demands {
			rates[i] = d.at(logPrice)
			sum += rates[i]
		}
		return sum <= link
	}
	low, high := -100.0, 100.0
	if limit > 0 {
		high = math.Log(limit)
	}
	for range 60 {
		if middle := (low + high) / 2; fits(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	fits(low)
	return rates, math.Exp(low)
}
