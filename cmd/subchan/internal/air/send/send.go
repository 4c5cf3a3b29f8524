// Package send puts a plan on the air as FLUTE.
//
// A Sender keeps a lineup of sessions: one for an ordinary plan, and one for each item of a
// service. A merger turns the lineup into batches of packets, whose symbols are then read
// from the media, and which a pacer writes when their times come.
package send

import (
	"cmp"
	"context"
	"crypto/ed25519"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/subchan/subchan/cmd/subchan/internal/air/directory"
	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/cmd/subchan/internal/service"
)

// maxOpenFiles keeps a few films' segments open. Beyond it, they are reopened.
const maxOpenFiles = 1 << 14

// Options say where a sender sends, and as whom.
type Options struct {
	To link.Address

	// TSI, if it is not nil, names the session of an ordinary plan, or a service's directory.
	TSI *uint32

	// Key, if it is set, signs a service's directory.
	Key ed25519.PrivateKey

	// Save, if it is set, stores what a service has on the air, for a restart.
	Save func(*service.Plan) error

	Log *slog.Logger
}

// A Sender has the sessions of a plan ready. The caller must close it.
type Sender struct {
	options Options

	// TSI is that of an ordinary plan's session, or of a service's directory.
	TSI uint32

	// Watchers look for changes in the media until ctx ends.
	ctx      context.Context
	stop     context.CancelFunc
	watchers sync.WaitGroup

	changing sync.Mutex    // one change of plan at a time
	given    *service.Plan // the last that was taken up

	mu      sync.Mutex
	lineup  *lineup
	retired []*session // for the next batch to close
	refused int
	faults  map[faultID]string

	plan  *service.Plan    // what is on the air, with its times
	items map[uint32]*item // by TSI
}

func newSender(o Options, tsi uint32) *Sender {
	o.Log = cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	s := &Sender{options: o, TSI: *cmp.Or(o.TSI, &tsi), faults: map[faultID]string{}}
	s.ctx, s.stop = context.WithCancel(context.Background())
	return s
}

// New returns the sender of an ordinary plan. It reads the media through, to check them
// against the plan and to code their repair pages.
func New(ctx context.Context, b Broadcast, o Options) (*Sender, error) {
	if err := reaches(o.To, b.groups(), b.Tuners > 0); err != nil {
		return nil, err
	}
	stamps := make([]string, len(b.Items))
	for i, it := range b.Items {
		stamps[i] = service.Stamp(service.Paths(it))
	}
	own, err := newSession(ctx, b, maxOpenFiles, func(s *session) error { return s.loadItems(ctx) })
	if err != nil {
		return nil, err
	}
	s := newSender(o, own.tsi)
	own.tsi, s.lineup = s.TSI, &lineup{
		airings:   []airing{{session: own, entry: directory.Entry{Session: s.TSI}, end: never}},
		bandwidth: b.bandwidth(), packetSize: b.Profile.PageSize + b.Profile.Overhead(), batchTime: batchTime,
	}
	s.watchers.Go(func() { s.watchUnchanging(s.ctx, s.TSI, b.Items, stamps, 1) })
	return s, nil
}

// An AddressError says why a broadcast cannot be sent to an address.
type AddressError struct{ error }

// reaches checks an address for so many groups. Only a limited receiver must have them.
func reaches(to link.Address, groups int, limited bool) error {
	switch {
	case to.Addr().IsUnspecified():
		return AddressError{fmt.Errorf("%s is nobody's address; for this machine, use 127.0.0.1 or [::1]", to.Addr())}
	case limited && !to.HasGroups(groups):
		return AddressError{fmt.Errorf("the plan's receiver is limited, so each channel needs a multicast group, %d in all, "+
			"counting up from an address such as 239.1.1.1", groups)}
	case to.Addr().IsMulticast() && !to.HasGroups(groups):
		return AddressError{fmt.Errorf("the plan needs %d multicast groups, and fewer follow %s", groups, to.Addr())}
	}
	return nil
}

// Close releases the sender's files.
func (s *Sender) Close() {
	s.stop()
	s.watchers.Wait()
	l, retired := s.take()
	for _, a := range l.airings {
		if a.session != nil {
			a.session.close()
		}
	}
	for _, old := range retired {
		old.close()
	}
}

// take returns the lineup, and the sessions that have left it since the last call.
func (s *Sender) take() (l *lineup, retired []*session) {
	s.mu.Lock()
	defer s.mu.Unlock()
	retired, s.retired = s.retired, nil
	return s.lineup, retired
}

func (s *Sender) current() *lineup {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.lineup
}

// IsService reports whether there is a directory.
func (s *Sender) IsService() bool { return s.current().directory != nil }

// Bandwidth returns the most bits per second that are sent.
func (s *Sender) Bandwidth() float64 { return s.current().bandwidth }

// Longest returns how long a receiver must listen to have all that is on the air.
func (s *Sender) Longest() (longest time.Duration) {
	l := s.current()
	for _, a := range l.airings {
		if a.session != nil {
			longest = max(longest, a.session.longest)
		}
	}
	if l.directory != nil {
		longest += 2 * l.directory.Period.Duration()
	}
	return longest
}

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
	p := &pacer{Transmission: t, w: w, log: s.options.Log}
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		defer close(packed)
		return s.pack(ctx, p, free, packed)
	})
	group.Go(func() error {
		defer close(full)
		for b := range packed {
			b.gather(s.reportUnreadable)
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

// pack fills batch after batch. A new lineup takes effect with the next.
func (s *Sender) pack(ctx context.Context, p *pacer, free <-chan *batch, packed chan<- *batch) error {
	m, end := &merger{to: s.options.To, tsi: s.TSI, key: s.options.Key, now: instantOf(p.Start)}, never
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
		if l, b.retired = s.take(); l != m.lineup {
			m.lineup, m.change = l, m.now
		}
		m.skipTo(instant(p.resume.Load()))
		b.reset(l)
		m.fill(b, min(end, m.now+instant(l.batchTime)))
		packed <- b
	}
	return nil
}
