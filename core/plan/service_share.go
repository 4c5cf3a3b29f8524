package plan

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/internal/share"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/sizing"
)

// A title's need is measured at waits that are waitRatio apart, which moves a mean wait by far
// less than the search's own tolerance. Once time has run out, they are hastyRatio apart.
const (
	waitRatio  = 1.3
	hastyRatio = 4
)

// shareOut settles the link, and sets the rates of the titles that share what is left.
func (d *draft) shareOut(ctx context.Context, rates []int64) error {
	isGiven := d.asked.Link.Bandwidth > 0
	sharing := func(it *Item) bool { return isGiven && it.shares() && !d.isKept(it) }
	all := make([]share.Curve, len(d.Items))
	err := d.each(ctx, sharing, func(ctx context.Context, item int) (err error) {
		all[item], err = d.demand(ctx, item)
		return err
	})
	if err != nil {
		return err
	}
	var (
		curves       []share.Curve
		items        []int
		taken, least = float64(d.DirectoryRate), 0.0
	)
	for i := range d.Items {
		if it := &d.Items[i]; sharing(it) {
			curves = append(curves, all[i])
			items = append(items, i)
			least += all[i].Least()
		} else {
			taken += float64(it.Bandwidth)
		}
	}
	reserve := *d.asked.Service
	if slices.ContainsFunc(d.Items, func(it Item) bool { return d.isKept(&it) }) {
		reserve = sizing.Service{} // it was kept for the items that are added now
	} else {
		d.Price = 0
	}
	need := int64(math.Ceil((taken + least + float64(reserve.ReserveRate)) / (1 - reserve.ReserveShare)))
	if !isGiven {
		d.Bandwidth = max(d.Bandwidth, need)
	} else if need > d.Bandwidth {
		return d.misfit(need)
	}
	if len(curves) == 0 {
		return nil
	}
	price := share.Price(curves, float64(d.Bandwidth)*(1-reserve.ReserveShare)-float64(reserve.ReserveRate)-taken)
	d.Price = cmp.Or(d.Price, price)
	for i, item := range items {
		rate, _ := curves[i].At(min(price, d.Price))
		rates[item] = int64(rate)
	}
	return nil
}

// demand measures what a title needs by its own windows, so that file tables, repair and the
// limits that tighten them all count. It stops at a wait as long as the title.
func (d *draft) demand(ctx context.Context, item int) (share.Curve, error) {
	const shortest, longest = 8, 1e15 // slots
	q := d.titleQuestion(item)
	q.Video.MaxWait = 0
	q.Link.Bandwidth = d.Bandwidth
	q.Link.Channels, q.Link.ChannelRate = 1, 0
	q.Receiver.Tuners, q.Receiver.Bandwidth = 0, 0
	s, err := q.Setup()
	if err != nil {
		return share.Curve{}, err
	}
	var points []share.Point
	for slots := float64(shortest); slots < longest; {
		s.FirstWindows = []int64{int64(slots)}
		p := share.Point{Wait: s.Seconds(slots), Rate: s.Load() * s.Rate()}
		if p.Rate < media.MaxBytes {
			points = append(points, p)
		}
		if points != nil && p.Wait >= content.Length(q.Video).Seconds() {
			break
		}
		if ctx.Err() != nil {
			slots *= hastyRatio
		} else {
			slots = math.Ceil(slots * waitRatio)
		}
	}
	if points == nil { // no wait will do
		points = []share.Point{{Rate: media.MaxBytes}}
	}
	it := &d.Items[item]
	return share.NewCurve(points, sizing.Weight(it.Item)).AtLeast(float64(it.Bandwidth)), nil
}

// misfit returns the error for items that need more than the link.
func (d *draft) misfit(need int64) error {
	reason := fmt.Sprintf("the items do not fit %s, but would fit %s", sizing.Rate(d.Bandwidth), rateAbove(need))
	if slices.ContainsFunc(d.Items, func(it Item) bool { return it.Plan == nil }) {
		reason += ", though viewers of a title with no max_wait would then wait about as long as it plays"
	}
	kept := slices.DeleteFunc(slices.Clone(d.Items), func(it Item) bool { return !d.isKept(&it) })
	taken := d.DirectoryRate + rateOf(kept)
	switch {
	case len(kept) == 0:
		return unfit("%s", reason)
	case taken > d.Bandwidth:
		reason += fmt.Sprintf(".\nThe items that are kept take %s with the directory; a new plan could give them less", sizing.Rate(taken))
	default:
		reason += fmt.Sprintf(".\nThe items that are kept leave %s, and the new ones need %s", sizing.Rate(d.Bandwidth-taken), rateAbove(need-taken))
	}
	slices.SortFunc(kept, func(a, b Item) int { return cmp.Compare(a.Bandwidth, b.Bandwidth) })
	if i := slices.IndexFunc(kept, func(it Item) bool { return it.Bandwidth >= need-d.Bandwidth }); i >= 0 && len(d.Items) > 1 {
		reason += fmt.Sprintf(". They would also fit without %q", kept[i].Name)
	}
	return unfit("%s.", reason)
}

// rateAbove rounds a rate up to three digits, with room for the directory to grow with it.
func rateAbove(rate int64) string {
	return sizing.Rate(int64(digits.Round(float64(rate+rate/64), 3, math.Ceil)))
}
