package send

import (
	"context"
	"fmt"
	"math"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
)

// A Writer takes datagrams, and says how many of them it had to drop.
type Writer interface {
	Write([]link.Datagram) (dropped int, err error)
}

// A Transmission says where and when to send.
type Transmission struct {
	To    link.Address
	Start time.Time     // zero for now
	For   time.Duration // 0 for no end

	// Paced holds each datagram until its time. Otherwise all go at full speed.
	Paced bool

	// Watch, if it is set, is called after each write.
	Watch func(Sent)
}

// Sent is how a transmission has gone so far.
type Sent struct {
	Packets, Bytes int64         // with IP and UDP headers
	Time           time.Duration // of the broadcast
	Late           int64         // packets that left more than the tolerance after their time
	Lag            time.Duration // the latest that any has left
	Skipped        time.Duration // of the broadcast, to get back in phase
	Dropped        int64         // packets that this machine did not let out
}

// Reaches reports why the broadcast cannot be sent to an address.
func (b Broadcast) Reaches(to link.Address) error {
	switch {
	case to.Addr().IsUnspecified():
		return fmt.Errorf("%s is nobody's address; for this machine, use 127.0.0.1 or [::1]", to.Addr())
	case b.Tuners > 0 && !to.HasGroups(len(b.Trees)):
		return fmt.Errorf("the plan's receiver is limited, so each of its %d channels needs a multicast group, "+
			"counting up from an address such as 239.1.1.1", len(b.Trees))
	}
	return nil
}

// Transmitter opens a socket for the broadcast. It offloads only from 100,000 packets
// a second, where they go in bursts anyway.
func (s *Sender) Transmitter(to link.Address, ttl int, device string) (*link.Transmitter, error) {
	t, err := link.NewTransmitter(to, ttl, device)
	if err == nil && s.clock.length() <= time.Duration(len(s.Trees))*10*time.Microsecond {
		t.Offload()
	}
	return t, err
}

// Send writes every slot that starts within the transmission, or until ctx is done.
// One batch is packed, and another read, while a third is written, so that a slow disk
// delays no packet.
func (s *Sender) Send(ctx context.Context, w Writer, t Transmission) (Sent, error) {
	const stages = 3
	free, packed, full := make(chan *batch, stages), make(chan *batch, stages), make(chan *batch, stages)
	for range stages {
		free <- s.newBatch()
	}
	if t.Start.IsZero() {
		t.Start = time.Now()
	}
	p := &pacer{Transmission: t, w: w, clock: s.clock}
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		defer close(packed)
		return s.packSlots(ctx, t, &p.resume, free, packed)
	})
	group.Go(func() error {
		defer close(full)
		for b := range packed {
			if err := b.gather(); err != nil {
				return err
			}
			full <- b
		}
		return nil
	})
	group.Go(func() error {
		for b := range full {
			if err := p.write(ctx, b.datagrams); err != nil {
				return err
			}
			free <- b
		}
		return p.finish(ctx)
	})
	err := group.Wait()
	return p.sent, err
}

// packSlots packs slot after slot, but none before resume.
func (s *Sender) packSlots(ctx context.Context, t Transmission, resume *atomic.Int64, free <-chan *batch, packed chan<- *batch) error {
	packer, slot, channel, end := s.newPacker(t.To), s.clock.next(t.Start), 0, int64(math.MaxInt64)
	if t.For > 0 {
		end = s.clock.next(t.Start.Add(t.For))
	}
	for slot < end {
		var b *batch
		select {
		case b = <-free:
		case <-ctx.Done():
			return ctx.Err()
		}
		if present := resume.Load(); present > slot {
			slot, channel = present, 0
		}
		b.reset()
		for turns := 0; turns < cap(b.datagrams) && slot < end; turns++ {
			packer.pack(b, channel, slot)
			if channel++; channel == len(s.Trees) {
				slot, channel = slot+1, 0
			}
		}
		packed <- b
	}
	return nil
}
