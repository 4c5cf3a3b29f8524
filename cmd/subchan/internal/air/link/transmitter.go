package link

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"runtime"
	"slices"
	"syscall"
	"time"

	"golang.org/x/net/ipv4"
	"golang.org/x/net/ipv6"
)

// A run that is offloaded has at most so many datagrams, and so many bytes.
const (
	maxSegments = 64
	maxRun      = 65507
)

// socket is what the two versions of IP have in common.
type socket interface {
	JoinGroup(*net.Interface, net.Addr) error
	JoinSourceSpecificGroup(via *net.Interface, group, source net.Addr) error
	SetMulticastInterface(*net.Interface) error
	WriteBatch([]ipv4.Message, int) (int, error)
}

func (a Address) socket(conn *net.UDPConn) (s socket, setTTL func(int) error) {
	if a.Addr().Is4() {
		c := ipv4.NewPacketConn(conn)
		return c, c.SetMulticastTTL
	}
	c := ipv6.NewPacketConn(conn)
	return c, c.SetMulticastHopLimit
}

// ErrDown says that packets cannot leave for now, as when the interface is down.
var ErrDown = errors.New("the link is down")

// A Transmitter puts datagrams on the network, whether or not anyone receives them.
type Transmitter struct {
	to       Address
	device   string
	retried  time.Time // when the interface was last looked for
	conn     *net.UDPConn
	socket   socket
	offload  bool
	messages []ipv4.Message
	payloads [][]byte
	peers    map[netip.AddrPort]*peer
	sorted   []Datagram
}

// A peer is an address that is sent to, and its datagrams in the write that is being sorted.
type peer struct {
	address *net.UDPAddr
	queue   []Datagram
}

// NewTransmitter opens a socket for the address. The TTL and the interface, which
// may be "", are for multicast.
func NewTransmitter(to Address, ttl int, device string) (*Transmitter, error) {
	via, err := to.device(device)
	if err != nil {
		return nil, err
	}
	conn, err := net.ListenUDP(to.network(), nil)
	if err != nil {
		return nil, err
	}
	s, setTTL := to.socket(conn)
	if to.Addr().IsMulticast() {
		err = setTTL(ttl)
	}
	if err == nil && via != nil {
		err = s.SetMulticastInterface(via)
	}
	if err != nil {
		conn.Close()
		return nil, fmt.Errorf("cannot set up multicast to %s: %w", to, err)
	}
	reportDrops(conn, to.Addr().Is4())
	return &Transmitter{to: to, device: device, conn: conn, socket: s, peers: map[netip.AddrPort]*peer{}}, nil
}

// Offload lets the kernel, where it can, take a run of datagrams as one and cut it up
// late. That is several times as fast, but this machine's firewall and its captures
// then see the run as one packet.
func (t *Transmitter) Offload() { t.offload = canSegment(t.conn) }

// Write sends the datagrams at once, whatever their times. It returns how many of them
// this machine dropped, for a full queue or by a firewall's rule. If the error wraps
// ErrDown, the rest were dropped too, and a later write may succeed.
func (t *Transmitter) Write(batch []Datagram) (dropped int, err error) {
	if t.offload {
		batch = t.byAddress(batch)
	}
	for rest, failures := t.compose(batch), 0; len(rest) > 0; {
		n, err := t.write(rest)
		switch {
		case err == nil:
		case isAny(err, dropErrors):
			n = 1
			dropped += len(rest[0].Buffers)
		case failures == 0 || errors.Is(err, syscall.ECONNREFUSED): // that may be about an earlier packet
			failures++
			continue
		case isAny(err, downErrors):
			t.findDevice()
			return dropped + len(batch), fmt.Errorf("%w: %w", ErrDown, cause(err))
		case t.offload: // the route or the device may not allow it
			t.offload = false
			rest = t.compose(batch)
			continue
		default:
			return dropped, fmt.Errorf("cannot send to %s: %w", rest[0].Addr, cause(err))
		}
		for _, m := range rest[:n] {
			batch = batch[len(m.Buffers):]
		}
		rest = rest[n:]
		failures = 0
	}
	return dropped, nil
}

func isAny(err error, kinds []error) bool {
	return slices.ContainsFunc(kinds, func(kind error) bool { return errors.Is(err, kind) })
}

// findDevice looks for the interface once a second, since it may come back with a new index.
func (t *Transmitter) findDevice() {
	if time.Since(t.retried) >= time.Second {
		t.retried = time.Now()
		if via, _ := t.to.device(t.device); via != nil {
			_ = t.socket.SetMulticastInterface(via) // the next write tells
		}
	}
}

func (t *Transmitter) peer(to netip.AddrPort) *peer {
	p := t.peers[to]
	if p == nil {
		p = &peer{address: net.UDPAddrFromAddrPort(to)}
		t.peers[to] = p
	}
	return p
}

// byAddress brings together the datagrams to each address, in order, so that they form runs.
func (t *Transmitter) byAddress(batch []Datagram) []Datagram {
	if !slices.ContainsFunc(batch, func(d Datagram) bool { return d.To != batch[0].To }) {
		return batch
	}
	var peers []*peer
	for _, d := range batch {
		p := t.peer(d.To)
		p.queue = append(p.queue, d)
		if len(p.queue) == 1 {
			peers = append(peers, p)
		}
	}
	t.sorted = t.sorted[:0]
	for _, p := range peers {
		t.sorted = append(t.sorted, p.queue...)
		p.queue = p.queue[:0]
	}
	return t.sorted
}

// compose returns a message for each datagram, or for each run that can be offloaded.
func (t *Transmitter) compose(batch []Datagram) []ipv4.Message {
	t.messages, t.payloads = t.messages[:0], t.payloads[:0]
	for _, d := range batch {
		t.payloads = append(t.payloads, d.Payload)
	}
	for i := 0; i < len(batch); {
		to := batch[i].To
		size := len(batch[i].Payload)
		n := 1
		// Only the last datagram of a run may be shorter than the first.
		for t.offload && i+n < len(batch) && n < min(maxSegments, maxRun/size) &&
			batch[i+n].To == to && len(batch[i+n].Payload) <= size && len(batch[i+n-1].Payload) == size {
			n++
		}
		m := ipv4.Message{Buffers: t.payloads[i : i+n], Addr: t.peer(to).address}
		if n > 1 {
			m.OOB = segmentBy(size)
		}
		t.messages = append(t.messages, m)
		i += n
	}
	return t.messages
}

// write sends the first message, and perhaps more.
func (t *Transmitter) write(messages []ipv4.Message) (int, error) {
	if runtime.GOOS == "linux" { // no other system has a call for batches
		return t.socket.WriteBatch(messages, 0)
	}
	_, err := t.conn.WriteTo(messages[0].Buffers[0], messages[0].Addr)
	return 1, err
}

// Close releases the socket.
func (t *Transmitter) Close() error { return t.conn.Close() }

// cause strips the names of calls and sockets from an error.
func cause(err error) error {
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		return errno
	}
	return err
}
