package send

import (
	"context"
	"errors"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
)

const (
	// longestWrite limits the broadcast time that one write covers, but a write may always have
	// maxWrite datagrams. Long writes let a fast service's datagrams form runs to each group.
	maxWrite     = 64
	longestWrite = 10 * time.Millisecond

	// tolerance is how late a sender may be before it counts as behind, and catches up in a burst.
	// maxLag is how late it may be before it skips to the present instead, as after a suspend.
	tolerance = 100 * time.Millisecond
	maxLag    = 2 * time.Second
)

// A pacer writes datagrams when their times come.
type pacer struct {
	Transmission
	w   Writer
	log *slog.Logger

	sent    Sent
	publish func(Sent)

	skipTo time.Time
	resume atomic.Int64 // the same, as an instant

	downSince time.Time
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

// write returns when the batch's time is over.
func (p *pacer) write(ctx context.Context, b *batch) error {
	for rest := b.datagrams; len(rest) > 0; {
		first := rest[0].At
		if first.Before(p.skipTo) {
			rest = rest[1:]
			continue
		}
		if err := p.await(ctx, first); err != nil {
			return err
		}
		due := p.due(rest)
		if len(due) == 0 {
			continue
		}
		dropped, err := p.w.Write(due)
		p.noteLink(err, first)
		if err != nil && p.sent.Down == nil {
			return air.Failure{Err: err}
		}
		p.count(due, dropped)
		rest = rest[len(due):]
	}
	if err := p.await(ctx, b.until.time()); err != nil {
		return err
	}
	p.reach(b.until.time())
	return nil
}

// due returns the datagrams to write at once. There are none if it is time to skip.
func (p *pacer) due(rest []link.Datagram) []link.Datagram {
	n := min(len(rest), maxWrite)
	for limit := rest[0].At.Add(longestWrite); n+maxWrite <= len(rest) && rest[n+maxWrite-1].At.Before(limit); {
		n += maxWrite
	}
	if !p.Paced {
		return rest[:n]
	}
	now := p.now()
	lag := now.Sub(rest[0].At)
	p.sent.Lag = max(p.sent.Lag, lag)
	if lag > maxLag {
		p.skipTo = now
		p.sent.Skipped += lag
		p.resume.Store(int64(instantOf(now)))
		return nil
	}
	for i, d := range rest[:n] {
		if d.At.After(now) {
			return rest[:i]
		} else if now.Sub(d.At) > tolerance {
			p.sent.Late++
		}
	}
	return rest[:n]
}

// noteLink says when the link goes down, and when it is back.
func (p *pacer) noteLink(err error, at time.Time) {
	if !errors.Is(err, link.ErrDown) {
		if p.sent.Down != nil && err == nil {
			down := at.Sub(p.downSince)
			p.sent.Outage += down
			p.log.Info("The link is back, after "+air.Time(down), "seconds", down.Seconds())
		}
		p.sent.Down = nil
	} else if p.sent.Down == nil {
		p.sent.Down = err
		p.downSince = at
		p.log.Warn(err.Error()+"; the sender keeps its schedule, and waits", "error", err)
	}
}

func (p *pacer) count(written []link.Datagram, dropped int) {
	for _, d := range written {
		p.sent.Bytes += int64(d.WireSize())
	}
	p.sent.Packets += int64(len(written))
	p.sent.Dropped += int64(dropped)
	p.reach(written[len(written)-1].At)
}

func (p *pacer) reach(at time.Time) {
	p.sent.Time = max(p.sent.Time, at.Sub(p.Start.Round(0)))
	p.publish(p.sent)
	if p.Watch != nil {
		p.Watch(p.sent)
	}
}
