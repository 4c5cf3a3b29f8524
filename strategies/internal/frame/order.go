package frame

import "slices"

// The work of trying one more bin in a filling, and of keeping the result, in nanoseconds.
const (
	tryWork  = 6
	keepWork = 100
)

// An orderer finds good orders in which to fill bins.
//
// Of two orders that have filled the same bins, the one that has placed more pages is never worse.
// So the best order is a table over how many bins of each period are filled. The orderer works out
// that table one bin at a time, and keeps of each step only the entries that have lost least.
type orderer struct {
	*pages
	work int64

	// These are scratch space.
	steps      [][]filling
	left, next []int32 // for each filling of a step, the empty bins of each lot
	worth      []int64
	list       shortlist
}

// A filling is some bins that have been filled.
type filling struct {
	key       uint64 // of the bins, whatever their order
	rank      int64  // the bandwidth that they have lost by their order
	placed    int32
	from, lot int32 // the filling of the step before, and the lot of the bin that was added
}

// mix returns a well-scattered number for a period. It is the finalizer of SplitMix64.
func mix(period int64) uint64 {
	x := uint64(period) * 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// best returns the most pages that it finds for some lots, keeping so many fillings at each
// step. That is reached by the filling at an index of a step.
func (o *orderer) best(lots []lot, width int) (placed, step, index int) {
	o.left = o.left[:0]
	o.worth = o.worth[:0]
	for _, l := range lots {
		o.left = append(o.left, int32(l.count))
		o.worth = append(o.worth, o.useful(l.period))
	}
	before := []filling{{}}
	for s := 0; len(before) > 0 && placed < o.count(); s++ {
		if s == len(o.steps) {
			o.steps = append(o.steps, nil)
		}
		o.steps[s] = o.extend(o.steps[s], before, lots, width)
		before = o.steps[s]
		o.next = o.next[:0]
		for i, f := range before {
			o.next = append(o.next, o.left[int(f.from)*len(lots):][:len(lots)]...)
			o.next[i*len(lots)+int(f.lot)]--
			if int(f.placed) > placed {
				placed = int(f.placed)
				step = s
				index = i
			}
		}
		o.left, o.next = o.next, o.left
		o.work += int64(len(before) * (keepWork + tryWork*len(lots)))
	}
	return placed, step, index
}

// useful returns about the most of a bin's bandwidth that pages can use. They all get the period
// of the first, and what that loses does not depend on the order.
func (o *orderer) useful(period int64) int64 {
	share := channel / period
	slope := float64(o.longest()-o.windows[0]) / float64(o.count())
	return share - int64(float64(share)*min(0.5, slope/float64(2*period)))
}

// extend returns, in the given memory, the best fillings that have one bin more than some others.
func (o *orderer) extend(room, before []filling, lots []lot, width int) []filling {
	o.list.reset(room, width)
	for from, f := range before {
		w, spent := o.windows[f.placed], f.rank+o.need[f.placed]
		for i, left := range o.left[from*len(lots):][:len(lots)] {
			if lots[i].period > w {
				break
			}
			if left == 0 {
				continue
			}
			placed := o.fill(int(f.placed), lots[i].period)
			if rank := spent + o.worth[i] - o.need[placed]; rank < o.list.limit {
				o.list.add(filling{f.key + mix(lots[i].period), rank, int32(placed), int32(from), int32(i)})
			}
		}
	}
	o.list.trim()
	return o.list.kept
}

// order returns the periods of the bins in the order that best finds.
func (o *orderer) order(lots []lot, width int) (periods []int64) {
	placed, step, index := o.best(lots, width)
	for ; step >= 0 && placed > 0; step-- {
		f := o.steps[step][index]
		periods = append(periods, lots[f.lot].period)
		index = int(f.from)
	}
	slices.Reverse(periods)
	return periods
}
