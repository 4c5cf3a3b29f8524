// Package link carries UDP datagrams, over the network or in a capture file.
package link

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
	"net"
	"net/netip"
	"strings"
	"time"
)

// A Datagram is a UDP payload, where it goes, and when.
type Datagram struct {
	At      time.Time
	From    netip.Addr // set only by a CaptureReader
	To      netip.AddrPort
	Payload []byte
}

// WireSize returns the datagram's bytes with its IP and UDP headers.
func (d Datagram) WireSize() int {
	if d.To.Addr().Is4() {
		return 20 + 8 + len(d.Payload)
	}
	return 40 + 8 + len(d.Payload)
}

// An Address is where a broadcast is. Repair symbols go to the next port. A service or a
// limited receiver also uses the multicast groups that follow, which count from 0 here.
type Address struct{ netip.AddrPort }

// ParseAddress reads an IP address, or localhost, and a port.
func ParseAddress(text string) (Address, error) {
	literal := text
	if port, ok := strings.CutPrefix(text, "localhost:"); ok {
		literal = "127.0.0.1:" + port
	}
	a, err := netip.ParseAddrPort(literal)
	switch {
	case err != nil:
		return Address{}, fmt.Errorf("%.60q is not an IP address and a port, such as 239.1.1.1:5004 or [::1]:5004", text)
	case a.Port() == 0 || a.Port() == math.MaxUint16:
		return Address{}, fmt.Errorf("the port is %d, but must be from 1 to 65534, since repair pages take the next", a.Port())
	}
	return Address{netip.AddrPortFrom(a.Addr().Unmap(), a.Port())}, nil
}

// ParseSource reads the IP address of a sender to this address.
func (a Address) ParseSource(text string) (netip.Addr, error) {
	source, err := netip.ParseAddr(text)
	source = source.Unmap()
	if err != nil || source.IsMulticast() || source.IsUnspecified() || source.Is4() != a.Addr().Is4() {
		return source, fmt.Errorf("%.60q is not the IP address of a machine that could send to %s", text, a.Addr())
	}
	return source, nil
}

// Of returns where a group's source or repair packets go. At a unicast address all
// groups are one.
func (a Address) Of(group int, repair bool) netip.AddrPort {
	if !a.Addr().IsMulticast() {
		group = 0
	}
	be := binary.BigEndian
	ip := a.Addr().As16()
	port := a.Port()
	low, carry := bits.Add64(be.Uint64(ip[8:]), uint64(group), 0)
	be.PutUint64(ip[8:], low)
	be.PutUint64(ip[:8], be.Uint64(ip[:8])+carry)
	if repair {
		port++
	}
	return netip.AddrPortFrom(netip.AddrFrom16(ip).Unmap().WithZone(a.Addr().Zone()), port)
}

// Group is the inverse of Of, and reports whether any group goes there. An unspecified
// address, such as 0.0.0.0, stands for every unicast address.
func (a Address) Group(to netip.AddrPort) (group int, ok bool) {
	ours, theirs := a.Addr().As16(), to.Addr().As16()
	if a.Addr().IsMulticast() {
		group = int(binary.BigEndian.Uint16(theirs[14:]) - binary.BigEndian.Uint16(ours[14:]))
	}
	return group, to.Port()-a.Port() <= 1 && (a.Of(group, false).Addr().As16() == theirs || a.Addr().IsUnspecified() && !to.Addr().IsMulticast())
}

// IsSourceSpecific reports whether routers forward the group only to a receiver that
// names its source: 232/8 and ff3x::/32 (RFC 4607).
func (a Address) IsSourceSpecific() bool {
	ip := a.Addr().AsSlice()
	return a.Addr().Is4() && ip[0] == 232 || a.Addr().Is6() && binary.BigEndian.Uint32(ip)&0xfff0ffff == 0xff300000
}

// HasGroups reports whether so many multicast groups count up from the address.
func (a Address) HasGroups(n int) bool {
	return a.Addr().IsMulticast() && a.Of(n-1, false).Addr().IsMulticast()
}

func (a Address) network() string {
	if a.Addr().Is4() {
		return "udp4"
	}
	return "udp6"
}

// device returns the network interface of that name, or else of the address's zone.
// If there is neither it returns nil, which leaves the choice to the routing table.
func (a Address) device(name string) (*net.Interface, error) {
	switch {
	case !a.Addr().IsMulticast() && name != "":
		return nil, fmt.Errorf("an interface can be chosen only for a multicast address, which %s is not", a.Addr())
	case !a.Addr().IsMulticast() || name == "" && a.Addr().Zone() == "":
		return nil, nil
	case name == "":
		name = a.Addr().Zone()
	}
	device, err := net.InterfaceByName(name)
	if err != nil {
		return nil, downError{fmt.Errorf("this machine has no network interface %.40q", name)}
	}
	return device, nil
}

// A downError is an ErrDown in other words.
type downError struct{ error }

func (downError) Is(target error) bool { return target == ErrDown }
