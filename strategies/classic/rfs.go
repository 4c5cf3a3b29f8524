package classic

import (
	"container/heap"
	"context"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/strategy"
)

const (
	// mostSteps keeps a tree within layout.MaxItems, since a step adds at most two.
	mostSteps = layout.MaxItems / 2

	// stepWork is about the nanoseconds that a step takes.
	stepWork = 500

	// pollSteps is the steps between two looks at the context.
	pollSteps = 1 << 12
)

// RFS returns Tseng, Yang and Chang's Recursive Frequency Splitting, which takes any
// windows. The next page, of window w, gets the free leaf whose period p has the least
// w mod p and, among equals, is longest. That leaf is first split into ⌊w/p⌋.
func RFS() strategy.Strategy {
	return &protocol{name: "rfs", summary: "each page splits the free leaf that wastes least (Tseng, Yang and Chang)", rule: rfs}
}

func rfs(ctx context.Context, req strategy.Request) (strategy.Proposal, error) {
	// The channels are the children of a node that is in no tree.
	link := &node{free: int64(req.Channels)}
	leaves := freeLeaves{byPeriod: map[int64]*period{}}
	leaves.add(link, 1, 1)

	var placed, steps int64
	for placed < req.Windows.Len() && len(leaves.byPeriod) > 0 {
		if steps++; steps > mostSteps {
			return strategy.Proposal{}, strategy.Decline("its trees would have too many leaves; use larger pages")
		} else if steps%pollSteps == 0 && ctx.Err() != nil {
			break
		}
		w := req.Windows.At(placed + 1)
		p := leaves.best(w)
		parent := p.parents[len(p.parents)-1]
		if degree := w / p.slots; degree > 1 {
			split := &node{free: degree}
			parent.children = append(parent.children, child{node: split})
			leaves.use(p, 1)
			leaves.add(split, p.slots*degree, w)
			continue
		}
		// Pages with the same window would each pick the same period.
		n := min(parent.free, req.Windows.Below(w+1)-placed)
		parent.children = append(parent.children, child{first: placed + 1, last: placed + n})
		leaves.use(p, n)
		placed += n
	}
	return strategy.Proposal{Trees: link.channels(), Work: steps * stepWork}, nil //nolint:nilerr // past a deadline, the best so far
}

// A node has some children that are in use, and then free leaves.
type node struct {
	children []child
	free     int64
}

// A child is a node, or else the leaves of some pages.
type child struct {
	node        *node
	first, last int64
}

func (n *node) tree() layout.Tree {
	trees := make([]layout.Tree, 0, len(n.children)+1)
	for _, c := range n.children {
		if c.node != nil {
			trees = append(trees, c.node.tree())
		} else {
			trees = append(trees, layout.Pages(c.first, c.last))
		}
	}
	return layout.Node(append(trees, layout.Idles(n.free))...)
}

// channels returns a tree for each child that holds a page.
func (n *node) channels() (trees []layout.Tree) {
	for _, c := range n.children {
		if c.node == nil {
			for page := c.first; page <= c.last; page++ {
				trees = append(trees, layout.Page(page))
			}
		} else if len(c.node.children) > 0 {
			trees = append(trees, c.node.tree())
		}
	}
	return trees
}

// A period is all the free leaves that come round in so many slots.
type period struct {
	slots   int64
	parents []*node

	// multiple is the largest multiple of slots that is within the current window.
	multiple int64
}

// freeLeaves finds the period with the least w mod p, which is the one with the largest
// multiple within w. Windows never decrease, so a period's multiple needs a second look
// only when w reaches its next one.
type freeLeaves struct {
	byPeriod map[int64]*period

	// due is ranked by next multiples, the least first, and fitting by multiples, the
	// largest first. Both keep entries that are out of date until those come to the top.
	due, fitting ranking
}

func (f *freeLeaves) add(parent *node, slots, w int64) {
	p := f.byPeriod[slots]
	if p == nil {
		p = &period{slots: slots}
		f.byPeriod[slots] = p
		f.rank(p, w)
	}
	p.parents = append(p.parents, parent)
}

func (f *freeLeaves) rank(p *period, w int64) {
	p.multiple = w - w%p.slots
	heap.Push(&f.due, ranked{p.multiple + p.slots, p})
	heap.Push(&f.fitting, ranked{-p.multiple, p})
}

// use takes n leaves of a period's last parent.
func (f *freeLeaves) use(p *period, n int64) {
	last := len(p.parents) - 1
	if p.parents[last].free -= n; p.parents[last].free > 0 {
		return
	}
	if p.parents = p.parents[:last]; last == 0 {
		delete(f.byPeriod, p.slots)
	}
}

// best returns the period for a page of window w. Some leaf must be free.
func (f *freeLeaves) best(w int64) *period {
	for f.due[0].key <= w {
		if p := heap.Pop(&f.due).(ranked).period; len(p.parents) > 0 {
			f.rank(p, w)
		}
	}
	for {
		if top := f.fitting[0]; len(top.parents) > 0 && top.key == -top.multiple {
			return top.period
		}
		heap.Pop(&f.fitting)
	}
}

type ranked struct {
	key int64
	*period
}

// A ranking is a heap with the least key on top and, among equals, the longest period.
type ranking []ranked

func (r ranking) Len() int      { return len(r) }
func (r ranking) Swap(i, j int) { r[i], r[j] = r[j], r[i] }
func (r *ranking) Push(x any)   { *r = append(*r, x.(ranked)) }

func (r ranking) Less(i, j int) bool {
	return r[i].key < r[j].key || r[i].key == r[j].key && r[i].slots > r[j].slots
}

func (r *ranking) Pop() any {
	last := (*r)[len(*r)-1]
	*r = (*r)[:len(*r)-1]
	return last
}
