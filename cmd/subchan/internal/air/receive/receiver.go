// Package receive turns the packets of a broadcast back into files.
package receive

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/maphash"
	"maps"
	"net/netip"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air"

	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/core/flute"
)

const (
	// DefaultQuota is the most disk that a receiver takes unless it is told otherwise.
	DefaultQuota = 32e9

	// maxSessions bounds the sessions that are followed until one shows a valid table.
	maxSessions = 8
)

// Options say what a receiver keeps, and where.
type Options struct {
	Dir  string // "" for a temporary folder
	Item string // "" for all

	// Quota bounds the buffer and the files together, in bytes. If it is 0, it is
	// DefaultQuota or half of the free space, whichever is less.
	Quota int64

	// Notice is told of what goes wrong without ending the reception.
	Notice func(format string, args ...any)
}

// A Receiver turns packets from anyone into the files of one broadcast: the first
// whose table it can read.
type Receiver struct {
	options   Options
	dir       *os.Root
	temporary bool
	seed      maphash.Seed

	// These are set by whatever feeds the receiver. Delivery may run in the background.
	tune    func(tuner, channel int) error
	run     func(delivery func())
	running sync.WaitGroup

	// ctx ends with the reception, and its cause says why.
	ctx context.Context
	end context.CancelCauseFunc

	coding sync.Mutex // one delivery at a time
	coder  air.Coder

	mu       sync.Mutex
	changed  chan struct{} // closed and replaced when a server may have more to give
	spool    spool
	early    int64 // the quota that objects hold before they are admitted
	sessions map[uint32]*session
	own      *session
	tuning   tuning
	tuners   []*link.Tuner
	strays   Packets // those of no session
	warned   map[string]bool

	// elsewhere is the first other address in a capture, for one who gave the wrong one.
	elsewhere netip.AddrPort
}

var errComplete = errors.New("everything has been received")

// New makes the folder, and its buffer there. The caller must close it.
func New(ctx context.Context, o Options) (r *Receiver, err error) {
	r = &Receiver{
		options: o, temporary: o.Dir == "", seed: maphash.MakeSeed(),
		changed: make(chan struct{}), sessions: map[uint32]*session{}, warned: map[string]bool{},
	}
	r.run = r.running.Go
	if r.temporary {
		o.Dir, err = os.MkdirTemp("", "subchan-")
	} else {
		err = os.MkdirAll(o.Dir, 0o777)
	}
	if err == nil {
		r.dir, err = os.OpenRoot(o.Dir)
	}
	if err != nil {
		return nil, air.CannotWrite("in "+cmp.Or(o.Dir, os.TempDir()), err)
	}
	if o.Quota == 0 {
		o.Quota = DefaultQuota
		if free, known := freeSpace(o.Dir); known {
			o.Quota = min(o.Quota, free/2)
		}
	}
	r.spool = spool{free: map[int64][]int64{}, quota: o.Quota}
	r.ctx, r.end = context.WithCancelCause(ctx)
	if r.spool.file, err = air.NewScratch(o.Dir); err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}

// Close removes the buffer, and the folder if it is temporary.
func (r *Receiver) Close() {
	r.stop()
	if r.spool.file != nil {
		r.spool.file.Remove()
	}
	if r.dir.Close(); r.temporary {
		os.RemoveAll(r.dir.Name())
	}
}

// take handles one UDP payload. The caller holds the lock.
func (r *Receiver) take(at time.Time, payload []byte) {
	if r.ctx.Err() != nil {
		return
	}
	p, err := flute.ParsePacket(payload)
	if err == nil && (r.own != nil && p.TSI != r.own.tsi || p.Tuning.Tuners > air.MaxTuners) {
		err = flute.ErrForeign
	}
	if err != nil {
		r.strays.Received++
		r.strays.refuse(err)
		return
	}
	s := r.session(p.TSI, at)
	s.packets.Received++
	s.countLoss(&p)
	switch {
	case p.Beacon:
	case p.TOI == 0:
		err = r.takeTable(s, at, p.Data)
	default:
		err = r.takeSymbol(s, at, &p)
	}
	if err == nil && p.Tuning.Tuners > 0 {
		err = r.steer(s, &p)
	}
	if err != nil {
		r.end(err)
	}
}

// session returns the session of a TSI. A new one may displace the one least heard.
func (r *Receiver) session(tsi uint32, at time.Time) *session {
	if r.sessions[tsi] == nil {
		if len(r.sessions) == maxSessions {
			r.disown(slices.MinFunc(slices.Collect(maps.Values(r.sessions)), func(a, b *session) int {
				return cmp.Compare(a.packets.Received, b.packets.Received)
			}))
		}
		r.sessions[tsi] = newSession(tsi, at)
	}
	return r.sessions[tsi]
}

// adopt makes a session the receiver's own, and all others foreign.
func (r *Receiver) adopt(own *session) {
	r.own = own
	for _, s := range r.sessions {
		if s != own {
			r.disown(s)
		}
	}
}

func (r *Receiver) disown(s *session) {
	for toi := range s.objects {
		r.forget(s, toi)
	}
	r.strays.Received += s.packets.Received
	r.strays.Malformed += s.packets.Malformed
	r.strays.Foreign += s.packets.Received - s.packets.Malformed
	delete(r.sessions, s.tsi)
}

// steer joins and leaves groups as a packet says. Any session can start the tuners,
// but only the receiver's own can move them, so a stray packet cannot leave it deaf.
func (r *Receiver) steer(s *session, p *flute.Packet) error {
	if len(r.tuning.stays) == 0 || s == r.own && r.tuning.tsi != s.tsi {
		old := len(r.tuning.stays)
		r.tuning = newTuning(p)
		for i := range max(old, len(r.tuning.stays)) {
			channel := i + 1
			if i >= len(r.tuning.stays) {
				channel = 0
			}
			if err := r.tune(i, channel); err != nil {
				return err
			}
		}
	}
	if s.tsi != r.tuning.tsi || !r.tuning.ends(p.Tuning) || s != r.own {
		return nil
	}
	tuner, to := r.tuning.move(p.Tuning.Channel)
	if to != p.Tuning.Channel { // what it sent meanwhile was not lost
		delete(s.streams, streamID{to, false})
		delete(s.streams, streamID{to, true})
	}
	return r.tune(tuner, int(to))
}

// review wakes the server, and ends the reception if nothing more is wanted.
func (r *Receiver) review() {
	close(r.changed)
	r.changed = make(chan struct{})
	s := r.own
	switch {
	case s.delivered < s.wanted || !r.knowsWantedItems():
	case s.wanted > 0:
		r.end(errComplete)
	default:
		var names []string
		for _, it := range s.items {
			names = append(names, it.Name)
		}
		r.end(&NoItemError{r.options.Item, names})
	}
}

func (r *Receiver) knowsWantedItems() bool {
	return r.own != nil && (r.own.knowsAllItems() || r.options.Item != "" && r.own.wanted > 0)
}

// A NoItemError says that the item that was asked for is not among the broadcast's.
type NoItemError struct {
	Item  string
	Items []string
}

func (e *NoItemError) Error() string { return fmt.Sprintf("the broadcast has no item %.60q", e.Item) }

// warn gives each kind of notice once, since packets could raise it without end.
func (r *Receiver) warn(format string, args ...any) {
	if !r.warned[format] && r.options.Notice != nil {
		r.warned[format] = true
		r.options.Notice(format, args...)
	}
}
