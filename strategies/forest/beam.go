package forest

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"github.com/subchan/subchan/strategies/internal/budget"
	"github.com/subchan/subchan/strategies/internal/parallel"
)

const (
	// offersPerNode is how many of the rule's offers the beam tries at a node.
	// Anything from two to eight finds about as many pages.
	offersPerNode = 5

	// Under a depth limit each offer comes in more orders, and fewer do better.
	offersPerLimitedNode = 2

	// Of the moves with a cut, which may be a hundred, the beam draws cutsPerNode
	// from those for the cheapest cutOffers offers. Twice as many of either find
	// no more pages, and half as many cuts find fewer.
	cutsPerNode = 8
	cutOffers   = 2

	// maxTrials caps the moves tried at one depth, and with them the memory.
	maxTrials = 1 << 16

	// minRuns is the fewest runs of the rule that a sweep must be able to pay
	// for: one for its root, and two trials to choose between.
	minRuns = 3
)

// A beam is the state of one search. Only run works on several cores, and all
// that it is given is settled beforehand, so their number changes nothing.
type beam struct {
	task
	meter   *budget.Meter
	random  *rand.Rand
	best    line
	runWork int64 // of one run of the rule
}

// newBeam returns a beam that has run the first rule.
func newBeam(ctx context.Context, t task, allowance int64) *beam {
	first := newRoot(t, firstRule(t))
	b := &beam{task: t, meter: budget.New(ctx, allowance), random: rand.New(rand.NewPCG(0, 0)), runWork: first.work}
	b.record(first)
	return b
}

func (b *beam) isFull() bool { return b.best.pages == b.windows.Len() }

func (b *beam) done() bool { return b.meter.Stopped() || b.isFull() }

// record accounts for a new node.
func (b *beam) record(n *node) {
	b.meter.Spend(n.work)
	if n.pages > b.best.pages {
		b.best = n.line
	}
}

// sweep searches once from the first page to the last, and stops when the meter
// reads about end. Each depth gets the share of the work left that its move takes
// of the bandwidth left, so the beam is widest at the early pages, where a slot of
// shortfall costs most. A depth that overspends is paid for by the next ones, at
// which the best node just follows its rule.
func (b *beam) sweep(ctx context.Context, end int64) {
	if end-b.meter.Spent() < minRuns*b.runWork || b.done() || ctx.Err() != nil {
		return
	}
	root := newRoot(b.task, b.best.rule)
	b.record(root)
	paid := b.meter.Spent() // the work that the depths so far were allowed
	for nodes := []*node{root}; len(nodes) > 0 && !b.done() && b.meter.Spent() < end; {
		top, spent := nodes[0], b.meter.Spent()
		if top.stock.finished(b.windows) {
			nodes = nodes[1:]
			continue
		}
		m := top.rule.next(&top.stock, b.windows)
		share := m.bandwidth() / max(top.free, 2*m.bandwidth()) // at most half, to leave some for later
		paid = min(paid, spent)
		paid += int64(float64(end-paid) * share)
		if paid > spent {
			nodes = b.rank(b.run(ctx, b.branch(nodes, paid-spent, end-spent)))
		} else {
			b.meter.Spend(stepWork(&top.stock, m))
			top.advance(m)
			nodes = nodes[:1]
		}
	}
}

// branch returns the trials for one depth. It takes nodes from the best down
// until their trials come to the wanted work, and stops short within a node only
// at the limit.
func (b *beam) branch(nodes []*node, wanted, limit int64) []trial {
	var (
		trials []trial
		work   int64
	)
	add := func(t trial) {
		trials = append(trials, t)
		work += t.work()
	}
	for _, n := range nodes {
		if work >= wanted || len(trials) >= maxTrials {
			break
		}
		if n.stock.finished(b.windows) {
			continue
		}
		add(trial{from: n, move: n.rule.next(&n.stock, b.windows)})
		for _, m := range b.candidates(n) {
			if work >= limit {
				break
			}
			add(trial{from: n, move: m, rule: new(randomRule(b.random, b.task, b.best.pages))})
		}
	}
	return trials
}

// candidates returns the moves to try from n: its rule's cheapest offers in
// every order, every flat channel at depth 2, and a random few that start with
// a cut, if those are allowed.
func (b *beam) candidates(n *node) []move {
	var (
		room  [offersPerNode]offer
		moves []move
	)
	offers := room[:]
	if b.depth != unlimited {
		offers = room[:offersPerLimitedNode]
	}
	offers = n.rule.cheapest(&n.stock, b.windows, offers)
	for _, o := range offers {
		moves = slices.AppendSeq(moves, o.move(&n.stock, b.windows).orders())
	}
	if l := n.stock.lots[0].leaf; l == channel(2) {
		moves = slices.AppendSeq(moves, flatMoves(b.windows.At(n.stock.placed+1), n.rule.finest))
	}
	if !b.cuts {
		return moves
	}
	// Reservoir sampling gives every cut the same chance.
	uncut, seen := len(moves), 0
	for _, o := range offers[:min(len(offers), cutOffers)] {
		for m := range o.cuts(&n.stock, b.windows) {
			seen++
			if seen <= cutsPerNode {
				moves = append(moves, m)
			} else if i := b.random.IntN(seen); i < cutsPerNode {
				moves[uncut+i] = m
			}
		}
	}
	return moves
}

// run makes the trials' nodes, on all cores. Once ctx is done it skips the rest.
func (b *beam) run(ctx context.Context, trials []trial) []*node {
	nodes := make([]*node, len(trials))
	if err := parallel.For(ctx, len(trials), func(i int) { nodes[i] = trials[i].run(b.windows) }); err != nil {
		return slices.DeleteFunc(nodes, func(n *node) bool { return n == nil })
	}
	return nodes
}

// rank records nodes, sorts them from the best down, and keeps only the best of
// those with the same stock. Of two that end on the same page, the one with more
// bandwidth still free has more to gain.
func (b *beam) rank(nodes []*node) []*node {
	for _, n := range nodes {
		b.record(n)
	}
	slices.SortStableFunc(nodes, func(x, y *node) int {
		return cmp.Or(cmp.Compare(y.pages, x.pages), cmp.Compare(y.free, x.free))
	})
	seen := make(map[uint64]bool, len(nodes))
	return slices.DeleteFunc(nodes, func(n *node) bool {
		repeat := seen[n.fingerprint]
		seen[n.fingerprint] = true
		return repeat
	})
}
