package carousels

import (
	"slices"

	"github.com/subchan/subchan/core/layout"
)

// kindWork is what it costs to find the turns that one kind needs.
const kindWork = 12

// share gives out a root's turns, and puts kinds in the order that they take
// them. The first takes as few as it can. The rest, evenly spread, are a slower
// channel, on which a window of w slots is one of ⌊w·rest/degree⌋ turns.
func share(kinds []kind, degree int64) (ok bool, work int64) {
	work = kindWork * int64(len(kinds))
	spare := degree
	for i := range kinds {
		k := &kinds[i]
		if k.Pages > k.Window {
			return false, work
		}
		k.turns = mulDivUp(k.Pages, degree, k.Window)
		spare -= k.turns
	}
	if spare < 0 || len(kinds) <= 2 {
		kinds[len(kinds)-1].turns += spare
		return spare >= 0, work
	}
	var room [maxWindows]kind
	for i, first := range kinds {
		rest := append(append(room[:0], kinds[:i]...), kinds[i+1:]...)
		for j := range rest {
			rest[j].Window = mulDiv(rest[j].Window, degree-first.turns, degree)
		}
		ok, more := share(rest, degree-first.turns)
		if work += more; ok {
			kinds[0] = first
			copy(kinds[1:], rest)
			return true, work
		}
	}
	return false, work
}

// sharePair is share for two kinds with a density of at most 1, on any root. The
// window of either will do for its degree. That kind then has one leaf for each
// page, and its leaves make runs, so the tree follows the turns of the other. A
// narrower root is taken if its tree is smaller.
func sharePair(pair []kind) (ok bool, work int64) {
	if pair[1].Window-pair[1].Pages < pair[0].Window-pair[0].Pages {
		slices.Reverse(pair)
	}
	others := pair[0].Window - pair[0].Pages
	for degree := int64(2); degree <= min(others, maxDegree); degree++ {
		ok, more := share(pair, degree)
		if work += more; ok {
			return true, work
		}
	}
	pair[0].turns, pair[1].turns = pair[0].Pages, others
	return 3*others+min(others, pair[0].Pages) < layout.MaxItems, work + 1
}

// mulDiv returns ⌊ab/c⌋, which must fit in a word though the product need not.
func mulDiv(a, b, c int64) int64 {
	quotient, _ := layout.MulDiv(a, b, c)
	return quotient
}

// mulDivUp is mulDiv, rounded up.
func mulDivUp(a, b, c int64) int64 {
	quotient, remainder := layout.MulDiv(a, b, c)
	return quotient + min(remainder, 1)
}
