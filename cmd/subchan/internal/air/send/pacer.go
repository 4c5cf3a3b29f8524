package send

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air"

	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
)

const (
	// maxWrite is the most datagrams that go in one call.
	maxWrite = 64

	// A sender that is later than tolerance has fallen behind. It catches up in a burst,
	// unless it is later than maxLag, as after a suspend: then it skips to the present.
	tolerance = 100 * time.Millisecond
	maxLag    = 2 * time.Second
)

// A pacer writes datagrams when their times come.
type pacer struct {
	Transmission
	w     Writer
	clock clock
	sent  Sent

	skipTo time.Time
	resume atomic.Int64 // the slot at skipTo
}

// now reads the monotonic clock from the start, so that setting the date changes nothing.
func (p *pacer) now() time.Time { return p.Start.Round(0).Add(time.Since(p.Start)) }

func (p *pacer) await(ctx context.Context, at time.Time) error {
	if p.Paced {
		if wait := at.Sub(p.now()); wait > 0 {
			select {
			case <-time.After(wait):
			case <-ctx.Done():
			}
		}
	}
	return ctx.Err()
}

func (p *pacer) write(ctx context.Context, batch []link.Datagram) error {
	for len(batch) > 0 {
		first, n := batch[0].At, min(len(batch), maxWrite)
		if first.Before(p.skipTo) {
			batch = batch[1:]
			continue
		}
		if err := p.await(ctx, first); err != nil {
			return err
		}
		if p.Paced {
			now := p.now()
			lag := now.Sub(first)
			if p.sent.Lag = max(p.sent.Lag, lag); lag > maxLag {
				p.skipTo, p.sent.Skipped = now, p.sent.Skipped+lag
				p.resume.Store(p.clock.next(now))
				continue
			}
			for n > 1 && batch[n-1].At.After(now) {
				n--
			}
			for _, d := range batch[:n] {
				if now.Sub(d.At) > tolerance {
					p.sent.Late++
				}
			}
		}
		dropped, err := p.w.Write(batch[:n])
		if err != nil {
			return air.Failure{Err: err}
		}
		p.count(batch[:n], dropped)
		batch = batch[n:]
	}
	return nil
}

// finish lets the transmission's last slot run out.
func (p *pacer) finish(ctx context.Context) error {
	if err := p.await(ctx, p.Start.Add(p.For).Round(0)); err != nil {
		return err
	}
	p.sent.Time = p.For
	return nil
}

func (p *pacer) count(written []link.Datagram, dropped int) {
	for _, d := range written {
		p.sent.Bytes += int64(d.WireSize())
	}
	p.sent.Packets += int64(len(written))
	p.sent.Dropped += int64(dropped)
	p.sent.Time = written[len(written)-1].At.Sub(p.Start) + p.clock.length()
	if p.Watch != nil {
		p.Watch(p.sent)
	}
}
