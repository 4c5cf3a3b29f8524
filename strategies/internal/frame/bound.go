package frame

import "github.com/subchan/subchan/strategies/internal/budget"

const (
	// cellWork is that of one cell of a table, in nanoseconds.
	cellWork = 4

	// mostCells caps the tables of one bound, at 8 bytes a cell.
	mostCells = 1 << 23

	// pagesAhead is how many pages left looks at. More seldom rule out enough to pay for it.
	pagesAhead = 24
)

// A bound rules out open nodes for the pages that are still to be placed, in two ways. The nodes
// must supply what the pages need, even if each kind of node had the pages that suit it best. And
// they must have the bandwidth that the pages take, even if each page had the node that suits it
// best. Supply and need are sums of the same whole numbers, and all else is rounded in the nodes'
// favour, so rounding rules nothing out.
type bound struct {
	*pages
	meter *budget.Meter
	kinds map[shape]*kind
	cells int
}

// A shape is the period of an open node, and how many more levels of nodes it may have.
type shape struct {
	period int64
	splits int
}

// A kind is the open nodes of one shape. Those with no splits are bins.
type kind struct {
	shape
	id  int
	key uint64

	// supply[k][n] is the most that k bins supply to the pages after the first n. Other kinds
	// have only the row for one node.
	supply [][]int64

	// cost[n] is the least bandwidth that page n takes from such a node.
	cost []int64

	// children holds the kind of the children at each degree from 2 up, or nil if a node of that
	// degree loses more than all the channels can spare.
	children []*kind
}

// isOver reports whether the bound has run out of work or room. Its tables are then incomplete.
func (b *bound) isOver() bool { return b.meter.Stopped() || b.cells > mostCells }

// row returns a new row of a table.
func (b *bound) row() []int64 {
	b.cells += b.count() + 1
	b.meter.Spend(cellWork * int64(b.count()))
	return make([]int64, b.count()+1)
}

// kindOf returns the kind of a shape, with its table for one node. All channels together have so
// much bandwidth to spare.
func (b *bound) kindOf(s shape, spare int64) *kind {
	for s.splits > 0 && s.period > b.longest()>>s.splits { // each level at least doubles the period
		s.splits--
	}
	if k := b.kinds[s]; k != nil {
		return k
	}
	k := &kind{shape: s, id: len(b.kinds), key: mix(int64(len(b.kinds) + 1)), supply: [][]int64{b.row()}}
	b.kinds[s] = k
	k.cost = b.row()
	for n, w := range b.windows {
		k.cost[n] = channel / max(1, w-w%s.period)
	}
	b.extend(k, 1)
	if s.splits == 0 {
		return k
	}
	for degree := int64(2); degree <= min(b.longest()/s.period, int64(b.count())) && !b.isOver(); degree++ {
		var child *kind
		if s.splits > 1 || !b.losesMore(s.period*degree, degree, spare) {
			child = b.kindOf(shape{s.period * degree, s.splits - 1}, spare)
			b.extend(child, degree)
			if b.isOver() {
				break
			}
			for n, most := range k.supply[1] {
				k.supply[1][n] = max(most, child.supplies(degree, n))
			}
			b.meter.Spend(cellWork * int64(b.count()))
		}
		k.children = append(k.children, child)
	}
	return k
}

// extend adds the rows for up to so many bins. Any other kind gets the row for one bin.
func (b *bound) extend(k *kind, count int64) {
	if k.splits > 0 {
		count = 1
	}
	for len(k.supply) < 2 || int64(len(k.supply)) <= count && !b.isOver() {
		fewer, row := k.supply[len(k.supply)-1], b.row()
		for n := b.count() - 1; n >= 0; n-- {
			end := b.fill(n, k.period)
			row[n] = max(row[n+1], b.need[end]-b.need[n]+fewer[end])
		}
		k.supply = append(k.supply, row)
	}
}

// supplies returns the most that so many nodes supply to the pages after the first n.
func (k *kind) supplies(count int64, n int) int64 {
	if k.splits > 0 {
		return count * k.supply[1][n]
	}
	return k.supply[min(count, int64(len(k.supply)-1))][n]
}

// left returns the most bandwidth that open nodes can have left once the pages after the first n
// are placed. It is negative if they have too little.
func (b *bound) left(open []opening, n int) int64 {
	if len(open) == 0 {
		return -1
	}
	var costs [pagesAhead]int64
	ahead := min(pagesAhead, b.count()-n)
	left := b.need[n+ahead] - b.need[b.count()]
	copy(costs[:ahead], open[0].cost[n:])
	for _, o := range open {
		left += o.count * (channel/o.period + 1)
		for i, cost := range o.cost[n:][:ahead] {
			costs[i] = min(costs[i], cost)
		}
	}
	for _, cost := range costs[:ahead] {
		left -= cost
	}
	b.meter.Spend(int64(ahead * (len(open) + 2)))
	return left
}

// losesMore reports whether so many bins are sure to lose more than some bandwidth, at the cost of
// one row. For any price, they supply at most their price and all that bins can gain above it.
func (b *bound) losesMore(period, count, spare int64) bool {
	share := channel/period + 1
	price := max(0, share-2*spare/count)
	gain := b.row()
	b.cells -= len(gain)
	for n := b.count() - 1; n >= 0; n-- {
		gain[n] = gain[n+1]
		if end := b.fill(n, period); end > n {
			gain[n] = max(gain[n], b.need[end]-b.need[n]-price+gain[end])
		}
	}
	return count*share-(count*price+gain[0]) > spare
}
