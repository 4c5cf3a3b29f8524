package carrier

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"
	"time"

	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/internal/arith"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/window"
)

// joinTime is allowed for a receiver to join a multicast group.
const joinTime = 50 * time.Millisecond

// packetStep is the step between the page sizes that are offered for files.
const packetStep = 64

// An item with more objects than this has its windows rounded down to windowBits.
const manyObjects = 50_000

// A receiver can keep all that comes in one part in earlyPart of its lookahead, beside what it must.
const earlyPart = 64

// mostCopies is the most copies of a file table that are sent against a break.
const mostCopies = 200

var fluteKind = Kind{
	Transport: "flute",
	Settings:  []string{"loss", "outage", "receiver.leave_time", "receiver.kind"},
	New:       newFLUTE,
}

// FLUTE puts each page in a packet, and adds file tables and repair pages.
type FLUTE struct {
	Profile flute.Profile
	Cargo   []flute.Cargo

	order Order

	// stated holds the window of each item's runs, if a stored plan's page maps state them.
	stated [][]int64
}

func newFLUTE(o Order) (Carrier, error) {
	err := o.refuseItems(func(it *media.Item) string {
		switch {
		case it.Section > 0:
			return "has sections, which a transport does not keep; leave out section, and min_gap applies between its packets"
		case len(it.Files) > 1 && it.MinGap > 0:
			return "is a folder, and a transport keeps no min_gap between its files"
		}
		return ""
	})
	if err != nil {
		return nil, err
	}
	f := &FLUTE{order: o, Profile: flute.Profile{
		Loss: o.Loss, Outage: o.Outage, Limited: o.Limited, LeaveTime: o.LeaveTime, LimitsStorage: o.LimitsStorage,
	}}
	f.Profile.PageSize = cmp.Or(o.PageSize, f.Profile.DefaultPageSize())
	if o.PageMaps != nil {
		return f, f.restore()
	}
	f.Cargo, err = f.Profile.Pack(o.Items)
	return f, err
}

// PageSize implements Carrier.
func (f *FLUTE) PageSize() int64 { return f.Profile.PageSize }

// OtherPageSizes implements Carrier. Smaller packets pad a small file less.
func (f *FLUTE) OtherPageSizes(int) (sizes []int64) {
	for size := int64(packetStep); size < f.PageSize(); size += packetStep {
		sizes = append(sizes, size)
	}
	return sizes
}

// IsUsual implements Carrier.
func (f *FLUTE) IsUsual(size int64) bool { return size == f.PageSize() }

// Overhead implements Carrier.
func (f *FLUTE) Overhead() int64 { return f.Profile.Overhead() }

// Handover implements Carrier.
func (f *FLUTE) Handover(clock Clock) int64 {
	switch {
	case f.stated != nil:
		return f.order.Handover
	case f.Profile.Limited:
		return 2 + clock.SlotsOver(joinTime)
	}
	return 0
}

// IsPlain implements Carrier.
func (*FLUTE) IsPlain() bool { return false }

// mayTrail returns the longest window that a table can have and still come after its objects. Most
// receivers drop a symbol that comes before its table. subchan's own keeps it, but one with a
// lookahead has room for such symbols only for a small part of that.
func (f *FLUTE) mayTrail(d *Delivery) int64 {
	switch {
	case !f.order.OwnReceiver:
		return 0
	case f.order.LimitsStorage && d.Lookahead > 0:
		return d.Lookahead / earlyPart
	}
	return window.Max
}

// head returns the part of an object's time that goes to a table with some window.
func (f *FLUTE) head(d *Delivery, table int64) int64 {
	if f.order.OwnReceiver && table <= f.mayTrail(d) {
		return 0
	}
	return table
}

// Runs implements Carrier. It yields a run for each file table and for each object.
func (f *FLUTE) Runs(d Delivery) iter.Seq[Run] {
	return func(yield func(Run) bool) {
		if f.stated != nil {
			f.statedRuns(d, func(run Run, _ int64) bool { return yield(run) })
			return
		}
		times := newTimes(d, f.Profile, f.Cargo[d.Index], f.Handover(d.Clock))
		for _, table := range f.Cargo[d.Index].Tables {
			run := times.table(table)
			if trailing := f.mayTrail(&d); run.Window > trailing {
				run.Window = min(run.Window, max(tableShare(table, times.left(run.Due)), times.leastTableWindow(), trailing))
				run.Window = times.round(run.Window)
			}
			head := f.head(&d, run.Window)
			if !yield(times.protectTable(run)) {
				return
			}
			for i := range table.Objects {
				run := times.object(&table.Objects[i], head)
				run.Window = times.round(run.Window)
				if !yield(times.protect(run)) {
					return
				}
			}
		}
	}
}

// Describe implements Carrier.
func (f *FLUTE) Describe() Description {
	d := Description{
		Packets: fmt.Sprintf("FLUTE packets of up to %d bytes", f.PageSize()+f.Overhead()),
		Extras:  "headers, file tables or repair",
		Remedies: map[string]string{
			"headers":     "a larger --page-size would shrink them, where the network carries larger packets",
			"file_tables": "--receiver-kind subchan would shrink them, if every receiver is subchan's own",
			"padding":     "a smaller --page-size, or larger segments and files, would shrink it",
			"openings":    "a shorter --preload would shrink them",
			"repair":      "a lower --loss would shrink it",
		},
	}
	if f.order.OwnReceiver {
		d.Remedies["file_tables"] = "fewer and larger files would shrink them"
		if slices.ContainsFunc(f.order.Items, media.Item.IsTitle) {
			d.Remedies["file_tables"] = "shorter segments, and fewer small files, would shrink them"
		}
	}
	if f.order.Outage > 0 {
		d.Remedies["repair"] = "a longer wait or deadline, or a shorter --outage, would shrink it"
	}
	if slices.ContainsFunc(f.order.Items, func(it media.Item) bool { return it.Bitrate > 0 }) {
		d.Remark = fmt.Sprintf("A title with no playlist is taken to have %g-second segments.", flute.NotionalSegment.Seconds())
	}
	return d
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

	// outage is the slots that a break can touch. isLimited says that a receiver leaves each
	// channel after one round, and so gets nothing again.
	outage    int64
	isLimited bool

	// The opening is the objects from the TOI firstPart on that start before openingEnd.
	firstPart  uint32
	openingEnd time.Duration

	length int64 // the slots in which the opening comes round

	hasMany bool // objects
}

