package send

import (
	"log/slog"
	"slices"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/core/flute"
)

const (
	// A batch is at most so much of the broadcast, and so many bytes.
	batchTime  = 500 * time.Millisecond
	batchBytes = 32 << 20

	// maxRead is the most that is read at once. It is more than a page, and stays in
	// the processor's cache.
	maxRead = 128 << 10

	// maxSkip is the most that is read between two symbols to save a call.
	maxSkip = 8 << 10

	// With the smallest pages, a batch still has fewer than 1<<wantBits datagrams. No
	// session has 1<<pageBits pages.
	wantBits = 16
	pageBits = 37
)

// A batch is datagrams whose symbols are read together. A call to read costs more than
// sending a packet does. But a subchannel sends consecutive pages in turn, so in a
// batch most symbols have neighbours, and one call reads them all.
type batch struct {
	datagrams []link.Datagram
	room      int64   // in each
	until     instant // the end of the time that it covers

	wants  []want
	order  []uint64 // for each want its session and page, and in the low bits its index
	buffer [maxRead]byte

	// retired holds the sessions that no later batch reads.
	retired []*session
}

// A want is room in a packet for bytes from a place in an object or in its repair symbols.
type want struct {
	session  *session
	run      *run
	repair   bool
	at       int64
	room     []byte
	datagram int
}

func (w *want) end() int64 { return w.at + int64(len(w.room)) }

// reset empties the batch, and makes sure that it has room for the packets of a lineup.
func (b *batch) reset(l *lineup) {
	size := min(batchBytes/l.packetSize, max(maxWrite, int64(l.packetRate()*l.batchTime.Seconds())+1))
	if size > int64(cap(b.datagrams)) || l.packetSize > b.room {
		b.datagrams = make([]link.Datagram, size)
		b.room = l.packetSize
		memory := make([]byte, size*b.room)
		clear(memory) // the system maps it now, and not while packets are due
		for i := range size {
			b.datagrams[i].Payload = memory[i*b.room : i*b.room : (i+1)*b.room]
		}
	}
	clear(b.wants) // which would keep old sessions in memory
	b.datagrams = b.datagrams[:0]
	b.wants = b.wants[:0]
	b.order = b.order[:0]
}

func (b *batch) isFull() bool { return len(b.datagrams) == cap(b.datagrams) }

// next adds a datagram, whose payload is empty and has room for any packet.
func (b *batch) next(at instant) *link.Datagram {
	b.datagrams = b.datagrams[:len(b.datagrams)+1]
	d := &b.datagrams[len(b.datagrams)-1]
	d.At = at.time()
	d.Payload = d.Payload[:0]
	return d
}

// want notes that the room in the last datagram is for one of a run's symbols, which is that
// page of a feed.
func (b *batch) want(f *sessionFeed, page int64, r *run, symbol int64, room []byte) {
	w := want{f.session, r, false, symbol * f.Profile.PageSize, room, len(b.datagrams) - 1}
	if symbol >= r.object.Source {
		w.repair = true
		w.at = (symbol - r.object.Source) * flute.RepairSize(f.Profile.PageSize)
	}
	b.order = append(b.order, (uint64(f.rank)<<pageBits|uint64(page))<<wantBits|uint64(len(b.wants)))
	b.wants = append(b.wants, w)
}

// gather reads all that is wanted. What cannot be read is not sent, and the first such
// fault of each session is reported.
func (b *batch) gather(files *fileCache, log *slog.Logger) {
	slices.Sort(b.order)
	wanted := func(i int) *want { return &b.wants[b.order[i]%(1<<wantBits)] }
	for i := 0; i < len(b.order); {
		first := wanted(i)
		end := first.end()
		next := i + 1
		for ; next < len(b.order); next++ {
			w := wanted(next)
			if w.run != first.run || w.repair != first.repair || w.at < first.at || w.at > end+maxSkip || w.end() > first.at+maxRead {
				break
			}
			end = max(end, w.end())
		}
		into := b.buffer[:end-first.at]
		isAlone := next == i+1
		if isAlone {
			into = first.room
		}
		err := first.session.read(files, into, first.run, first.repair, first.at)
		if err != nil && !first.session.unreadable.Swap(true) {
			log.Warn(err.Error()+", so some of its pages are not sent", "tsi", first.session.tsi, "error", err)
		}
		for ; i < next; i++ {
			if w := wanted(i); err != nil {
				b.datagrams[w.datagram].Payload = b.datagrams[w.datagram].Payload[:0]
			} else if !isAlone {
				copy(w.room, into[w.at-first.at:])
			}
		}
	}
	b.dropEmpty()
	closeAll(b.retired, files)
	b.retired = nil
}

// dropEmpty moves the datagrams that have no payload past the end, where they keep their room.
func (b *batch) dropEmpty() {
	kept := 0
	for i := range b.datagrams {
		if len(b.datagrams[i].Payload) > 0 {
			if kept < i {
				b.datagrams[kept], b.datagrams[i] = b.datagrams[i], b.datagrams[kept]
			}
			kept++
		}
	}
	b.datagrams = b.datagrams[:kept]
}
