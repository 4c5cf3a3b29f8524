package coretest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// A Rotor is a round-robin tree as the paper describes it: every leaf is spelled
// out, and every node remembers whose turn is next.
type Rotor struct {
	page     int64 // 0 for an idle leaf
	children []*Rotor
	turn     int
}

// RandomRotor returns a tree of up to the given depth, with some idle leaves and
// some runs. Its pages are from 1 to last, and may repeat or be left out.
func RandomRotor(random *rand.Rand, depth int, last int64) *Rotor {
	node := new(Rotor)
	for degree := 1 + random.IntN(4); len(node.children) < degree; {
		if depth > 1 && random.IntN(2) == 0 {
			node.children = append(node.children, RandomRotor(random, depth-1, last))
			continue
		}
		page := random.Int64N(last + 1)
		for end := min(last, page+random.Int64N(3)); page <= end && len(node.children) < degree; page++ {
			node.children = append(node.children, &Rotor{page: page})
		}
	}
	return node
}

// Cycle returns what the tree sends, with 0 for an idle slot, until every node is
// back at its first child.
func (r *Rotor) Cycle() []int64 {
	sent := []int64{r.next()}
	for r.moved() {
		sent = append(sent, r.next())
	}
	return sent
}

func (r *Rotor) next() int64 {
	if r.children == nil {
		return r.page
	}
	child := r.children[r.turn]
	r.turn = (r.turn + 1) % len(r.children)
	return child.next()
}

func (r *Rotor) moved() bool { return r.turn != 0 || slices.ContainsFunc(r.children, (*Rotor).moved) }

// String returns the tree's notation, with no runs.
func (r *Rotor) String() string {
	switch {
	case r.children != nil:
		words := make([]string, len(r.children))
		for i, c := range r.children {
			words[i] = c.String()
		}
		return "(" + strings.Join(words, " ") + ")"
	case r.page == 0:
		return "_"
	}
	return fmt.Sprint(r.page)
}
