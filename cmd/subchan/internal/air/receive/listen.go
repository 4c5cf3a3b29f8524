package receive

import (
	"context"
	"errors"
	"io"
	"net/netip"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
)

// A Network gives Hear the packets of the groups that are joined.
type Network interface {
	Join(group int) error
	Leave(group int)

	// Wait returns when no more packets will be given, once all groups have been left.
	Wait()
}

// Listen starts to receive from the network, on the named interface if that is not "".
func (r *Receiver) Listen(device string) error {
	l, err := link.NewListener(r.options.From, r.options.Source, device, r.Hear, func(err error) { r.end(air.Failure{Err: err}) })
	if err != nil {
		return err
	}
	return r.Attach(l)
}

// Attach starts to receive from a network.
func (r *Receiver) Attach(n Network) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.network, r.run, r.now = n, r.running.Go, time.Now()
	r.timer = time.AfterFunc(0, func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		if r.advance(time.Now()); r.ctx.Err() == nil {
			r.timer.Reset(time.Until(r.nextTick))
		}
	})
	return r.begin()
}

func (r *Receiver) begin() error {
	defer r.wakeWaiters()
	r.heard = r.now
	if err := r.restore(); err != nil {
		return err
	}
	return r.retune()
}

// Hear takes a UDP payload that came from a group at a time.
func (r *Receiver) Hear(group int, at time.Time, payload []byte) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.advance(at); r.ctx.Err() == nil {
		if err := r.take(group, payload); err != nil {
			r.end(err)
		}
	}
}

// Wait returns once a listening receiver has everything, or after the limit if that
// is not 0, or when its context ends. Meanwhile it tells progress of the objects.
func (r *Receiver) Wait(limit time.Duration, progress func(delivered, known int64)) error {
	if limit > 0 {
		defer time.AfterFunc(limit, func() { r.end(errOver) }).Stop()
	}
	r.await(r.ctx, func() (bool, time.Time) {
		var delivered, known int64
		for _, s := range r.sessions {
			delivered, known = delivered+s.delivered, known+s.wanted
		}
		if r.confirmed {
			progress(delivered, known)
		}
		return false, time.Time{}
	})
	r.stop()
	return r.outcome()
}

// stop ends the reception, leaves every group, and waits for what is under way.
func (r *Receiver) stop() {
	r.end(errOver)
	r.mu.Lock()
	if r.timer != nil {
		r.timer.Stop()
	}
	for group := range r.joined {
		r.network.Leave(group)
	}
	clear(r.joined)
	r.mu.Unlock()
	if r.network != nil {
		r.network.Wait()
	}
	r.running.Wait()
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
	var deliveries []func()
	deliver := func() {
		for ; len(deliveries) > 0; deliveries = deliveries[1:] {
			deliveries[0]()
		}
	}
	d, err := c.Read()
	start := d.At
	r.mu.Lock()
	r.network, r.now, r.run = recorded{}, start, func(delivery func()) { deliveries = append(deliveries, delivery) }
	if err := r.begin(); err != nil {
		r.end(err)
	}
	r.mu.Unlock()
	for deliver(); err == nil && (limit == 0 || d.At.Sub(start) < limit); d, err = c.Read() {
		if group, ok := r.filter(d); ok {
			r.Hear(group, d.At, d.Payload)
		}
		if deliver(); r.ctx.Err() != nil {
			break
		}
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		r.log.Warn("the capture ends in the middle of a packet")
	} else if err != nil && !errors.Is(err, io.EOF) {
		r.end(err)
	}
	r.stop()
	return r.outcome()
}

// filter returns a captured datagram's group, if the network would have given it. It counts
// those that are no part of the broadcast.
func (r *Receiver) filter(d link.Datagram) (group int, ok bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.advance(d.At)
	group, ok = r.options.From.Group(d.To)
	if isUnlimited := r.own != nil && r.own.tuners == nil; !ok || !link.IsFrom(r.options.Source, d.From) || group > 0 && isUnlimited {
		r.packets.Received++
		r.packets.Foreign++
		if !ok && r.elsewhere == (netip.AddrPort{}) {
			r.elsewhere = d.To
		}
		return 0, false
	}
	return group, r.joined[group]
}

var errOver = errors.New("the time or the capture is over")

// outcome returns why the reception ended, unless it ran its course.
func (r *Receiver) outcome() error {
	if err := context.Cause(r.ctx); !errors.Is(err, errComplete) && !errors.Is(err, errOver) {
		return err
	}
	return nil
}
