package link

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"time"
)

// readBuffer lets the kernel hold packets while a write to the disk is slow. The
// system may grant less.
const readBuffer = 8 << 20

// A Listener hears the groups of a broadcast that it has joined, each on both ports. A
// unicast address has only group 0. Its methods must not be called concurrently.
type Listener struct {
	from   Address
	source netip.Addr
	device string
	hear   func(group int, at time.Time, payload []byte)
	fail   func(error)

	joined  map[int][]*net.UDPConn
	readers sync.WaitGroup
}

// NewListener returns a listener that has joined nothing. If the source is valid it hears
// only that sender. The interface may be "". It calls hear and fail from goroutines of
// its own, and a payload is good only during the call.
func NewListener(from Address, source netip.Addr, device string, hear func(group int, at time.Time, payload []byte), fail func(error)) (*Listener, error) {
	_, err := from.device(device)
	return &Listener{from: from, source: source, device: device, hear: hear, fail: fail, joined: map[int][]*net.UDPConn{}}, err
}

// Join starts to hear a group. If the error is an ErrDown, a later call may succeed.
func (l *Listener) Join(group int) error {
	for _, repair := range []bool{false, true} {
		conn, err := l.open(l.from.Of(group, repair))
		if err != nil {
			l.Leave(group)
			if repair {
				return fmt.Errorf("%w (repair pages use that port)", err)
			}
			return err
		}
		_ = conn.SetReadBuffer(readBuffer)
		l.joined[group] = append(l.joined[group], conn)
		l.readers.Go(func() { l.read(group, conn) })
	}
	return nil
}

func (l *Listener) open(at netip.AddrPort) (*net.UDPConn, error) {
	via, err := l.from.device(l.device) // afresh, since an interface that is made again has a new index
	if err != nil {
		return nil, err
	}
	conn, err := bind(l.from.network(), at, via)
	if err != nil {
		return nil, markIfDown(fmt.Errorf("cannot listen on %s: %w", at, cause(err)))
	}
	s, _ := l.from.socket(conn)
	switch group := net.UDPAddrFromAddrPort(at); {
	case !at.Addr().IsMulticast():
	case l.source.IsValid():
		err = s.JoinSourceSpecificGroup(via, group, &net.UDPAddr{IP: l.source.AsSlice()})
	default:
		err = s.JoinGroup(via, group)
	}
	if err != nil {
		conn.Close()
		return nil, markIfDown(fmt.Errorf("cannot join the group %s: %w", at.Addr(), cause(err)))
	}
	return conn, nil
}

// markIfDown makes an error an ErrDown if it is for want of an interface, an address or a route.
func markIfDown(err error) error {
	if isAny(err, downErrors) {
		return downError{err}
	}
	return err
}

func (l *Listener) read(group int, conn *net.UDPConn) {
	buffer := make([]byte, 1<<16)
	for {
		n, sender, err := conn.ReadFromUDPAddrPort(buffer)
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil:
			l.fail(err)
			return
		case IsFrom(l.source, sender.Addr()):
			l.hear(group, time.Now(), buffer[:n])
		}
	}
}

// IsFrom reports whether a sender is the wanted source. Any is, if that is not valid.
func IsFrom(source, sender netip.Addr) bool {
	return !source.IsValid() || source.WithZone("") == sender.Unmap().WithZone("")
}

// Leave stops hearing a group. A packet that has been read may still be passed on.
func (l *Listener) Leave(group int) {
	for _, conn := range l.joined[group] {
		conn.Close()
	}
	delete(l.joined, group)
}

// Wait returns once every group has been left, and its last packet passed on.
func (l *Listener) Wait() { l.readers.Wait() }