func newTimes(d Delivery, profile flute.Profile, cargo flute.Cargo, handover int64) times {
	t := times{Delivery: d, pageSize: profile.PageSize, lost: 1 + handover, outage: d.Clock.OutageSlots(profile.Outage)}
	t.isLimited = profile.Limited
	if t.isLimited { // a break can also hold up a tuner as it turns
		t.lost += t.outage
	}
	heading := cargo.Tables[0].Heading
	t.hasMany = heading.Objects > manyObjects
	t.firstPart = cargo.Tables[0].Objects[0].TOI + uint32(len(d.Item.Playlists))
	t.length = min(d.Clock.Slots(heading.OpeningDue), cmp.Or(d.Longest, window.Max), window.Max)
	left := heading.Opening
	for _, table := range cargo.Tables {
		if left < int64(len(table.Objects)) {
			t.openingEnd = table.Objects[left].Start
			break
		}
		left -= int64(len(table.Objects))
	}
	return t
}

// due returns the slot by which a viewer who has the opening needs an object.
func (t *times) due(o *flute.Object) int64 {
	return t.Deadline + t.Clock.Slots(max(o.Start, t.openingEnd))
}

// round leaves few different windows, if there would be very many.
func (t *times) round(window int64) int64 {
	if !t.hasMany || window < 1 {
		return window
	}
	return window - window%windowStep(window, windowBits)
}

// left returns the whole slots that a receiver has for what is due in some slot.
func (t *times) left(due int64) int64 { return t.window(due) - t.lost }

// table returns a table's run, with the longest window that brings it in time. A break can
// take one round of its copies, and the next may then be a whole window away.
func (t *times) table(table flute.Table) Run {
	run := Run{Due: t.due(&table.Objects[0]), IsTable: true}
	run.Run = window.Run{Window: t.left(run.Due), Pages: table.Pages}
	if t.outage > 0 && !t.isLimited {
		run.Window = (run.Window - t.outage) / 2
	}
	return run
}

// leastTableWindow returns the shortest window that is worth giving a table. Each subchannel of a
// spread must hold a page, and several if the table's copies are to outlast a break.
func (t *times) leastTableWindow() int64 {
	if t.isLimited && t.outage > 0 {
		return 3 * max(t.outage, t.Spread.Subchannels)
	}
	return t.Spread.Subchannels
}

// protectTable adds to a table's run the copies that a break can take from a limited receiver.
func (t *times) protectTable(run Run) Run {
	if t.outage == 0 || !t.isLimited {
		return run
	}
	for needed := run.Pages; run.Pages <= mostCopies; run.Pages++ {
		if run.Pages-t.allowance(run.Pages, run) >= needed {
			return run
		}
	}
	run.Window = 0
	return run
}

// object returns an object's run, with the longest window that brings it in time if its
// table takes the first so many slots. The opening comes round once in a viewing.
func (t *times) object(o *flute.Object, head int64) Run {
	run := Run{Due: t.due(o), Repair: o.Repair, Blocks: flute.RepairBlocks(o.Source, t.pageSize).Count}
	run.Run = window.Run{Window: t.left(run.Due) - head, Pages: o.Source + o.Repair}
	run.Padding = o.Source*t.pageSize - o.Length
	run.IsOpening = o.TOI >= t.firstPart && o.Start < t.openingEnd
	if run.IsOpening {
		run.Window = max(run.Window, t.length)
	}
	return run
}

// protect adds to an object's run the repair pages that make up for a break.
func (t *times) protect(run Run) Run {
	if t.outage == 0 || run.Pages == 0 || run.IsOpening {
		return run
	}
	source, perBlock := run.Pages-run.Repair, run.Repair/run.Blocks
	longest, extra := arith.CeilDiv(source, run.Blocks), int64(0)
	// More repair pages lose more too, so the two are raised in turn until they agree.
	for {
		lost := t.allowance(longest+perBlock+extra, run)
		if run.Blocks > 1 { // whose source and repair pages lie apart
			lost = max(t.allowance(longest, run), t.allowance(longest-1, run)) + t.allowance(perBlock+extra, run)
		}
		if lost <= extra {
			break
		}
		extra = lost
		if run.Window <= t.outage || (perBlock+extra)*run.Blocks > flute.MostRepair(source, t.pageSize) {
			run.Window = 0
			return run
		}
	}
	run.Repair = (perBlock + extra) * run.Blocks
	run.Pages = source + run.Repair
	return run
}

// allowance returns the most that a break takes of so many of a run's pages.
func (t *times) allowance(pages int64, run Run) (lost int64) {
	if run.Window < 1 {
		return pages
	}
	if t.Spread.Subchannels > 0 {
		return t.Spread.allowance(pages, run.Window, t.outage)
	}
	for b := range ForBreaks(window.Run{Window: run.Window, Pages: pages}) {
		lost += b.Pages * Allowance(b.Size, run.Window, t.outage)
	}
	return lost
}
