package send

import (
	"context"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
)

// Transmitter opens a socket for the broadcast. It offloads only from 100,000 packets
// a second, where they go in bursts anyway.
func (s *Sender) Transmitter(ttl int, device string) (*link.Transmitter, error) {
	t, err := link.NewTransmitter(s.options.To, ttl, device)
	if err == nil && s.current().packetRate() >= 100_000 {
		t.Offload()
	}
	return t, err
}

// A Writer takes datagrams, and says how many of them it had to drop.
type Writer interface {
	Write([]link.Datagram) (dropped int, err error)
}

// A Transmission says when to send.
type Transmission struct {
	Start time.Time     // zero for now
	For   time.Duration // 0 for no end

	// Paced holds each datagram until its time. Otherwise all go at full speed.
	Paced bool

	// Watch, if it is set, is called as the transmission goes on.
	Watch func(Sent)
}

// Sent is how a transmission has gone so far.
type Sent struct {
	Packets, Bytes int64         // with IP and UDP headers
	Time           time.Duration // of the broadcast
	Late           int64         // packets that left more than the tolerance after their time
	Lag            time.Duration // the latest that any has left
	Skipped        time.Duration // of the broadcast, to get back in phase
	Dropped        int64         // of the packets, those that this machine did not let out

	// Down says why the link is down, if it is. Outage is how long it was down before.
	Down   error
	Outage time.Duration
}

// Rate returns the mean rate so far, in bits per second.
func (s Sent) Rate() float64 { return 8 * float64(s.Bytes) / max(s.Time.Seconds(), 1e-9) }

// Since returns what has been sent after an earlier count. Lag stays the greatest so far.
func (s Sent) Since(was Sent) Sent {
	return Sent{
		Packets: s.Packets - was.Packets, Bytes: s.Bytes - was.Bytes, Time: s.Time - was.Time,
		Late: s.Late - was.Late, Lag: s.Lag, Skipped: s.Skipped - was.Skipped, Dropped: s.Dropped - was.Dropped,
	}
}

// Send writes every packet that is due within the transmission, or until ctx is done.
// One batch is packed, and another read, while a third is written, so that a slow disk
// delays no packet.
func (s *Sender) Send(ctx context.Context, w Writer, t Transmission) (Sent, error) {
	const stages = 3
	free, packed, full := make(chan *batch, stages), make(chan *batch, stages), make(chan *batch, stages)
	for range stages {
		b := &batch{}
		b.reset(s.current())
		free <- b
	}
	if t.Start.IsZero() {
		t.Start = time.Now()
	}
	p := &pacer{Transmission: t, w: w, log: s.log, publish: s.noteSent}
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		defer close(packed)
		return s.pack(ctx, p, free, packed)
	})
	group.Go(func() error {
		defer close(full)
		for b := range packed {
			b.gather(s.files, s.log)
			full <- b
		}
		return nil
	})
	group.Go(func() error {
		for b := range full {
			if err := p.write(ctx, b); err != nil {
				return err
			}
			free <- b
		}
		return nil
	})
	err := group.Wait()
	return p.sent, err
}

func (s *Sender) noteSent(sent Sent) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.sent = sent
	s.progress = time.Now()
}

// pack fills batch after batch. A new lineup takes effect with the next.
func (s *Sender) pack(ctx context.Context, p *pacer, free <-chan *batch, packed chan<- *batch) error {
	m := &merger{to: s.options.To, now: instantOf(p.Start)}
	m.directory = directoryFeed{tsi: s.TSI, key: s.options.Key, serials: &s.serials}
	end := never
	if p.For > 0 {
		end = instantOf(p.Start.Add(p.For))
	}
	for m.now < end {
		var b *batch
		select {
		case b = <-free:
		case <-ctx.Done():
			return ctx.Err()
		}
		var l *lineup
		l, b.retired = s.take()
		if l != m.lineup {
			m.lineup = l
			m.change = m.now
		}
		m.skipTo(instant(p.resume.Load()))
		b.reset(l)
		m.fill(b, min(end, m.now+instant(l.batchTime)))
		packed <- b
	}
	return nil
}
