package receive

import (
	"bufio"
	"bytes"
	"context"
	"crypto/md5"
	"crypto/rand"
	"errors"
	"io"
	"os"
	"path"
	"path/filepath"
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

	symbols map[symbolID]cell
	early   int64 // the quota that it holds until it is admitted

	held  map[int64]int64 // symbols, by repair block
	short int64           // repair blocks that lack symbols

	whole time.Time // when its last symbol came
}

type state int

const (
	collecting state = iota
	assembling
	delivered
)

type symbolID struct {
	block, symbol uint16
	repair        bool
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
	o.held[block]++
	if _, needed := flute.RepairBlocks(o.entry.Source, o.pageSize).Span(block); o.held[block] == needed {
		o.short--
	}
}

var errChecksum = errors.New("the checksum fails")

// deliver writes the object under a hidden name, and gives it its own only if it is
// whole and its checksum holds. It returns how many symbols it had to rebuild.
func (o *object) deliver(ctx context.Context, dir *os.Root, from *spool, c *air.Coder) (rebuilt int64, err error) {
	name, hidden := filepath.FromSlash(o.entry.Name), ".subchan-"+rand.Text()
	place := filepath.Join(dir.Name(), name)
	f, err := dir.OpenFile(hidden, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return 0, air.CannotWrite(place, err)
	}
	defer func() {
		if err != nil {
			f.Close()
			_ = dir.Remove(hidden)
		}
	}()
	sum, w := md5.New(), bufio.NewWriterSize(f, int(min(o.entry.Length, 1<<16)))
	blocks := flute.RepairBlocks(o.entry.Source, o.pageSize)
	for block := range blocks.Count {
		n, err := o.assemble(io.MultiWriter(sum, w), block, from, c)
		if err = errors.Join(err, ctx.Err()); err != nil {
			return 0, err
		}
		rebuilt += n
	}
	if err := errors.Join(w.Flush(), f.Close()); err != nil {
		return 0, air.CannotWrite(place, err)
	}
	if !bytes.Equal(sum.Sum(nil), o.entry.MD5[:]) {
		return 0, errChecksum
	}
	if err = dir.MkdirAll(filepath.FromSlash(path.Dir(o.entry.Name)), 0o777); err == nil {
		err = dir.Rename(hidden, name)
	}
	return rebuilt, air.CannotWrite(place, err)
}

// assemble writes one repair block's source symbols, and rebuilds those that never
// came. It leaves errors in writing for the caller's Flush to find.
func (o *object) assemble(w io.Writer, block int64, from *spool, c *air.Coder) (rebuilt int64, err error) {
	blocks, source := flute.RepairBlocks(o.entry.Source, o.pageSize), flute.SourceBlocks(o.entry.Source)
	first, length := blocks.Span(block)
	c.Reset(length, o.entry.Repair/blocks.Count, o.pageSize)
	for i := range int64(len(c.Symbols)) {
		id := symbolID{uint16(block), uint16(i - length), true}
		if i < length {
			sourceBlock, place := source.Find(first + i)
			id = symbolID{uint16(sourceBlock), uint16(place), false}
		}
		if held, ok := o.symbols[id]; !ok {
			c.Symbols[i] = c.Symbols[i][:0]
			if i < length {
				rebuilt++
			}
		} else if err := from.read(c.Symbols[i], held); err != nil {
			return 0, err
		}
	}
	if rebuilt > 0 {
		if err := c.Decode(); err != nil {
			return 0, err
		}
	}
	for i := range length {
		_, _ = w.Write(c.Symbols[i][:air.SymbolLength(o.entry, first+i, o.pageSize)])
	}
	return rebuilt, nil
}
