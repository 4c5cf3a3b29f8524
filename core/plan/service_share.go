package plan

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/internal/share"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/sizing"
)

const (
	// A title's need is measured at waits that are waitRatio apart, which moves a mean wait by far
	// less than the search's own tolerance. Once time has run out, they are hastyRatio apart.
	waitRatio  = 1.3
	hastyRatio = 4

	// The link is divided at most mostDivisions times, and again only if that promises to shorten
	// the mean wait by the factor worthDividing, and moves some title's rate by the share leastMove.
	mostDivisions = 3
	worthDividing = 1.01
	leastMove     = 0.002
)

// A sharer is a title that shares the link by its weight.
type sharer struct {
	share.Curve
	item int

	// least is the title on the least rate that will do for it. It has no plan until that matters.
	least Item

	// offered is the rate that its plan was made for.
	offered float64
}

// isServedBy reports whether the plan that a sharer has will do for a rate too.
func (s *sharer) isServedBy(it *Item, rate float64) bool {
	return float64(it.Bandwidth) <= rate && rate <= s.offered*(1+leastMove)
}

// shareOut settles the link, and plans the titles that share what is left. Their needs are only
// estimated, so what each plan then shows goes to correct them, and the link may be divided again.
func (d *draft) shareOut(ctx context.Context) error {
	sharers, err := d.findSharers(ctx)
	if err != nil {
		return err
	}
	var (
		ceiling   = cmp.Or(d.Price, math.Inf(1))
		best      []Item
		bestWaits = math.Inf(1)
	)
	for round := 0; best == nil || round < mostDivisions && ctx.Err() == nil; round++ {
		room, misfit := d.settleLink(sharers)
		if best == nil && (misfit != nil || len(sharers) == 0) {
			return misfit
		}
		price := min(ceiling, share.Price(sharers, room))
		// At a kept plan's price, more could be had only from the rate that is kept free.
		isWorthwhile := misfit == nil && price < ceiling && gainsAt(price, sharers, bestWaits)
		if best != nil && !isWorthwhile {
			break
		}
		d.Price = cmp.Or(d.Price, price) // that of the estimates, since a title that is added later starts from its own
		if err := d.planSharers(ctx, sharers, price); err != nil {
			return err
		}
		if rate, waits := d.correct(sharers); rate <= room && waits < bestWaits {
			best = slices.Clone(d.Items)
			bestWaits = waits
		}
	}
	d.Items = best
	return nil
}

func (d *draft) findSharers(ctx context.Context) ([]*sharer, error) {
	all := make([]*sharer, len(d.Items))
	isSharer := func(it *Item) bool { return d.asked.Link.Bandwidth > 0 && it.shares() && !d.isKept(it) }
	err := d.each(ctx, isSharer, func(ctx context.Context, item int) error {
		curve, err := d.demand(ctx, item)
		all[item] = &sharer{Curve: curve.AtLeast(float64(d.Items[item].Bandwidth)), item: item, least: d.Items[item]}
		return err
	})
	return slices.DeleteFunc(all, func(s *sharer) bool { return s == nil }), err
}

// settleLink sets the link if that was left open, and returns the rate that is left for the sharers.
func (d *draft) settleLink(sharers []*sharer) (room float64, err error) {
	taken := float64(d.DirectoryRate + rateOf(d.Items))
	var least float64
	for _, s := range sharers {
		taken -= float64(d.Items[s.item].Bandwidth)
		least += s.Least()
	}
	reserve := *d.asked.Service
	if d.keepsAny() {
		reserve = sizing.Service{} // it was kept for the items that are added now
	}
	need := int64(math.Ceil((taken + least + float64(reserve.ReserveRate)) / (1 - reserve.ReserveShare)))
	if d.asked.Link.Bandwidth == 0 {
		d.Bandwidth = max(d.Bandwidth, need)
	} else if need > d.Bandwidth {
		return 0, &misfit{need: need}
	}
	return float64(d.Bandwidth)*(1-reserve.ReserveShare) - float64(reserve.ReserveRate) - taken, nil
}

func (d *draft) keepsAny() bool {
	return slices.ContainsFunc(d.Items, func(it Item) bool { return d.isKept(&it) })
}

// gainsAt reports whether the sharers' rates at a price promise to beat a weighted sum of waits.
func gainsAt(price float64, sharers []*sharer, waits float64) bool {
	var promised, move float64
	for _, s := range sharers {
		rate, _ := s.At(price)
		promised += sizing.Weight(s.least.Item) * s.WaitAt(rate)
		move = max(move, rate/s.offered-1)
	}
	return worthDividing*promised <= waits && move > leastMove
}

// planSharers plans each sharer on its rate at a price. One that has no plan there gets the least
// rate on which it has one.
func (d *draft) planSharers(ctx context.Context, sharers []*sharer, price float64) error {
	byItem := map[*Item]*sharer{}
	for _, s := range sharers {
		byItem[&d.Items[s.item]] = s
	}
	return d.each(ctx, func(it *Item) bool { return byItem[it] != nil }, func(ctx context.Context, item int) error {
		it := &d.Items[item]
		s := byItem[it]
		rate, _ := s.At(price)
		if s.isServedBy(it, rate) {
			return nil
		}
		*it = s.least
		s.offered = rate
		if int64(rate) <= it.Bandwidth {
			return nil
		}
		q := d.titleQuestion(item)
		q.Link.Bandwidth = int64(rate)
		err := d.answer(ctx, it, q)
		if _, isUnfit := errors.AsType[*NoLayoutError](err); !isUnfit {
			return err
		}
		if it.Plan != nil {
			return nil
		}
		q.Link.Bandwidth = 0
		q.Video.MaxWait = content.Length(q.Video)
		if d.answer(ctx, it, q) != nil {
			return err
		}
		s.least = *it
		return nil
	})
}

// correct moves each sharer's need to where its plan is. It returns the rate that those plans
// take, and the weighted sum of their waits.
func (d *draft) correct(sharers []*sharer) (rate, waits float64) {
	for _, s := range sharers {
		it := &d.Items[s.item]
		at := share.Point{Wait: it.carried().MaxWaitSeconds, Rate: float64(it.Bandwidth)}
		s.Curve = s.Through(at).AtLeast(float64(s.least.Bandwidth))
		rate += at.Rate
		waits += sizing.Weight(it.Item) * at.Wait
	}
	return rate, waits
}

// demand measures what a title needs by its own windows, so that file tables, repair and the
// limits that tighten them all count. It stops at a wait as long as the title.
func (d *draft) demand(ctx context.Context, item int) (share.Curve, error) {
	const shortest, longest = 8, 1e15 // slots
	q := d.titleQuestion(item)
	receiver := q.Receiver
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
		if rate := s.Load() * s.Rate(); rate < media.MaxBytes {
			points = append(points, share.Point{Wait: s.WaitFor(receiver), Rate: rate})
		}
		if points != nil && s.Seconds(slots) >= content.Length(q.Video).Seconds() {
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
	return share.NewCurve(points, sizing.Weight(d.Items[item].Item)), nil
}
