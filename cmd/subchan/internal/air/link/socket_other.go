//go:build !linux

package link

import (
	"net"
	"net/netip"
)

// bind binds a socket. For a group, that is its port on every address.
func bind(network string, at netip.AddrPort, _ *net.Interface) (*net.UDPConn, error) {
	return net.ListenUDP(network, net.UDPAddrFromAddrPort(at))
}

// reportDrops has nothing to do: only Linux must be asked.
func reportDrops(*net.UDPConn, bool) {}

func canSegment(*net.UDPConn) bool { return false }

func segmentBy(int) []byte { return nil }
