package forest

import (
	"cmp"
	"math"
	"slices"

	"github.com/subchan/subchan/core/window"
)

// A rule chooses moves greedily.
type rule struct{ windows window.Sequence }

type offer struct {
	move
	cost int64
}

func (r *rule) offer(s *stock, l lot, less int64) offer {
	w, left := r.windows.At(s.placed+1), r.windows.Len()-s.placed
	k := w / l.period
	if k >= left {
		return offer{move{period: l.period, parts: int32(left), pages: int32(left)}, math.MinInt64}
	}
	h := halvings(k)
	k = max(1, k>>h-less)
	p := int64(factors[k].greatest)
	k <<= h
	cost := w - k*l.period + r.windows.At(s.placed+1+p/3) - w
	if l.period*(k+1) > r.windows.At(r.windows.Len()) && k == 1 {
		cost = -1
	}
	return offer{move{period: l.period, parts: int32(k), pages: int32(min(k, 1+w/1024))}, cost}
}

func (r *rule) finish(s *stock, log *[]move) (work int64) {
	for len(s.lots) > 0 && s.placed < r.windows.Len() {
		best := offer{cost: math.MaxInt64}
		for _, l := range s.lots {
			if o := r.offer(s, l, 0); o.cost <= best.cost {
				best = o
			}
		}
		work += 30 + 8*int64(len(s.lots))
		s.apply(best.move)
		if log != nil {
			*log = append(*log, best.move)
		}
	}
	return work
}

func (r *rule) choices(s *stock) (moves []move) {
	if s.placed == r.windows.Len() {
		return nil
	}
	var offers []offer
	for _, l := range slices.Backward(s.lots) {
		offers = append(offers, r.offer(s, l, 0), r.offer(s, l, 1))
	}
	offers = slices.Compact(offers)
	slices.SortStableFunc(offers, func(a, b offer) int { return cmp.Compare(a.cost, b.cost) })
	for _, o := range offers[:min(4, len(offers))] {
		moves = append(moves, o.move)
		if o.pages < o.parts {
			for _, o.lead = range o.leads() {
				moves = append(moves, o.move)
			}
		}
	}
	return moves
}
