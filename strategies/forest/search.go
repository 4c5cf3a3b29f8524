package forest

import (
	"cmp"
	"context"
	"slices"

	"github.com/subchan/subchan/core/window"
)

type node struct {
	stock
	parent *node
	move   move
	reach  int64
}

type search struct {
	rule       rule
	root, best *node
	work       int64
}

func newSearch(windows window.Sequence, channels int) *search {
	s := &search{rule: rule{windows}, root: &node{stock: stock{lots: []lot{{1, int64(channels)}}}}}
	s.best = s.root
	s.score(s.root)
	return s
}

func (s *search) score(n *node) {
	var t stock
	t.copyFrom(&n.stock)
	s.work += s.rule.finish(&t, nil)
	if n.reach = t.placed; n.reach > s.best.reach {
		s.best = n
	}
}

func (s *search) run(ctx context.Context, work int64) {
	for width := 1; width < 4096; width *= 2 {
		for beam := []*node{s.root}; len(beam) > 0; {
			var next []*node
			seen := map[uint64]bool{}
			for _, n := range beam {
				for _, m := range s.rule.choices(&n.stock) {
					if s.work > work || ctx.Err() != nil || s.best.reach == s.rule.windows.Len() {
						return
					}
					c := &node{parent: n, move: m}
					c.copyFrom(&n.stock)
					c.apply(m)
					s.work += 500
					if h := c.hash(); !seen[h] {
						seen[h] = true
						s.score(c)
						next = append(next, c)
					}
				}
			}
			slices.SortStableFunc(next, func(a, b *node) int { return cmp.Compare(b.reach, a.reach) })
			beam = next[:min(width, len(next))]
		}
	}
}

func (s *search) moves() (moves []move) {
	for n := s.best; n.parent != nil; n = n.parent {
		moves = append(moves, n.move)
	}
	slices.Reverse(moves)
	var t stock
	t.copyFrom(&s.best.stock)
	s.rule.finish(&t, &moves)
	return moves
}
