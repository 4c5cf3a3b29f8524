package receive

import (
	"bufio"
	"context"
	"crypto/md5"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
	"github.com/subchan/subchan/cmd/subchan/internal/question/input"
	"github.com/subchan/subchan/core/flute"
)

var errChecksum = errors.New("the checksum fails")

// An assembly makes an object's file from its symbols. It has its own copy of what it
// needs, since it runs beside the reception, which may meanwhile forget the object.
type assembly struct {
	entry    flute.Object
	pageSize int64
	symbols  map[symbolID]cell

	// The records of the symbols are in the part file up to saved, and then in unsaved.
	part    *os.File
	saved   int64
	unsaved []byte

	rebuilt int64 // the symbols that never came
}

// writeFile makes a file of the state, and gives its bytes to sums too.
func (a *assembly) writeFile(ctx context.Context, s *store, name, part string, c *air.Coder, sums io.Writer) error {
	f, err := s.create(name)
	if err != nil {
		return s.failure(name, err)
	}
	defer f.Close()
	if a.saved > 0 {
		if a.part, err = os.Open(s.own(part)); err != nil {
			return cannotReadBack(err)
		}
		defer a.part.Close()
	}
	w := bufio.NewWriterSize(f, int(min(a.entry.Length+1, 1<<16)))
	if err := a.write(ctx, io.MultiWriter(sums, w), c); err != nil {
		return err
	}
	return s.failure(name, errors.Join(w.Flush(), f.Close()))
}

func cannotReadBack(err error) error {
	return air.Failure{Err: fmt.Errorf("cannot read the buffer back: %w", input.WithoutPath(err))}
}

// write writes the object, and leaves errors in writing for the caller's Flush to find.
func (a *assembly) write(ctx context.Context, w io.Writer, c *air.Coder) error {
	for block := range flute.RepairBlocks(a.entry.Source, a.pageSize).Count {
		if err := errors.Join(a.writeBlock(w, block, c), ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

func (a *assembly) writeBlock(w io.Writer, block int64, c *air.Coder) error {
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
		held, ok := a.symbols[id]
		switch {
		case !ok:
			c.Symbols[i] = c.Symbols[i][:0]
			if i < length {
				a.rebuilt++
			}
		case held.offset() >= a.saved:
			copy(c.Symbols[i], a.unsaved[held.offset()-a.saved:][:held.length()])
		default:
			if _, err := a.part.ReadAt(c.Symbols[i][:held.length()], held.offset()); err != nil {
				return cannotReadBack(err)
			}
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
// checksum holds. If no line is wanted, it is "".
func checked(entry flute.Object, wantLine bool, fill func(io.Writer) error) (line string, err error) {
	checksum, sum := md5.New(), flute.NewSum(entry.Name)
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
