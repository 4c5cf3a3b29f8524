package send

import (
	"crypto/ed25519"
	"reflect"
	"sync"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/directory"
	"github.com/subchan/subchan/core/flute"
)

// A directory gets a new serial now and then, even if nothing has changed. Receivers that
// have heard a newer one, from a second sender, then come back to this. Each edition has
// several rounds, so that a receiver which loses packets can put it together.
const (
	minEditionTime   = 10 * time.Second
	minEditionRounds = 6
)

// serials gives each edition of a directory a greater number than any before. It is the time in
// milliseconds. If the clock has gone back, it goes on at the same pace from where it was.
type serials struct {
	mu   sync.Mutex
	last int64
	at   time.Time // when that was given
}

// startAfter has the serials pass those of an earlier sender, which noted one shortly before it ended.
func (s *serials) startAfter(noted int64) {
	if now := time.Now(); noted > now.UnixMilli() {
		s.last = noted + touchEvery.Milliseconds() // it may have given more since
		s.at = now
	}
}

func (s *serials) next() int64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	now := time.Now()
	if !s.at.IsZero() {
		s.last += max(1, now.Sub(s.at).Milliseconds())
	}
	s.last = max(s.last, now.UnixMilli())
	s.at = now
	return s.last
}

// A directoryFeed sends the packets of the directory in turn, each for as long as it takes at
// the directory's rate.
type directoryFeed struct {
	tsi     uint32
	key     ed25519.PrivateKey
	serials *serials

	stream         *stream
	rate, pageSize int64

	listed  directory.Directory
	madeAt  time.Time
	packets []flute.Packet
	next    int
	start   instant
}

// list has the directory list these entries.
func (f *directoryFeed) list(c carriage, entries []directory.Entry) {
	d := *c.directory
	d.Serial = f.listed.Serial
	d.Entries = entries
	f.rate = int64(c.directoryRate)
	if !reflect.DeepEqual(d, f.listed) || f.pageSize != c.directoryPage {
		f.listed = d
		f.pageSize = c.directoryPage
		f.renew()
	}
}

// renew makes an edition. Its serial goes by the time at which it is made, before any packet
// of it can leave, so that of a restarted sender is greater.
func (f *directoryFeed) renew() {
	f.listed.Serial = f.serials.next()
	f.madeAt = time.Now()
	f.packets = directory.Packets(f.listed.Encode(f.key), f.tsi, f.pageSize)
	f.next = 0
}

func (f *directoryFeed) skipTo(t instant) { f.start = max(f.start, t) }

func (f *directoryFeed) turn() (start, end instant) {
	const headers = 40 + 8 + 36 // IPv6, UDP and ALC
	bits := 8 * int64(headers+len(f.packets[f.next].Data))
	return f.start, f.start + instant(bits*int64(time.Second)/f.rate) + 1
}

func (f *directoryFeed) pack(b *batch, at instant) {
	d := b.next(at)
	packet := f.packets[f.next]
	f.stream.head(d, &packet)
	d.Payload = append(d.Payload, packet.Data...)
	_, f.start = f.turn()
	f.next = (f.next + 1) % len(f.packets)
	if f.next == 0 && time.Since(f.madeAt) >= max(minEditionTime, minEditionRounds*f.listed.Period.Duration()) {
		f.renew()
	}
}
