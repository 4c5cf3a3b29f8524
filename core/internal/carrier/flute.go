package carrier

import (
	"iter"
	"math"
	"time"

	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/window"
)

// joinTime is allowed for a receiver to join a multicast group.
const joinTime = 50 * time.Millisecond

// FLUTE puts each page in a packet, and adds file tables and repair pages.
type FLUTE struct {
	Profile flute.Profile
	Cargo   []flute.Cargo

	// KeepsEarly says that receivers keep a symbol that comes before its file table.
	KeepsEarly bool
}

// Overhead implements Carrier.
func (f FLUTE) Overhead() int64 { return f.Profile.Overhead() }

// Handover implements Carrier.
func (f FLUTE) Handover(clock Clock) int64 {
	if !f.Profile.Limited {
		return 0
	}
	return 2 + clock.SlotsOver(joinTime)
}

// Runs implements Carrier. It yields a run for each file table and for each object.
func (f FLUTE) Runs(d Delivery) iter.Seq[Run] {
	return func(yield func(Run) bool) {
		times := newTimes(d, f.Profile, f.Cargo[d.Index], f.Handover(d.Clock))
		for _, table := range f.Cargo[d.Index].Tables {
			run := times.table(table)
			var head int64 // the part of each object's time that goes to its table
			if !f.KeepsEarly {
				run.Window = min(run.Window, tableShare(table, times.left(run.Due)))
				head = run.Window
			}
			if !yield(run) {
				return
			}
			for _, o := range table.Objects {
				if !yield(times.protect(times.object(o, head))) {
					return
				}
			}
		}
	}
}

// tableShare divides some slots between a file table and the objects that it lists, for
// receivers that drop a symbol which comes before its entry. With t pages of table and n
// of objects, the cost t/g + n/(w-g) is least at g = w/(1+√(n/t)).
func tableShare(table flute.Table, slots int64) int64 {
	var pages int64
	for _, o := range table.Objects {
		pages += o.Source + o.Repair
	}
	return max(1, int64(float64(slots)/(1+math.Sqrt(float64(pages)/float64(table.Pages)))))
}

// times works out when the tables and objects of one item are needed.
type times struct {
	Delivery
	pageSize int64

	// lost is the slots that a receiver loses when it arrives: the handover, and the
	// packet that has already begun.
	lost int64

	// outage is the slots that a break can touch.
	outage int64

	// The opening is the objects from the TOI firstPart on that start before openingEnd.
	firstPart  uint32
	openingEnd time.Duration

	length int64 // the slots in which the opening comes round
}

func newTimes(d Delivery, profile flute.Profile, cargo flute.Cargo, handover int64) times {
	t := times{Delivery: d, pageSize: profile.PageSize, lost: 1 + handover, outage: d.Clock.OutageSlots(profile.Outage)}
	heading := cargo.Tables[0].Heading
	t.firstPart = cargo.Tables[0].Objects[0].TOI + uint32(len(d.Item.Playlists))
	t.length = min(d.Clock.Slots(heading.OpeningDue), window.Max)
	for left, tables := heading.Opening, cargo.Tables; heading.Opening > 0; left, tables = left-int64(len(tables[0].Objects)), tables[1:] {
		if left < int64(len(tables[0].Objects)) {
			t.openingEnd = tables[0].Objects[left].Start
			break
		}
	}
	return t
}

// OutageSlots returns the most slots that a break of some length can touch.
func (c Clock) OutageSlots(outage time.Duration) int64 {
	if outage == 0 {
		return 0
	}
	return c.SlotsOver(outage) + 1
}

// due returns the slot by which a viewer who has the opening needs an object.
func (t times) due(o flute.Object) int64 {
	return t.Deadline + t.Clock.Slots(max(o.Start, t.openingEnd))
}

// left returns the whole slots that a receiver has for what is due in some slot.
func (t times) left(due int64) int64 { return t.window(due) - t.lost }

// table returns a table's run, with the longest window that brings it in time. A break can
// take one round of its copies, and the next may then be a whole window away.
func (t times) table(table flute.Table) Run {
	run := Run{Due: t.due(table.Objects[0]), IsTable: true}
	if run.Pages, run.Window = table.Pages, t.left(run.Due); t.outage > 0 {
		run.Window = (run.Window - t.outage) / 2
	}
	return run
}

// object returns an object's run, with the longest window that brings it in time if its
// table takes the first so many slots. The opening comes round once in a viewing.
func (t times) object(o flute.Object, head int64) Run {
	run := Run{Due: t.due(o), Repair: o.Repair, Blocks: flute.RepairBlocks(o.Source, t.pageSize).Count}
	run.Run, run.Padding = window.Run{Window: t.left(run.Due) - head, Pages: o.Source + o.Repair}, o.Source*t.pageSize-o.Length
	if run.IsOpening = o.TOI >= t.firstPart && o.Start < t.openingEnd; run.IsOpening {
		run.Window = max(run.Window, t.length)
	}
	return run
}

// protect adds to an object's run the repair pages that make up for a break.
func (t times) protect(run Run) Run {
	if t.outage == 0 || run.Pages == 0 || run.IsOpening {
		return run
	}
	source, perBlock := run.Pages-run.Repair, run.Repair/run.Blocks
	longest, extra := ceilDiv(source, run.Blocks), int64(0)
	// More repair pages lose more too, so the two are raised in turn until they agree.
	for {
		lost := t.allowance(longest+perBlock+extra, run)
		if run.Blocks > 1 { // whose source and repair pages lie apart
			lost = max(t.allowance(longest, run), t.allowance(longest-1, run)) + t.allowance(perBlock+extra, run)
		}
		if lost <= extra {
			break
		}
		if extra = lost; run.Window <= t.outage || (perBlock+extra)*run.Blocks > flute.MostRepair(source, t.pageSize) {
			run.Window = 0
			return run
		}
	}
	run.Repair = (perBlock + extra) * run.Blocks
	run.Pages = source + run.Repair
	return run
}

// allowance returns the most that a break takes of so many of a run's pages.
func (t times) allowance(pages int64, run Run) (lost int64) {
	if run.Window < 1 {
		return pages
	}
	for b := range ForBreaks(window.Run{Window: run.Window, Pages: pages}) {
		lost += b.Pages * Allowance(b.Size, run.Window, t.outage)
	}
	return lost
}
