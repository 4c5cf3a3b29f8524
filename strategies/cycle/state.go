package cycle

import (
	"math/bits"

	"github.com/subchan/subchan/strategies/internal/budget"
)

// A state holds the age of every task, which is the number of slots since the
// one that last sent it, in one bit field each. Tasks with equal windows are
// interchangeable, so their fields are kept in order, the oldest lowest.
type state uint64

const (
	// fresh is the state in which every task has just been sent. It can follow
	// any schedule that another state can, so every search starts from it.
	fresh state = 0

	// stateBits leaves two bits of a word for a table's marks.
	stateBits = 62
)

// A space is the graph of the states of some tasks, less the moves that no
// schedule needs.
type space struct {
	meter   *budget.Meter // pays for every search of it
	classes []class
	size    int   // the number of tasks
	tick    state // adding it makes every task one slot older
}

// A class is a run of tasks with the same window. They are sent in rotation.
type class struct {
	window      int64
	first, size int     // its tasks
	shift       uint    // where the lowest field starts
	width       uint    // the bits in one field
	fields      state   // a mask of all its fields
	newest      state   // the lowest bit of the highest field
	share       float32 // 1/window
	outlooks    []outlook
}

// fieldWidth returns the bits that hold an age from 0 to window-1.
func fieldWidth(window int64) uint { return uint(max(1, bits.Len64(uint64(window-1)))) }

// packs reports whether a state has room for tasks with these windows.
func packs(windows []int64) bool {
	var width uint
	for _, w := range windows {
		width += fieldWidth(w)
	}
	return width <= stateBits
}

// newSpace returns the space of ascending windows, which must pack and must
// have a density of at most 1.
func newSpace(meter *budget.Meter, windows []int64) *space {
	const taskWork = 2500 // nearly all of it for the outlooks
	meter.Spend(taskWork * int64(len(windows)))

	sp := &space{meter: meter, size: len(windows)}
	var shift uint
	for task, w := range windows {
		width := fieldWidth(w)
		if task == 0 || w != windows[task-1] {
			sp.classes = append(sp.classes, class{
				window: w, first: task, shift: shift, width: width, share: 1 / float32(w), outlooks: outlooks(w),
			})
		}
		c := &sp.classes[len(sp.classes)-1]
		c.size++
		c.newest = 1 << shift
		c.fields |= (1<<width - 1) << shift
		sp.tick |= c.newest
		shift += width
	}
	return sp
}

// age returns the age of the class's i-th oldest task.
func (c *class) age(s state, i int) int64 {
	return int64(s >> ((c.shift + uint(i)*c.width) & 63) & (1<<(c.width&63) - 1))
}

// outlook returns what a task of the class needs at this age.
func (c *class) outlook(age int64) *outlook {
	return &c.outlooks[min(c.window-1-age, horizon)]
}

// A move is a slot given to the oldest task of a class.
type move struct {
	to    state
	class int32
	waste float32 // the part of the task's window that it leaves unused
}

// moves appends the moves from s that can lead to a cycle, the least wasteful
// last. It also reports whether the slot can be left idle.
func (sp *space) moves(moves []move, s state) (_ []move, idle bool) {
	full, ok := sp.full(s)
	if !ok {
		return moves, false
	}
	start := len(moves)
	for i := range sp.classes {
		c := &sp.classes[i]
		age := c.age(s, 0)
		// Cutting a repeat out of a schedule only shortens its gaps, so no task
		// need be sent twice running.
		if age == 0 && s != fresh || c.outlook(age).added&full != 0 {
			continue
		}
		rotated := s&^c.fields | (s&c.fields)>>(c.width&63)&c.fields
		m := move{to: rotated + sp.tick - c.newest, class: int32(i), waste: float32(c.window-1-age) * c.share}
		at := len(moves)
		for moves = append(moves, m); at > start && moves[at-1].waste <= m.waste; at-- {
			moves[at] = moves[at-1]
		}
		moves[at] = m
	}
	return moves, full == 0
}

// tasks turns a cycle of classes into one of tasks, repeating it until each
// class's rotation is back at its start. It returns nil if that takes too long.
func (sp *space) tasks(classes []int) []int {
	const longest = 1 << 18 // a tree with more leaves is of no use to anyone
	laps := int64(1)
	for i, c := range turns(classes, len(sp.classes)) {
		laps = lapsToRepeat(laps, c, int64(sp.classes[i].size))
	}
	if laps*int64(len(classes)) > longest {
		return nil
	}
	var order []int
	sent := make([]int, len(sp.classes))
	for range laps {
		for _, i := range classes {
			order = append(order, sp.classes[i].first+sent[i]%sp.classes[i].size)
			sent[i]++
		}
	}
	return order
}
