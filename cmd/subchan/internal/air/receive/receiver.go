// Package receive turns the packets of a broadcast back into files.
//
// An ordinary broadcast is one session, whose tables say what its items are. A service has a
// session for each item, and a directory that lists them. Either way, an object's symbols
// are collected on disk, assembled and checked, and only then delivered.
package receive

import (
	"cmp"
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"hash/maphash"
	"log/slog"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
	"github.com/subchan/subchan/cmd/subchan/internal/air/directory"
	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/cmd/subchan/internal/render"
	"github.com/subchan/subchan/core/flute"
)

// maxCandidates bounds the sessions that are followed until one shows a heading.
const maxCandidates = 8

// Options say what a receiver takes, and where it keeps it.
type Options struct {
	// From is where the broadcast is sent. If Source is valid, only that sender is heard.
	From   link.Address
	Source netip.Addr

	Dir   string   // "" for a temporary folder
	Items []string // none for all

	// Quota bounds the buffer and the files together, in bytes. If it is 0, it is
	// DefaultQuota or half of the free space, whichever is less.
	Quota int64

	// With Follow, the reception does not end when it has everything, and takes up changes.
	// OnDemand does that too, for a service or a plan with a storage limit, but takes a
	// title only while Open is called for it.
	Follow, OnDemand bool

	// With Trust, only what this key has signed is delivered.
	Trust ed25519.PublicKey

	Log *slog.Logger
}

// A Receiver turns packets from anyone into the files of one broadcast: the first whose
// directory or heading it can read.
type Receiver struct {
	options Options
	log     *slog.Logger
	store   *store
	seed    maphash.Seed

	// These are set by whatever feeds the receiver. Delivery may run in the background.
	network Network
	run     func(delivery func())
	running sync.WaitGroup

	// ctx ends with the reception, and its cause says why.
	ctx context.Context
	end context.CancelCauseFunc

	coding sync.Mutex // one delivery at a time; it is taken before mu
	coder  air.Coder

	mu      sync.Mutex
	changed chan struct{} // closed and replaced when a server may have more to give
	record  []byte
	early   int64 // the quota that objects hold before they are admitted
	warned  map[string]bool

	// The time is that of the packets. On a network, the timer also moves it on.
	now, nextTick time.Time
	timer         *time.Timer

	// The broadcast is the own session, or else the directory. It is confirmed once it has
	// been heard, and not merely found in the store.
	sessions     map[uint32]*session
	own          *session
	directory    *directory.Directory
	directoryTOI uint32
	assembler    directory.Assembler
	confirmed    bool

	heard      time.Time
	longestGap time.Duration
	silent     bool

	joined    map[int]bool
	hasJoined bool
	fading    []fading

	// These are the figures of all that is no longer among the sessions.
	packets Packets
	history history

	// elsewhere is the first other address in a capture, for one who gave the wrong one.
	elsewhere netip.AddrPort
}

var errComplete = errors.New("everything has been received")

// New makes the folder, if need be. The caller must close the receiver.
func New(ctx context.Context, o Options) (*Receiver, error) {
	store, err := openStore(o.Dir, o.Quota)
	if err != nil {
		return nil, err
	}
	r := &Receiver{
		options: o, log: cmp.Or(o.Log, slog.New(slog.DiscardHandler)), store: store, seed: maphash.MakeSeed(),
		changed: make(chan struct{}), sessions: map[uint32]*session{}, warned: map[string]bool{}, joined: map[int]bool{},
	}
	r.ctx, r.end = context.WithCancelCause(ctx)
	return r, nil
}

// Close keeps what a later run can go on from, unless the folder is temporary.
func (r *Receiver) Close() {
	r.stop()
	r.mu.Lock()
	defer r.mu.Unlock()
	r.store.close(r.own != nil || r.directory != nil || r.network == nil && r.store.remembers())
}

// take handles one UDP payload from a group. The caller holds the lock.
func (r *Receiver) take(group int, payload []byte) (err error) {
	p, err := flute.ParsePacket(payload)
	if err == nil && p.Tuning.Tuners > air.MaxTuners {
		err = flute.ErrForeign
	}
	s := r.sessions[p.TSI]
	switch {
	case err != nil:
		r.packets.Received++
		r.packets.refuse(err)
		return nil
	case directory.Carries(&p):
		return r.takeDirectory(&p)
	case s == nil && (r.options.Trust != nil || !r.mayChange()):
		r.noteOther(p.TSI)
		return nil
	case s == nil:
		s = r.candidate(p.TSI)
	}
	r.notePacket(s, group, &p)
	switch {
	case p.Beacon:
	case p.TOI == 0:
		err = r.takeTable(s, p.Data)
	default:
		err = r.takeSymbol(s, &p)
	}
	if err == nil && p.Tuning.Tuners > 0 && r.sessions[s.tsi] == s {
		err = r.steer(s, p.Tuning)
	}
	return err
}

