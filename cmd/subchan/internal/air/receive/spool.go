package receive

import (
	"fmt"

	"github.com/subchan/subchan/cmd/subchan/internal/air"

	"github.com/subchan/subchan/cmd/subchan/internal/input"
	"github.com/subchan/subchan/cmd/subchan/internal/render"
	"github.com/subchan/subchan/core/flute"
)

// minCell makes a short symbol cost enough of the quota to bound the memory that
// finds it again.
const minCell = 512

// A spool keeps symbols on disk in the order that they come, and reuses the room of
// those that are released. So it grows with what arrives, whatever length is stated.
type spool struct {
	file *air.Scratch

	end         int64
	free        map[int64][]int64 // offsets, by the size of the cell
	used, quota int64             // the file, and whatever else was charged
}

// A cell is a symbol's offset in the spool, and in the low 16 bits its length.
type cell int64

func (c cell) offset() int64 { return int64(c >> 16) }
func (c cell) length() int64 { return int64(c & 0xffff) }

func cellSize(length int64) int64 { return max(minCell, flute.RepairSize(length)) }

func (s *spool) put(symbol []byte) (cell, error) {
	offset, err := s.allot(cellSize(int64(len(symbol))))
	if err != nil {
		return 0, err
	}
	return cell(offset<<16 | int64(len(symbol))), s.file.Put(symbol, offset)
}

func (s *spool) allot(size int64) (int64, error) {
	if free := s.free[size]; len(free) > 0 {
		s.free[size] = free[:len(free)-1]
		return free[len(free)-1], nil
	}
	s.end += size
	return s.end - size, s.charge(size)
}

// charge takes bytes from the quota, or gives them back.
func (s *spool) charge(bytes int64) error {
	if s.used += bytes; s.used > s.quota {
		return air.Failure{Err: fmt.Errorf("the broadcast needs more than the quota of %s of disk; raise --quota", render.Size(float64(s.quota)))}
	}
	return nil
}

// read copies a symbol to the start of b. It alone may run beside other calls.
func (s *spool) read(b []byte, c cell) error {
	if _, err := s.file.ReadAt(b[:c.length()], c.offset()); err != nil {
		return air.Failure{Err: fmt.Errorf("cannot read the buffer back: %w", input.WithoutPath(err))}
	}
	return nil
}

func (s *spool) release(c cell) {
	size := cellSize(c.length())
	s.free[size] = append(s.free[size], c.offset())
}
