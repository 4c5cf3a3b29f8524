package air_test

import (
	"bytes"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/airtest"
	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/cmd/subchan/internal/air/receive"
)

// This is the disk and the network that the simulation gives a receiver.

type faultyDisk struct{ isFull atomic.Bool }

func (d *faultyDisk) fault() error {
	if d.isFull.Load() {
		return syscall.ENOSPC
	}
	return nil
}

// A faultyNetwork is a receiver's interface, which may be gone, and which with some chance
// each loses, repeats and delays a packet.
type faultyNetwork struct {
	on   *airtest.Switch
	port *airtest.Port

	mu      sync.Mutex
	rng     *rand.Rand
	chance  float64
	isGone  bool
	joined  map[int]bool
	delayed []heard
}

type heard struct {
	group   int
	payload []byte
}

func (n *faultyNetwork) change(f func()) {
	n.mu.Lock()
	defer n.mu.Unlock()
	f()
}

func (n *faultyNetwork) plug(r *receive.Receiver) receive.Network {
	n.change(func() { n.joined = map[int]bool{} })
	n.port = n.on.Port(func(group int, at time.Time, payload []byte) {
		for _, h := range n.pass(heard{group, bytes.Clone(payload)}) {
			r.Hear(h.group, at, h.payload)
		}
	})
	return n
}

// pass returns what arrives when a packet should.
func (n *faultyNetwork) pass(h heard) (arriving []heard) {
	n.mu.Lock()
	defer n.mu.Unlock()
	happens := func() bool { return n.rng.Float64() < n.chance }
	if !n.joined[h.group] || happens() {
		return nil
	}
	if happens() {
		n.delayed = append(n.delayed, h)
		return nil
	}
	if happens() {
		arriving = append(arriving, h)
	}
	arriving = append(append(arriving, h), n.delayed...)
	n.delayed = nil
	return arriving
}

func (n *faultyNetwork) Join(group int) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.isGone {
		return link.ErrDown
	}
	n.joined[group] = true
	return n.port.Join(group)
}

func (n *faultyNetwork) Leave(group int) { n.port.Leave(group) }
func (n *faultyNetwork) Wait()           { n.port.Wait() }
