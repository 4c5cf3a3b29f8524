package link

import (
	"encoding/binary"
	"errors"
	"net"
	"net/netip"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// bind binds a socket to a unicast address, or to a group. Package net would bind a group's
// port on every address, where it also hears unicast, and groups that others have joined.
func bind(network string, at netip.AddrPort, via *net.Interface) (*net.UDPConn, error) {
	if !at.Addr().IsMulticast() {
		return net.ListenUDP(network, net.UDPAddrFromAddrPort(at))
	}
	family, level, option := unix.AF_INET, unix.IPPROTO_IP, unix.IP_MULTICAST_ALL
	var address unix.Sockaddr
	if at.Addr().Is4() {
		address = &unix.SockaddrInet4{Port: int(at.Port()), Addr: at.Addr().As4()}
	} else {
		group := &unix.SockaddrInet6{Port: int(at.Port()), Addr: at.Addr().As16()}
		if via != nil {
			group.ZoneId = uint32(via.Index)
		} else if at.Addr().IsLinkLocalMulticast() || at.Addr().IsInterfaceLocalMulticast() {
			group.Addr = [16]byte{} // such a group can be bound only on an interface
		}
		family, level, option = unix.AF_INET6, unix.IPPROTO_IPV6, unix.IPV6_MULTICAST_ALL
		address = group
	}
	fd, err := unix.Socket(family, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	file := os.NewFile(uintptr(fd), at.String())
	defer file.Close()
	_ = unix.SetsockoptInt(fd, level, option, 0) // an old kernel lacks it
	if err := errors.Join(unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_REUSEADDR, 1), unix.Bind(fd, address)); err != nil {
		return nil, err
	}
	conn, err := net.FilePacketConn(file)
	if err != nil {
		return nil, err
	}
	return conn.(*net.UDPConn), nil
}

// reportDrops has a write fail if the interface's queue is full. A write then also fails
// once for each ICMP error that an earlier packet met.
func reportDrops(conn *net.UDPConn, ipv4 bool) {
	if ipv4 {
		setOption(conn, unix.IPPROTO_IP, unix.IP_RECVERR, 1)
	} else {
		setOption(conn, unix.IPPROTO_IPV6, unix.IPV6_RECVERR, 1)
	}
}

// canSegment reports whether the kernel can cut one write into several datagrams.
func canSegment(conn *net.UDPConn) bool {
	return setOption(conn, unix.IPPROTO_UDP, unix.UDP_SEGMENT, 0)
}

func setOption(conn *net.UDPConn, level, option, value int) (known bool) {
	if raw, err := conn.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { known = unix.SetsockoptInt(int(fd), level, option, value) == nil })
	}
	return known
}

// segmentBy returns the control message that cuts a write into datagrams of a size.
func segmentBy(size int) []byte {
	b := make([]byte, unix.CmsgSpace(2))
	header := (*unix.Cmsghdr)(unsafe.Pointer(&b[0]))
	header.Level, header.Type = unix.IPPROTO_UDP, unix.UDP_SEGMENT
	header.SetLen(unix.CmsgLen(2))
	binary.NativeEndian.PutUint16(b[unix.CmsgLen(0):], uint16(size))
	return b
}
