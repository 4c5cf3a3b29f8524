package receive

import (
	"bufio"
	"context"
	"crypto/md5"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
	"github.com/subchan/subchan/cmd/subchan/internal/input"
	"github.com/subchan/subchan/cmd/subchan/internal/service"
	"github.com/subchan/subchan/core/flute"
)

// An object is what has come of one TOI. Its symbols may come before its table
// entry, and that before its item's heading. It is admitted once it has both.
type object struct {
	entry    *flute.Object
	pageSize int64
	item     *item // set when it is admitted
	state    state
	changes  int // of its state, by which work in the background tells that it is stale

	// Its symbols are in the part file, which is size bytes long.
	part    string
	size    int64
	symbols map[symbolID]cell

	held  map[int64]int64 // symbols, by repair block
	short int64           // repair blocks that lack symbols

	// charged is the quota that it holds. Until it is admitted, that is also early.
	charged, early int64

	// Once it is whole, it is in file, and has a line for the list of sums. It was delivered
	// at came, which is zero if an earlier run did that.
	file, line string
	came       time.Time

	// unconfirmed says that its entry is from the store, and has not been heard since.
	unconfirmed bool
}

type state int

const (
	collecting state = iota
	assembling
	unchecked // against the directory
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
	if b = append(b, 0); id.repair {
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
	be, r := binary.BigEndian, bufio.NewReaderSize(part, 1<<16)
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

var errChecksum = errors.New("the checksum fails")

// An assembly makes an object's file from its symbols. It has its own copy of what it
// needs, since it runs beside the reception, which may meanwhile forget the object.
type assembly struct {
	entry    flute.Object
	pageSize int64
	symbols  map[symbolID]cell

	rebuilt int64 // the symbols that never came
}

// write writes the object, and leaves errors in writing for the caller's Flush to find.
func (a *assembly) write(ctx context.Context, w io.Writer, part io.ReaderAt, c *air.Coder) error {
	for block := range flute.RepairBlocks(a.entry.Source, a.pageSize).Count {
		if err := errors.Join(a.writeBlock(w, block, part, c), ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

func (a *assembly) writeBlock(w io.Writer, block int64, part io.ReaderAt, c *air.Coder) error {
	blocks, source := flute.RepairBlocks(a.entry.Source, a.pageSize), flute.SourceBlocks(a.entry.Source)
	first, length := blocks.Span(block)
	c.Reset(length, a.entry.Repair/blocks.Count, a.pageSize)
	before := a.rebuilt
	for i := range int64(len(c.Symbols)) {
		id := symbolID{uint16(block), uint16(i - length), true}
		if i < length {
			sourceBlock, place := source.Find(first + i)
			id = symbolID{uint16(sourceBlock), uint16(place), false}
		}
		if held, ok := a.symbols[id]; !ok {
			if c.Symbols[i] = c.Symbols[i][:0]; i < length {
				a.rebuilt++
			}
		} else if _, err := part.ReadAt(c.Symbols[i][:held.length()], held.offset()); err != nil {
			return air.Failure{Err: fmt.Errorf("cannot read the buffer back: %w", input.WithoutPath(err))}
		}
	}
	if a.rebuilt > before {
		if err := c.Decode(); err != nil {
			return err
		}
	}
	for i := range length {
		_, _ = w.Write(c.Symbols[i][:air.SymbolLength(&a.entry, first+i, a.pageSize)])
	}
	return nil
}

// checked has fill write an object, and returns its line for the list of sums if its
// checksum holds. Outside a service no line is wanted, and it is "".
func checked(entry flute.Object, wantLine bool, fill func(io.Writer) error) (line string, err error) {
	checksum, sum := md5.New(), service.NewSum(entry.Name)
	w := io.Writer(checksum)
	if wantLine {
		w = io.MultiWriter(checksum, sum)
	}
	switch err := fill(w); {
	case err != nil:
		return "", err
	case [md5.Size]byte(checksum.Sum(nil)) != entry.MD5:
		return "", errChecksum
	case wantLine:
		line = sum.Line()
	}
	return line, nil
}
