package flute

import "github.com/subchan/subchan/core/internal/erasure"

// risk is the share of an item's viewings that loss may spoil.
const risk = 0.01

// A guard shares an item's risk among its repair blocks and its tables. A viewing
// fails only if one of them does, so the sum of their risks bounds the item's.
//
// Tables are cheap to protect, since one more copy divides their risk by 1/loss. But
// an entry's size depends on its repair count, so the number of tables is not known
// until the blocks have had their share, which is therefore fixed.
type guard struct {
	loss      float64
	blockRisk float64
	repairs   map[int64]int64 // by the length of a block
}

const tableShare = 0.1

func newGuard(loss float64, blocks int64) guard {
	return guard{loss, risk * (1 - tableShare) / float64(blocks), map[int64]int64{}}
}

// copies returns how many times each of the item's tables is sent in its window.
func (g guard) copies(tables int) int64 {
	copies := int64(1)
	for missed := float64(tables) * g.loss; missed > risk*tableShare; missed *= g.loss {
		copies++
	}
	return copies
}

// repair returns the repair symbols for an object with these blocks.
func (g guard) repair(b Blocks) int64 {
	if g.loss == 0 || b.Count == 0 {
		return 0
	}
	_, longest := b.Span(0)
	r, ok := g.repairs[longest]
	if !ok {
		r = erasure.Repair(longest, g.loss, g.blockRisk)
		g.repairs[longest] = r
	}
	return r * b.Count
}
