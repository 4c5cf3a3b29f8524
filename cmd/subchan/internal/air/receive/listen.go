package receive

import (
	"bytes"
	"errors"
	"io"
	"net/netip"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
	"github.com/subchan/subchan/cmd/subchan/internal/air/directory"
	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/core/flute"
)

// A Network gives Hear the packets of the groups that are joined.
type Network interface {
	Join(group int) error
	Leave(group int)

	// Wait returns when no more packets will be given, once all groups have been left.
	Wait()
}

// A datagram is a UDP payload on its way to the owner. One from a capture may be from another
// sender or to another address, and its group is then stray.
type datagram struct {
	group   int
	at      time.Time
	payload []byte
	other   netip.AddrPort // where it went, if that is no part of the broadcast
}

const stray = -1

// Listen starts to receive from the network, on the named interface if that is not "".
func (r *Receiver) Listen(device string) error {
	l, err := link.NewListener(r.options.From, r.options.Source, device, r.Hear, func(err error) { r.end(air.Failure{Err: err}) })
	if err != nil && !r.outlasts(err) {
		return err
	}
	return r.Attach(l)
}

// outlasts reports whether the receiver waits for a network that is missing at its start, instead of
// failing.
func (r *Receiver) outlasts(err error) bool {
	return errors.Is(err, link.ErrDown) && (r.options.Follow || r.options.OnDemand)
}

// Attach starts to receive from a live network.
func (r *Receiver) Attach(n Network) (err error) {
	r.do(func() {
		r.isLive = true
		r.disk.start()
		err = r.begin(n, time.Now())
	})
	return err
}

func (r *Receiver) begin(n Network, now time.Time) error {
	r.network = n
	r.now = now
	r.heard = now
	r.restore()
	r.retune()
	if err := r.troubles.network; err != nil && len(r.joined) == 0 && !r.outlasts(err) {
		r.end(air.Failure{Err: err})
		return air.Failure{Err: err}
	}
	return nil
}

// Hear takes a UDP payload that came from a group at a time. It keeps a copy.
func (r *Receiver) Hear(group int, at time.Time, payload []byte) {
	r.post(datagram{group: group, at: at, payload: bytes.Clone(payload)})
}

func (r *Receiver) post(d datagram) {
	select {
	case r.inbox <- d:
	case <-r.ctx.Done():
	}
}

// A Capture gives datagrams, and then io.EOF.
type Capture interface {
	Read() (link.Datagram, error)
}

// recorded is the network of a capture, in which every group is always to be had.
type recorded struct{}

func (recorded) Join(int) error { return nil }
func (recorded) Leave(int)      {}
func (recorded) Wait()          {}

// Replay receives from a capture as Listen would have from the network, but at full
// speed. It gets only the groups that it would have joined.
func (r *Receiver) Replay(c Capture, limit time.Duration) error {
	d, err := c.Read()
	start := d.At
	r.do(func() { _ = r.begin(recorded{}, start) }) // no join fails
	for err == nil && r.ctx.Err() == nil && (limit == 0 || d.At.Sub(start) < limit) {
		switch group, ok := r.options.From.Group(d.To); {
		case !ok:
			r.post(datagram{group: stray, at: d.At, other: d.To})
		case !link.IsFrom(r.options.Source, d.From):
			r.post(datagram{group: stray, at: d.At})
		default:
			r.Hear(group, d.At, d.Payload)
		}
		d, err = c.Read()
	}
	r.do(func() {
		switch {
		case r.ctx.Err() != nil || err == nil || errors.Is(err, io.EOF):
		case errors.Is(err, io.ErrUnexpectedEOF):
			r.log.Warn("the capture ends in the middle of a packet")
		default:
			r.end(err)
		}
	})
	return r.stop()
}

// takeWaiting takes the datagrams that are in the inbox. It empties that first, so that a reader
// which is waiting for room is woken once, and not for each of them.
func (r *Receiver) takeWaiting() {
	for range len(r.inbox) {
		r.taken = append(r.taken, <-r.inbox)
	}
	for _, d := range r.taken {
		r.take(d)
	}
	clear(r.taken)
	r.taken = r.taken[:0]
}

// take handles one datagram, at its time.
func (r *Receiver) take(d datagram) {
	if r.ctx.Err() != nil {
		return
	}
	r.now = d.at
	r.settle()
	switch {
	case r.ctx.Err() != nil:
	case r.isLive || r.joined[d.group]:
		r.takePacket(d.group, d.payload)
		r.settle()
	case d.group == stray || r.usesOneGroup():
		r.packets.Received++
		r.packets.Foreign++
		if !r.elsewhere.IsValid() {
			r.elsewhere = d.other
		}
	}
}

// usesOneGroup reports whether the broadcast is known to have nothing on the groups after its first.
func (r *Receiver) usesOneGroup() bool {
	return r.lineup.isKnown() && !r.lineup.canChange() && r.sessions[r.lineup.Entries[0].Session].tuners == nil
}

func (r *Receiver) takePacket(group int, payload []byte) {
	p, err := flute.ParsePacket(payload)
	if err == nil && p.Tuning.Tuners > air.MaxTuners {
		err = flute.ErrForeign
	}
	s := r.sessions[p.TSI]
	switch {
	case err != nil:
		r.packets.Received++
		r.packets.refuse(err)
		return
	case directory.Carries(&p):
		r.takeDirectory(group, &p)
		return
	case s == nil && (r.options.Trust != nil || !r.mayChange()):
		r.noteOther(p.TSI)
		return
	case s == nil:
		s = r.addCandidate(p.TSI)
	}
	r.notePacket(s, group, &p)
	switch {
	case p.Beacon:
	case p.TOI == 0:
		r.takeTable(s, p.Data)
	default:
		r.takeSymbol(s, &p)
	}
	if p.Tuning.Tuners > 0 && r.sessions[s.tsi] == s {
		r.steer(s, p.Tuning)
	}
}

// notePacket counts a packet, and starts the clock of each item that was waiting for one.
func (r *Receiver) notePacket(s *session, group int, p *flute.Packet) {
	s.packets.Received++
	s.countLoss(group, p)
	if s.start.IsZero() {
		s.start = r.now
	}
	switch {
	case !s.hasOwnGroups():
		if s.standing == listed || !r.confirmed && !r.lineup.canChange() { // its heading may be a while coming
			r.noteHeard()
		}
	case !s.active || group == 0 && r.options.From.Addr().IsMulticast(): // there, it is only of an opening
		return
	}
	s.heard = r.now
	if s.since.IsZero() {
		s.since = r.now
		s.awaited = true
	}
	if s.awaited {
		s.startClocks(r.now)
		r.isDirty = true
	}
}
