package receive

import (
	"bufio"
	"encoding/binary"
	"io"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
	"github.com/subchan/subchan/core/flute"
)

// An object is what has come of one TOI. Its symbols may come before its table
// entry, and that before its item's heading. It is admitted once it has both.
type object struct {
	entry    *flute.Object
	pageSize int64
	item     *item // set when it is admitted
	state    state
	freed    int // how often; work on the disk is out of date if this has changed since it began

	// The records of its symbols are size bytes long. They are in the part file, but for
	// the last, which are unsaved.
	part    string
	size    int64
	unsaved []byte
	symbols map[symbolID]cell

	held  map[int64]int64 // symbols, by repair block
	short int64           // repair blocks that lack symbols

	// charged is the quota that it holds. Until it is admitted, that also counts against the part of
	// the quota for such objects.
	charged, early int64

	// missed is when the quota last had no room for it, if it is of a title on demand.
	missed time.Time

	// Once it is whole, it is in file, and has a line for the list of sums. came is when it was
	// delivered, or zero if an earlier run delivered it.
	file, line string
	came       time.Time
	found      air.Stamp // of the file, if it was in the folder already

	// unconfirmed says that its entry is from the store, and has not been heard since.
	unconfirmed bool
}

type state int

const (
	collecting state = iota
	assembling
	unchecked // against the directory
	publishing
	delivered
)

type symbolID struct {
	block, symbol uint16
	repair        bool
}

// A cell is a symbol's offset in its part file, and in the low 16 bits its length.
type cell int64

func (c cell) offset() int64 { return int64(c >> 16) }
func (c cell) length() int64 { return int64(c & 0xffff) }

// recordHeader comes before each symbol in a part file: its block, its number and its
// length in 16 bits each, and whether it is a repair symbol.
const recordHeader = 7

func appendRecord(b []byte, id symbolID, symbol []byte) []byte {
	be := binary.BigEndian
	b = be.AppendUint16(be.AppendUint16(be.AppendUint16(b, id.block), id.symbol), uint16(len(symbol)))
	b = append(b, 0)
	if id.repair {
		b[len(b)-1] = 1
	}
	return append(b, symbol...)
}

// note adds a symbol whose record is at the end of the part file.
func (o *object) note(id symbolID, length int64) {
	if o.symbols == nil {
		o.symbols = map[symbolID]cell{}
	}
	o.symbols[id] = cell((o.size+recordHeader)<<16 | length)
	o.size += recordHeader + length
}

// scan notes the records of a part file, up to one that is cut short.
func (o *object) scan(part io.Reader) {
	be := binary.BigEndian
	r := bufio.NewReaderSize(part, 1<<16)
	for {
		var h [recordHeader]byte
		if _, err := io.ReadFull(r, h[:]); err != nil {
			return
		}
		length := int(be.Uint16(h[4:]))
		if _, err := r.Discard(length); err != nil || length == 0 {
			return
		}
		o.note(symbolID{be.Uint16(h[:]), be.Uint16(h[2:]), h[6] == 1}, int64(length))
	}
}

// locate returns the repair block that a symbol serves, if the entry has a place for
// a symbol of that length.
func (o *object) locate(id symbolID, length int64) (block int64, ok bool) {
	e, block, place := o.entry, int64(id.block), int64(id.symbol)
	repair, source := flute.RepairBlocks(e.Source, o.pageSize), flute.SourceBlocks(e.Source)
	if id.repair {
		return block, block < repair.Count && place < e.Repair/repair.Count && length == flute.RepairSize(o.pageSize)
	}
	if block >= source.Count {
		return 0, false
	}
	first, symbols := source.Span(block)
	if place >= symbols || length != air.SymbolLength(e, first+place, o.pageSize) {
		return 0, false
	}
	block, _ = repair.Find(first + place)
	return block, true
}

// count notes one more symbol of a repair block.
func (o *object) count(block int64) {
	if o.held == nil {
		o.held = map[int64]int64{}
	}
	o.held[block]++
	if _, needed := flute.RepairBlocks(o.entry.Source, o.pageSize).Span(block); o.held[block] == needed {
		o.short--
	}
}

// setState changes the state of an admitted object, and keeps the counts.
func (o *object) setState(next state) {
	o.addToCounts(-1)
	o.state = next
	o.addToCounts(1)
}

func (o *object) addToCounts(n int64) {
	it := o.item
	switch o.state {
	case unchecked:
		it.unchecked += n
	case publishing:
		it.publishing += n
	case delivered:
		it.delivered += n
		if it.inOpening(o.entry.TOI) {
			it.opened += n
		}
		if it.want == whole {
			it.session.delivered += n
		}
	}
}

// name returns where an admitted object goes in the folder.
func (o *object) name() string { return o.item.session.prefix + o.entry.Name }
