package cycle

import "slices"

// A verdict is what a search has learned about a set of windows.
type verdict int

const (
	undecided verdict = iota
	found
	impossible
)

const (
	// maxStates keeps a table within 2^25 cells, which is 256 MB. Tables that
	// wait to be collected can bring the process to four times that.
	maxStates = 3 << 23

	// maxPending keeps a search's stack within 16 MB. Only a window of many
	// thousands of slots lets a path grow so long without meeting itself.
	maxPending = 1 << 20
)

// stateWork returns the work of visiting one state of so many tasks.
func stateWork(tasks int) int64 {
	const perState, perTask = 60, 12 // fitted to BenchmarkPropose
	return perState + perTask*int64(tasks)
}

// pay counts the work of one more state, and reports whether to go on.
func (sp *space) pay(seen *table) bool {
	return sp.meter.Spend(stateWork(sp.size) + seen.missWork())
}

// search looks for a cycle, depth first, among at most limit states. It returns
// the classes that the cycle sends, in order.
func (sp *space) search(limit int) ([]int, verdict) {
	// The stack holds the moves not yet refuted. Those that have been made form
	// the path, and each lies just below the moves from its own state.
	var (
		stack = []move{{to: fresh}}
		path  []int // indices into stack
		seen  = newTable()
	)
	for len(stack) > 0 {
		top := len(stack) - 1
		s := stack[top].to
		if last := len(path) - 1; last >= 0 && path[last] == top {
			seen.bury(s)
			stack, path = stack[:top], path[:last]
			continue
		}
		switch seen.visit(s) {
		case dead:
			stack = stack[:top]
		case open:
			return loop(stack, append(path, top)), found
		case unseen:
			if !sp.pay(seen) || seen.size >= min(limit, maxStates) || top >= maxPending {
				return nil, undecided
			}
			path = append(path, top)
			stack, _ = sp.moves(stack, s)
		}
	}
	return nil, impossible
}

// loop returns the classes sent since path first came to its last state.
func loop(stack []move, path []int) []int {
	end := stack[path[len(path)-1]].to
	start := slices.IndexFunc(path, func(i int) bool { return stack[i].to == end })
	var classes []int
	for _, i := range path[start+1:] {
		classes = append(classes, int(stack[i].class))
	}
	return classes
}

// saturated reports whether it can show, among at most limit states, that every
// schedule leaves only finitely many slots idle. No further task fits then,
// however long its window.
//
// Pass k finds the states that can be reached with k or more idle slots. Those
// sets shrink until one is empty, or until one equals the set before it, and
// then idle slots can go on for ever.
func (sp *space) saturated(limit int) bool {
	var moves []move
	limit = min(limit, maxStates/8) // its lists take more room than its table
	for pending, before := []state{fresh}, 0; len(pending) > 0; {
		var afterIdle []state
		seen := newTable()
		for len(pending) > 0 {
			s := pending[len(pending)-1]
			if pending = pending[:len(pending)-1]; seen.visit(s) != unseen {
				continue
			}
			if limit--; !sp.pay(seen) || limit < 0 {
				return false
			}
			var idle bool
			if moves, idle = sp.moves(moves[:0], s); idle {
				pending, afterIdle = append(pending, s+sp.tick), append(afterIdle, s+sp.tick)
			}
			for _, m := range moves {
				pending = append(pending, m.to)
			}
		}
		if seen.size == before {
			return false
		}
		pending, before = afterIdle, seen.size
	}
	return true
}
