package forest

import "iter"

// A move splits one open leaf into equal parts, and gives some of them to the
// next pages. It splits by one prime at a time and only where a page needs it,
// so the parts left over stay together in as few leaves as possible.
type move struct {
	period int64 // of the open leaf
	parts  int64 // factorable, unless the pages take them all
	pages  int64 // from 1 to parts
	lead   int64 // the prime to split by first; 0 for the least
}

// A level is one step in the splitting of a leaf. Some of the new node's
// children are filled and some stay open; if one is left, the next level splits
// it.
type level struct {
	degree, filled, open int64
	period               int64 // of each child
	size                 int64 // the parts that each child is worth
}

// levels yields m's levels from the top down. A move that fills its whole leaf
// has none.
func (m move) levels() iter.Seq[level] {
	return func(yield func(level) bool) {
		l := level{degree: m.lead, period: m.period, size: m.parts}
		for pages := m.pages; 0 < pages && pages < l.size; l.degree = 0 {
			if l.degree == 0 {
				l.degree = leastPrime(l.size)
			}
			l.period *= l.degree
			l.size /= l.degree
			l.filled, pages = pages/l.size, pages%l.size
			l.open = l.degree - l.filled - min(pages, 1)
			if !yield(l) {
				return
			}
		}
	}
}

// orders yields m once for each prime that it can split by first. The pages get
// the same period every time, but the leaves left open differ.
func (m move) orders() iter.Seq[move] {
	return func(yield func(move) bool) {
		if m.pages == m.parts {
			yield(m)
			return
		}
		for rest := m.parts; rest > 1; rest /= m.lead {
			if p := leastPrime(rest); p != m.lead {
				if m.lead = p; !yield(m) {
					return
				}
			}
		}
	}
}

// bandwidth returns the share of a channel that m gives to its pages.
func (m move) bandwidth() float64 { return float64(m.pages) / float64(m.period*m.parts) }
