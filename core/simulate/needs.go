package simulate

import (
	"math/big"
	"math/bits"
	"sort"
	"time"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/media"
)

// A need is met once a viewer holds enough of some pages: all those of a segment or a
// table, any copy of a file table, or any k of a repair block's k+r.
type need struct {
	due  int64
	item int32

	// entry is the file table that must come before these pages are of use, or none.
	entry int32

	// The tally that counts the pages lies from one place to another in countdowns.
	from, to int32

	// A steady need stands for all pages of a constant bitrate, each due in its turn.
	steady, isFileTable bool

	// A viewer has met a need of the opening from the start.
	isOpening bool

	met crowd // in the pass that is under way
}

const none = -1

// An item is what viewers know of a title or a table.
type item struct {
	isTitle bool
	start   int64 // when a title is to play, or a table to be whole
	pages   int64 // of its own bytes

	// A viewer holds a title's first pages beforehand, and records the others only within
	// lookahead slots of when they are due, unless that is 0.
	opening, lookahead int64

	// A title leaves the buffer at a pace, or else by exits, of which the last is its end.
	pace  pace
	exits []exit

	section  int64 // the pages in each of a table's sections, or 0
	firstGap int64 // a table's place among the pages of all tables
}

// An exit says that so many of a title's pages have been played by some slot.
type exit struct{ slot, pages int64 }

// A pace is the slots that a page plays for, with 64 binary places, rounded up. That
// gives exact deadlines for any ratio of rates with a denominator below 2³⁵.
type pace struct{ whole, fraction uint64 }

func newPace(slots *big.Rat) pace {
	n := new(big.Int).Lsh(slots.Num(), 64)
	n.Add(n, slots.Denom()).Sub(n, big.NewInt(1)).Quo(n, slots.Denom())
	whole := new(big.Int).Rsh(n, 64)
	if whole.Cmp(big.NewInt(MaxSlots)) > 0 {
		return pace{whole: MaxSlots}
	}
	return pace{whole.Uint64(), n.Sub(n, new(big.Int).Lsh(whole, 64)).Uint64()}
}

// slots returns the whole slots that some pages play for.
func (p pace) slots(pages int64) int64 {
	carried, _ := bits.Mul64(p.fraction, uint64(pages))
	return int64(p.whole*uint64(pages) + carried)
}

// played returns how many of a title's pages are done with by some slot.
func (it *item) played(slot int64) int64 {
	if it.pace != (pace{}) {
		pages := float64(slot-it.start) / (float64(it.pace.whole) + float64(it.pace.fraction)/(1<<64))
		return int64(max(0, min(pages, float64(it.pages))))
	}
	if i := sort.Search(len(it.exits), func(i int) bool { return it.exits[i].slot > slot }); i > 0 {
		return it.exits[i-1].pages
	}
	return 0
}

// A cutter works out one item's needs from its own bytes and times.
type cutter struct {
	*broadcast
	*item
	number int32
	cuts   []stretch // of the item's pages, counted from 1
	done   int64     // the last of them
}

// cutItems sets the items and their needs, and returns each item's stretches.
func (b *broadcast) cutItems() [][]stretch {
	b.items = make([]item, len(b.Items))
	own := make([][]stretch, len(b.Items))
	for i, it := range b.Items {
		c := cutter{broadcast: b, item: &b.items[i], number: int32(i)}
		c.isTitle, c.start = it.IsTitle(), b.Deadline(i)
		if it.Section > 0 {
			c.section = c.pagesOf(it.Section)
		}
		if i < len(b.Lookahead) {
			c.lookahead = b.Lookahead[i]
		}
		switch {
		case b.HasFileTables():
			c.packets(b.Cargo[i], it)
		case len(b.Listed) > 0:
			c.list()
		case len(it.Parts) > 0:
			c.segments(it.Parts, it.Preload)
		case c.isTitle:
			c.steady(it)
		case b.copies.has(i):
			c.copied()
		case b.Host(i) == i:
			c.item.pages = c.pagesOf(it.Size)
			if it.Section > 0 {
				c.item.pages = it.Size/it.Section*c.section + c.pagesOf(it.Size%it.Section)
			}
			c.serve(c.need(c.start, c.item.pages, none), c.item.pages)
		}
		own[i] = c.cuts
		if c.isTitle {
			b.titles = append(b.titles, i)
		} else {
			c.firstGap = b.tablePages
			b.tablePages += c.done
		}
	}
	return own
}

// need adds a need for so many pages.
func (c *cutter) need(due, pages int64, entry int32) int32 {
	from := len(c.countdowns)
	c.countdowns = appendCountdown(c.countdowns, pages)
	c.needs = append(c.needs, need{due: due, item: c.number, entry: entry, from: int32(from), to: int32(len(c.countdowns))})
	c.slots = max(c.slots, due)
	return int32(len(c.needs) - 1)
}

