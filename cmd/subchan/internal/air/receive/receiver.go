// Package receive turns the packets of a broadcast back into files.
//
// A broadcast is a lineup of sessions. A service's directory lists one for each item, and a
// plain broadcast is a lineup of one session that never changes. An object's symbols are
// collected on disk, assembled and checked, and only then delivered.
//
// One goroutine owns all of a receiver's state. It takes packets, calls from other goroutines
// and the results of work on the disk. After any change it compares what is wanted with what
// is there, in reconcile. So a fault needs only to be noticed: whatever is found to be
// missing is received again. The owner never writes to the disk itself.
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
	"sync"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/directory"
	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
)

// inboxSize is how many packets may wait for the owner. Beyond it, they wait in the kernel.
const inboxSize = 1024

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
	// title only while Open or Watch is called for it. With Store it also takes whole titles
	// beforehand, as far as the quota allows.
	Follow, OnDemand, Store bool

	// With Trust, only what this key has signed is delivered.
	Trust ed25519.PublicKey

	// DiskFault, if it is set, is asked before each write, which fails with any error that it
	// returns. A simulation fills the disk with it.
	DiskFault func() error

	Log *slog.Logger
}

// A Receiver turns packets from anyone into the files of one broadcast: the first whose
// directory or heading it can read. Its exported methods may be called from any goroutine,
// and all others only by the owner.
type Receiver struct {
	options Options
	log     *slog.Logger
	store   *store
	disk    *disk

	// ctx ends with the reception, and its cause says why. The owner goes on until Close.
	ctx context.Context
	end context.CancelCauseFunc

	inbox      chan datagram
	calls      chan func()
	closed     chan struct{}
	afterClose sync.Mutex // for calls, once there is no owner

	// The rest is the owner's.
	isClosed bool
	taken    []datagram // from the inbox

	network Network
	isLive  bool // false for a capture
	joined  map[int]bool
	fading  []fading

	// The time is that of the packets. On a live network, the timer also moves it on.
	now, nextTick time.Time
	timer         *time.Timer

	// changed is closed and replaced by reconcile, which runs whenever isDirty is set.
	isDirty bool
	changed chan struct{}

	// The lineup is confirmed once it has been heard, and not merely found in the store.
	lineup      lineup
	confirmed   bool
	sessions    map[uint32]*session
	assembler   directory.Assembler
	hasOnDemand bool // whether any item is taken only for a player
	signal

	// former is the service that was followed before, if any was, and turnedAt is when it was left.
	former   lineup
	turnedAt time.Time

	seed       maphash.Seed // for the hashes of tables
	quota      quota
	hasGivenUp bool      // whether some item may lack room
	unsaved    []*object // those with symbols that are only in memory
	saveAt     time.Time
	drafts     int // how many have been made, which gives the next its name

	isAuditing bool
	auditedAt  time.Time

	troubles troubles
	warned   map[string]bool

	// These are the figures of all that is no longer among the sessions.
	packets Packets
	history history

	// elsewhere is the first other address in a capture, for one who gave the wrong one.
	elsewhere netip.AddrPort
}

var (
	errComplete = errors.New("everything has been received")
	errOver     = errors.New("the time or the capture is over")
)

// New makes the folder, if need be. The caller must close the receiver.
func New(ctx context.Context, o Options) (*Receiver, error) {
	store, err := openStore(o.Dir, o.DiskFault)
	if err != nil {
		return nil, err
	}
	r := &Receiver{
		options: o, log: cmp.Or(o.Log, slog.New(slog.DiscardHandler)), store: store, disk: newDisk(),
		inbox: make(chan datagram, inboxSize), calls: make(chan func()), closed: make(chan struct{}),
		joined: map[int]bool{}, timer: time.NewTimer(time.Hour), changed: make(chan struct{}),
		sessions: map[uint32]*session{}, seed: maphash.MakeSeed(), quota: quota{limit: o.Quota}, warned: map[string]bool{},
	}
	r.ctx, r.end = context.WithCancelCause(ctx)
	go r.own()
	return r, nil
}

// own is the owner's goroutine.
func (r *Receiver) own() {
	defer close(r.closed)
	for !r.isClosed {
		select {
		case d := <-r.inbox:
			r.take(d)
			r.takeWaiting()
		case <-r.disk.results.ready:
			r.catchUp()
			r.disk.report()
		case <-r.timer.C:
			r.takeWaiting()
			r.catchUp()
		case call := <-r.calls:
			r.takeWaiting()
			r.catchUp()
			call()
		}
		r.settle()
	}
}

// do has the owner call f, after the packets that have come so far, and waits for that. If f
// changes anything, it sets isDirty.
func (r *Receiver) do(f func()) {
	done := make(chan struct{})
	call := func() {
		defer close(done)
		f()
	}
	select {
	case r.calls <- call:
		<-done
	case <-r.closed:
		r.afterClose.Lock()
		defer r.afterClose.Unlock()
		f()
	}
}

// await returns once ready says yes and the time that it gives has come, or once no more can
// be received. It has the owner call ready, at first and after every change.
func (r *Receiver) await(ctx context.Context, ready func() (yes bool, at time.Time)) {
	for {
		var (
			yes, isOver bool
			at          time.Time
			changed     <-chan struct{}
			timer       <-chan time.Time
		)
		r.do(func() {
			isOver = r.ctx.Err() != nil
			yes, at = ready()
			changed = r.changed
		})
		if isOver || yes && time.Until(at) <= 0 {
			return
		}
		if yes {
			timer = time.After(time.Until(at))
		}
		select {
		case <-changed:
		case <-timer:
		case <-r.ctx.Done():
		case <-ctx.Done():
			return
		}
	}
}

// catchUp brings the time up to date on a live network, where packets may have stopped.
func (r *Receiver) catchUp() {
	if r.isLive && r.ctx.Err() == nil {
		r.now = time.Now()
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
			delivered += s.delivered
			known += s.wanted
		}
		if r.confirmed {
			progress(delivered, known)
		}
		return false, time.Time{}
	})
	return r.stop()
}

// stop ends the reception, leaves every group, and waits for the disk. It returns why the
// reception ended, unless it ran its course.
func (r *Receiver) stop() error {
	r.end(errOver)
	var network Network
	r.do(func() {
		network = r.network
		r.leaveAll()
		r.saveSymbols()
		r.disk.stop()
	})
	if network != nil {
		network.Wait()
	}
	if err := context.Cause(r.ctx); !errors.Is(err, errComplete) && !errors.Is(err, errOver) {
		return err
	}
	return nil
}

// Close keeps what a later run can go on from, unless the folder is temporary.
func (r *Receiver) Close() {
	_ = r.stop() // Wait and Replay say why
	r.do(func() {
		if !r.isClosed {
			r.isClosed = true
			r.store.close(r.lineup.isKnown() || r.network == nil && r.store.remembers())
		}
	})
}

// warn gives each kind of warning once, since packets could raise it without end. They are
// all given afresh after a silence, or for a new broadcast.
func (r *Receiver) warn(format string, args ...any) {
	if !r.warned[format] {
		r.warned[format] = true
		r.log.Warn(fmt.Sprintf(format, args...))
	}
}
