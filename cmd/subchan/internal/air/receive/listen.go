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

// Listen starts to receive from the network, on the named interface if that is not "".
func (r *Receiver) Listen(from link.Address, device string) error {
	r.tune = func(i, channel int) error {
		if i > 0 && !from.Addr().IsMulticast() {
			return nil
		}
		if i == len(r.tuners) {
			t, err := link.NewTuner(from, device)
			if err != nil {
				return err
			}
			r.tuners = append(r.tuners, t)
			r.running.Go(func() {
				if err := t.Run(r.Hear); err != nil {
					r.end(air.Failure{Err: err})
				}
			})
		}
		if err := r.tuners[i].Tune(channel); err != nil {
			return air.Failure{Err: err}
		}
		return nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.tune(0, 1)
}

// Wait returns once a listening receiver has everything, or after the limit if that
// is not 0, or when its context ends. Meanwhile it tells progress of the objects.
func (r *Receiver) Wait(limit time.Duration, progress func(delivered, known int64)) error {
	if limit > 0 {
		defer time.AfterFunc(limit, func() { r.end(errOver) }).Stop()
	}
	r.await(r.ctx, func() (bool, time.Time) {
		progress(r.own.delivered, r.own.wanted)
		return false, time.Time{}
	})
	r.stop()
	return r.outcome()
}

// stop ends the reception, leaves every group, and waits for what is under way.
func (r *Receiver) stop() {
	r.end(errOver)
	r.mu.Lock() // a packet that is being taken may still add a tuner
	for _, t := range r.tuners {
		t.Close()
	}
	r.mu.Unlock()
	r.running.Wait()
}

// Hear takes a UDP payload that came at a time.
func (r *Receiver) Hear(at time.Time, payload []byte) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.take(at, payload)
}

// A Capture gives datagrams, and then io.EOF.
type Capture interface {
	Read() (link.Datagram, error)
}

// Replay receives from a capture as Listen would have from the network, but at full
// speed. A limited receiver gets only the groups that it would have joined.
func (r *Receiver) Replay(c Capture, from link.Address, limit time.Duration) error {
	var (
		deliveries []func()
		start      time.Time
	)
	r.run = func(delivery func()) { deliveries = append(deliveries, delivery) }
	r.tune = func(int, int) error { return nil }
	for r.ctx.Err() == nil {
		d, err := c.Read()
		if start.IsZero() {
			start = d.At
		}
		if errors.Is(err, io.ErrUnexpectedEOF) {
			r.warn("the capture ends in the middle of a packet")
		} else if err != nil && !errors.Is(err, io.EOF) {
			r.end(err)
		}
		if err != nil || limit > 0 && d.At.Sub(start) >= limit {
			break
		}
		r.mu.Lock()
		switch channel := from.Channel(d.To); {
		case channel > 0 && r.tuning.takes(channel):
			r.take(d.At, d.Payload)
		case channel == 0 || len(r.tuning.stays) > 0 && channel > int(r.tuning.channels) || r.own != nil && len(r.tuning.stays) == 0:
			r.stray(d.To)
		}
		r.mu.Unlock()
		for _, deliver := range deliveries {
			deliver()
		}
		deliveries = deliveries[:0]
	}
	r.stop()
	return r.outcome()
}

// stray counts a frame of a capture that is not for the receiver's address.
func (r *Receiver) stray(to netip.AddrPort) {
	r.strays.Received++
	r.strays.Foreign++
	if !r.elsewhere.IsValid() {
		r.elsewhere = to
	}
}

var errOver = errors.New("the time or the capture is over")

// outcome returns why the reception ended, unless it ran its course.
func (r *Receiver) outcome() error {
	if err := context.Cause(r.ctx); !errors.Is(err, errComplete) && !errors.Is(err, errOver) {
		return err
	}
	return nil
}