// serve gives the item's next pages to a need.
func (c *cutter) serve(need int32, pages int64) {
	if pages > 0 {
		c.done += pages
		c.cuts = append(c.cuts, stretch{last: c.done, need: need})
	}
}

func (c *cutter) pagesOf(bytes int64) int64 { return (bytes + c.PageBytes() - 1) / c.PageBytes() }

// at returns the slot in which the title has played for some time.
func (c *cutter) at(t time.Duration) int64 { return c.start + c.Slots(t) }

// steady makes each page due when its first byte is to play.
func (c *cutter) steady(it media.Item) {
	c.pace, c.item.pages = (pace{whole: 1}), c.broadcast.pages
	if it.Preload > 0 && c.IsHarmonic() {
		c.opening = c.Slots(it.Preload)
		c.item.pages += c.opening
	} else if !c.IsHarmonic() {
		held := big.NewRat(int64(it.Preload), int64(time.Second))
		held.Mul(held, big.NewRat(it.Bitrate, 8*c.PageBytes()))
		c.opening = new(big.Int).Quo(held.Num(), held.Denom()).Int64()
		seconds := big.NewRat(8*c.PageBytes(), it.Bitrate)
		c.pace, c.item.pages = newPace(seconds.Quo(seconds, c.Slot())), c.pagesOf(content.Bytes(it))
	}
	n := c.need(c.start, 1, none)
	c.needs[n].steady = true
	c.serve(n, c.item.pages)
	c.slots = max(c.slots, c.start+c.pace.slots(c.item.pages-1))
	c.exits = []exit{{c.start + c.pace.slots(c.item.pages), c.item.pages}}
}

// list takes windows as the user gave them. A page plays in the slot after it is due.
func (c *cutter) list() {
	for listed := c.Listed; len(listed) > 0; {
		var pages int64
		for pages < int64(len(listed)) && listed[pages] == listed[0] {
			pages++
		}
		c.serve(c.need(listed[0], pages, none), pages)
		listed = listed[pages:]
	}
	for run := range c.Windows.Runs() {
		c.item.pages += run.Pages
		c.exits = append(c.exits, exit{run.Window + 1, c.item.pages})
	}
}

// segments needs all of a segment's pages when it starts, and keeps them to its end.
func (c *cutter) segments(parts []media.Part, preload time.Duration) {
	var (
		bytes int64
		clock time.Duration
	)
	for _, part := range parts {
		bytes += part.Length
		if preload > 0 && clock+part.Duration <= preload {
			c.opening = bytes / c.PageBytes()
			c.done = c.opening
		} else if pages := c.pagesOf(bytes) - c.done; pages > 0 {
			c.serve(c.need(c.at(clock), pages, none), pages)
		}
		clock += part.Duration
		if part.Duration > 0 {
			c.exits = append(c.exits, exit{c.at(clock), bytes / c.PageBytes()})
		}
	}
	c.item.pages = c.done
	c.exits = append(c.exits, exit{c.at(clock), c.done})
}

// packets needs each object's table entry and all its blocks when the object starts.
func (c *cutter) packets(cargo flute.Cargo, it media.Item) {
	var clock, openingEnd time.Duration
	for _, table := range cargo.Tables {
		for _, o := range table.Objects {
			if o.Start <= it.Preload {
				openingEnd = o.Start
			}
		}
	}
	for _, table := range cargo.Tables {
		entry := c.need(c.at(max(openingEnd, table.Objects[0].Start)), 1, none)
		c.needs[entry].isFileTable = true
		c.serve(entry, table.Pages)
		if c.Limited || c.Receiver == content.Subchan {
			entry = none // such a receiver keeps symbols until their entry comes
		}
		for _, o := range table.Objects {
			if o.Start > clock {
				clock = o.Start
				c.exits = append(c.exits, exit{c.at(o.Start), c.item.pages})
			}
			blocks, first := flute.RepairBlocks(o.Source, c.PageSize), int32(len(c.needs))
			for b := range blocks.Count {
				_, pages := blocks.Span(b)
				c.serve(c.need(c.at(o.Start), pages, entry), pages)
				if o.Start < openingEnd {
					c.needs[len(c.needs)-1].isOpening = true
					c.opening += pages
				}
			}
			for b := range blocks.Count {
				c.serve(first+int32(b), o.Repair/blocks.Count)
			}
			c.item.pages += o.Source
		}
	}
	c.exits = append(c.exits, exit{c.at(content.Length(it)), c.item.pages})
}
