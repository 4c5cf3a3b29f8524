package service

import (
	"math"
	"sort"

	"github.com/subchan/subchan/core/content"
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

// newDemand reads the need of a setup's one title off its windows, so that file tables
// and repair count. It stops at a wait as long as the title.
func newDemand(s sizing.Setup, weight float64) (d demand) {
	need := func(slots float64) float64 { return s.Density([]int64{int64(slots)}) * s.Rate() }
	const shortest = 8 // slots
	slots, rate := float64(shortest), need(shortest)
	for len(d) == 0 && slots < 1e15 || s.Seconds(slots) < content.Length(s.Items[0]).Seconds() {
		longer := math.Ceil(slots * waitRatio)
		less := need(longer)
		if price := math.Log((rate - less) / s.Seconds(longer-slots) / weight); rate > less && !math.IsInf(rate, 0) && (len(d) == 0 || price < d[len(d)-1].logPrice) {
			d = append(d, offer{price, (rate + less) / 2})
		}
		slots, rate = longer, less
	}
	if d == nil {
		return demand{{0, rate}}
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