// notePacket counts a packet, and starts the clock of each item that was waiting for one.
func (r *Receiver) notePacket(s *session, group int, p *flute.Packet) {
	s.packets.Received++
	s.countLoss(group, p)
	if s == r.own || !r.confirmed && s.entry == nil { // its heading may be a while coming
		r.noteHeard()
	}
	if s.start.IsZero() {
		s.start, s.awaited = r.now, true
	}
	// On the directory's group, a packet is only of an opening.
	if s.entry != nil && (!s.active || group == 0 && r.options.From.Addr().IsMulticast()) {
		return
	}
	if s.heard = r.now; s.awaited {
		for _, it := range s.items {
			if it.start.IsZero() && (it.want == whole || it.viewing != nil) {
				it.start = r.now
			}
		}
		s.awaited = false
		r.wakeWaiters()
	}
}

// candidate makes the session of a TSI that no directory lists. It may displace the
// candidate that has been heard least.
func (r *Receiver) candidate(tsi uint32) *session {
	var others []*session
	for _, s := range r.sessions {
		if s.entry == nil && s != r.own {
			others = append(others, s)
		}
	}
	if len(others) == maxCandidates {
		r.disown(slices.MinFunc(others, func(a, b *session) int { return cmp.Compare(a.packets.Received, b.packets.Received) }))
	}
	r.sessions[tsi] = newSession(tsi, fmt.Sprint(r.store.state, "/sessions/", tsi))
	return r.sessions[tsi]
}

// items returns those of the broadcast that have a session, in its own order.
func (r *Receiver) items() (items []*item) {
	if r.own != nil {
		return r.own.items
	}
	for i := 0; r.directory != nil && i < len(r.directory.Entries); i++ {
		if s := r.sessions[r.directory.Entries[i].Session]; s != nil && s.entry != nil {
			items = append(items, s.items[0])
		}
	}
	for _, s := range r.sessions {
		if s.unlisted {
			items = append(items, s.items[0])
		}
	}
	return items
}

// advance moves the time on, and does what is due.
func (r *Receiver) advance(to time.Time) {
	if r.now = to; to.Before(r.nextTick) || r.ctx.Err() != nil {
		return
	}
	r.nextTick = time.Time{}
	r.wakeAt(to.Add(time.Second))
	r.watchSilence()
	var err error
	for _, it := range r.items() {
		if it.viewing != nil {
			err = errors.Join(err, r.tend(it))
		}
	}
	if err = errors.Join(err, r.retune()); err != nil {
		r.end(err)
	}
}

// wakeAt has advance do its work no later than a time.
func (r *Receiver) wakeAt(t time.Time) {
	if r.nextTick.IsZero() || t.Before(r.nextTick) {
		if r.nextTick = t; r.timer != nil {
			r.timer.Reset(time.Until(t))
		}
	}
}

func (r *Receiver) wakeWaiters() {
	close(r.changed)
	r.changed = make(chan struct{})
}

// review acts on a change in what is known or held. It ends the reception if nothing more
// is wanted.
func (r *Receiver) review() {
	if r.wakeWaiters(); r.ctx.Err() != nil {
		return
	}
	if err := r.retune(); err != nil {
		r.end(err)
	}
	if !r.confirmed || !r.knowsWantedItems() {
		return
	}
	for i, names := 0, r.names(); i < len(r.options.Items); i++ {
		if name := r.options.Items[i]; slices.Contains(names, name) {
			continue
		} else if r.follows() {
			r.warn("the broadcast has no item %.60q for now", name)
		} else {
			r.end(&NoItemError{name, names})
		}
	}
	for _, s := range r.sessions {
		// An item that is yet to start is waited for only if it was asked for by name.
		isAwaited := s == r.own || s.entry != nil && (s.entry.Start.IsZero() || len(r.options.Items) > 0)
		if isAwaited && (s.delivered < s.wanted || s.unconfirmed > 0) {
			return
		}
	}
	if !r.follows() {
		r.end(errComplete)
	}
}

// names returns those of the broadcast's items, if some were asked for by name.
func (r *Receiver) names() (names []string) {
	switch {
	case len(r.options.Items) == 0:
	case r.directory != nil:
		for _, e := range r.directory.Entries {
			if e.End.IsZero() || r.sessions[e.Session] != nil && r.sessions[e.Session].wanted > 0 {
				names = append(names, e.Name)
			}
		}
	default:
		for _, it := range r.own.items {
			names = append(names, it.Name)
		}
	}
	return names
}

func (r *Receiver) knowsWantedItems() bool {
	if r.own == nil || r.own.knowsAllItems() {
		return r.own != nil || r.directory != nil
	}
	names := r.names()
	return names != nil && !slices.ContainsFunc(r.options.Items, func(name string) bool { return !slices.Contains(names, name) })
}

// A NoItemError says that an item that was asked for is not among the broadcast's.
type NoItemError struct {
	Item  string
	Items []string
}

func (e *NoItemError) Error() string { return fmt.Sprintf("the broadcast has no item %.60q", e.Item) }

// warn gives each kind of warning once, since packets could raise it without end. They are
// all given afresh after a silence, or for a new broadcast.
func (r *Receiver) warn(format string, args ...any) {
	if !r.warned[format] {
		r.warned[format] = true
		r.log.Warn(fmt.Sprintf(format, args...))
	}
}

func seconds(d time.Duration) string { return render.Time(d.Round(100 * time.Millisecond).Seconds()) }
