package arrivals

import "github.com/subchan/subchan/core/layout"

// MostSent returns the most selected pages that so many slots in a row can send, on all
// channels together. It may count a page once for each of its leaves.
func (s *Selection) MostSent(slots int64) (pages int64) {
	c := counter{last: layout.MaxPeriod}
	for _, root := range s.roots {
		most, _ := c.most(root, slots, 1)
		pages += most
	}
	return pages
}

// A counter counts the pages with places from first to last that some turns can send.
type counter struct {
	first, last int64

	// open, if it is not nil, returns how many of the slots count for a place: the last so many.
	open func(place int64) int64

	gains []gain // a stack, with those of each node that is being counted
}

// A gain is some children in a row, each of which sends one more page if it has one more turn.
type gain struct{ turn, width int64 }

// most returns the most pages that a node sends in so many of its turns, and in one more.
// Those are stride slots apart.
//
// Of q·degree + r turns every child gets q, and some r children in a row get another. The
// node takes the best such r, and each child its own best phase. No arrival can do more.
func (c *counter) most(n *node, turns, stride int64) (pages, withAnother int64) {
	q, r, below := turns/n.degree, turns%n.degree, len(c.gains)
	for i := range n.children {
		ch := &n.children[i]
		first, last := max(ch.first, c.first), min(ch.last, c.last)
		switch {
		case first > last:
		case ch.node != nil:
			some, more := c.most(ch.node, q, stride*n.degree)
			if pages += some; more > some {
				c.gains = append(c.gains, gain{ch.turn, 1})
			}
		default:
			leaves := last - first + 1
			if c.open != nil {
				leaves = min(leaves, (c.open(first)+stride-1)/stride)
			}
			switch {
			case q > 0:
				pages += leaves
			case leaves == last-first+1:
				c.gains = append(c.gains, gain{ch.turn + first - ch.first, leaves})
			default:
				pages += min(leaves, r+1) // any of the run's leaves may be the ones
			}
		}
	}
	gains := c.gains[below:]
	c.gains = c.gains[:below]
	return pages + inRow(gains, r, n.degree), pages + inRow(gains, r+1, n.degree)
}

// inRow returns the most gains that so many children in a row can have, round a node. Some
// best row begins where a gain does.
func inRow(gains []gain, row, degree int64) (most int64) {
	if len(gains) == 1 {
		return min(row, gains[0].width)
	}
	var whole int64 // the widths of the gains from i up to j
	for i, j := 0, 0; i < len(gains); i++ {
		end, part := gains[i].turn+row, int64(0)
		for ; j < i+len(gains); j++ {
			next := gains[j%len(gains)]
			if j >= len(gains) {
				next.turn += degree
			}
			if next.turn+next.width > end {
				part = max(0, end-next.turn)
				break
			}
			whole += next.width
		}
		if most = max(most, whole+part); j > i {
			whole -= gains[i].width
		} else {
			j++
		}
	}
	return most
}
