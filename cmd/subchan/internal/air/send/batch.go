package send

import (
	"slices"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/core/flute"
)

const (
	// A batch is so much of the broadcast, but no more than so many bytes.
	batchTime  = 500 * time.Millisecond
	batchBytes = 32 << 20

	// maxRead is the most that is read at once. It is more than a page, and stays in
	// the processor's cache.
	maxRead = 128 << 10

	// maxSkip is the most that is read between two symbols to save a call.
	maxSkip = 8 << 10

	// With the smallest pages, a batch still has fewer than 1<<wantBits datagrams.
	wantBits = 16
)

// A batch is datagrams whose symbols are read together. A call to read costs more than
// sending a packet does. But a subchannel sends consecutive pages in turn, so in a
// batch most symbols have neighbours, and one call reads them all.
type batch struct {
	*Sender
	datagrams []link.Datagram

	wants  []want
	order  []uint64 // for each want its page, and in the low bits its index
	buffer [maxRead]byte
}

// A want is room in a packet for bytes from a place in an object or in its repair symbols.
type want struct {
	run    *run
	repair bool
	at     int64
	room   []byte
}

func (w *want) end() int64 { return w.at + int64(len(w.room)) }

func (s *Sender) newBatch() *batch {
	room := s.Profile.PageSize + s.Profile.Overhead()
	size := min(batchBytes/room, max(maxWrite, int64(batchTime/s.clock.length())*int64(len(s.Trees))))
	b, memory := &batch{Sender: s, datagrams: make([]link.Datagram, size)}, make([]byte, size*room)
	clear(memory) // the system maps it now, and not while packets are due
	for i := range size {
		b.datagrams[i].Payload = memory[i*room : i*room : (i+1)*room]
	}
	return b
}

func (b *batch) reset() { b.datagrams, b.wants, b.order = b.datagrams[:0], b.wants[:0], b.order[:0] }

// next adds a datagram, whose payload is empty and has room for any packet.
func (b *batch) next(at time.Time) *link.Datagram {
	b.datagrams = b.datagrams[:len(b.datagrams)+1]
	d := &b.datagrams[len(b.datagrams)-1]
	d.At, d.Payload = at, d.Payload[:0]
	return d
}

// want notes that the room is for one of a run's symbols, which is that page of the broadcast.
func (b *batch) want(page int64, r *run, symbol int64, room []byte) {
	w := want{r, false, symbol * b.Profile.PageSize, room}
	if symbol >= r.object.Source {
		w.repair, w.at = true, (symbol-r.object.Source)*flute.RepairSize(b.Profile.PageSize)
	}
	b.order = append(b.order, uint64(page)<<wantBits|uint64(len(b.wants)))
	b.wants = append(b.wants, w)
}

// gather reads all that is wanted.
func (b *batch) gather() error {
	slices.Sort(b.order)
	wanted := func(i int) *want { return &b.wants[b.order[i]%(1<<wantBits)] }
	for i := 0; i < len(b.order); {
		first, end, next := wanted(i), wanted(i).end(), i+1
		for ; next < len(b.order); next++ {
			w := wanted(next)
			if w.run != first.run || w.repair != first.repair || w.at < first.at || w.at > end+maxSkip || w.end() > first.at+maxRead {
				break
			}
			end = max(end, w.end())
		}
		if err := b.read(b.buffer[:end-first.at], first); err != nil {
			return err
		}
		for ; i < next; i++ {
			w := wanted(i)
			copy(w.room, b.buffer[w.at-first.at:])
		}
	}
	return nil
}

func (b *batch) read(into []byte, from *want) error {
	if !from.repair {
		return b.files.read(into, from.run.body, from.at)
	}
	_, err := b.repairs.ReadAt(into, from.run.repairAt+from.at)
	return err
}
