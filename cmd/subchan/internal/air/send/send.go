// Package send puts a plan on the air as FLUTE.
//
// A plan becomes a programme, which books sessions: one for a plain plan, and one for each
// item of a service. One goroutine owns what is on the air. Whenever the plan, the time or
// some media change, it compares the programme with the sessions that it has, in reconcile,
// and publishes a lineup. A merger turns the lineup into batches of packets, whose symbols
// are then read from the media, and which a pacer writes when their times come.
package send

import (
	"cmp"
	"context"
	"crypto/ed25519"
	"log/slog"
	"sync"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
)

// Options say where a sender sends, and as whom.
type Options struct {
	To link.Address

	// TSI, if it is not nil, names the session of a plain plan, or a service's directory.
	TSI *uint32

	// Key, if it is set, signs a service's directory.
	Key ed25519.PrivateKey

	// Name tells a service from any other that its receivers may hear. A state keeps the
	// first that it is given.
	Name string

	// State, if it is not "", is the file in which a service's sender notes what it has on the
	// air, for a restart. Beside it is a folder with the last good version of each file.
	State string

	Log *slog.Logger
}

// A Sender has the sessions of a plan ready. The caller must close it.
type Sender struct {
	options Options
	log     *slog.Logger

	// TSI is that of a plain plan's session, or of a service's directory.
	TSI uint32

	// The owner and the watchers run until ctx ends.
	ctx     context.Context
	stop    context.CancelFunc
	running sync.WaitGroup
	calls   chan func()

	serials serials
	files   *fileCache // for the goroutine that reads the symbols

	// These are the owner's.
	source    source
	programme *programme
	reviseAt  time.Time        // when the source may next give another, or zero for never
	slots     map[uint32]*slot // by TSI
	state     *state
	refusals  refusals
	retiring  []*session // those that the next lineup will not have

	// This is what the owner and the transmission publish.
	mu       sync.Mutex
	lineup   *lineup
	retired  []*session // for the next batch to close
	sent     Sent
	progress time.Time // when sent last changed
}

func newSender(o Options) *Sender {
	s := &Sender{
		options: o, log: cmp.Or(o.Log, slog.New(slog.DiscardHandler)), calls: make(chan func()),
		files: newFileCache(), programme: &programme{}, slots: map[uint32]*slot{}, state: newState(o), lineup: &lineup{},
	}
	s.ctx, s.stop = context.WithCancel(context.Background())
	return s
}

// do has the owner call f and then reconcile, and waits for both. It reports whether that was
// done before ctx ended.
func (s *Sender) do(ctx context.Context, f func()) bool {
	done := make(chan struct{})
	isDone := false
	call := func() {
		defer close(done)
		if ctx.Err() == nil {
			f()
			s.reconcile()
			isDone = true
		}
	}
	select {
	case s.calls <- call:
		<-done
		return isDone
	case <-ctx.Done():
	case <-s.ctx.Done():
	}
	return false
}

// own is the owner's goroutine.
func (s *Sender) own() {
	ticks := time.NewTicker(touchEvery)
	defer ticks.Stop()
	for {
		var changes <-chan time.Time
		if !s.reviseAt.IsZero() {
			changes = time.After(max(time.Until(s.reviseAt), time.Second))
		}
		select {
		case call := <-s.calls:
			call()
		case <-changes:
			s.reconcile()
		case <-ticks.C:
			if s.state.touch(s.serials.next(), s.log) {
				s.reconcile()
			}
		case <-s.ctx.Done():
			return
		}
	}
}

// Close releases the sender's files.
func (s *Sender) Close() {
	s.stop()
	s.running.Wait()
	_, retired := s.take()
	retired = append(retired, s.retiring...)
	for _, own := range s.slots {
		retired = append(retired, own.session)
	}
	closeAll(retired, s.files)
	clear(s.slots)
	s.retiring = nil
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
