// Package flute says how items go on the wire as FLUTE version 1 (RFC 3926): which
// pages they become, and what their packets and file tables hold.
//
// It works from an item's description alone, so a planner can count every byte that
// a sender will send without reading the media.
package flute

import (
	"fmt"
	"time"
)

const (
	mtu = 1500

	// A packet is counted with an IPv6 header, which is the longer.
	ipAndUDP = 40 + 8

	// maxDatagram is the largest UDP payload that IPv4 carries.
	maxDatagram = 65535 - 20 - 8

	// minPageSize holds a file table with one entry, if its names are short.
	minPageSize = 448

	// MaxLoss is the largest share of lost packets that can be planned for.
	MaxLoss = 0.5
)

// A Profile holds the choices that shape a broadcast's packets.
type Profile struct {
	// PageSize is the symbol length: the bytes of an object that one packet carries.
	PageSize int64

	// Loss is the share of packets, lost independently, that repair pages make up for.
	Loss float64

	// Limited says that a receiver takes only some of the channels at once.
	Limited bool

	// LeaveTime is how long such a receiver pauses between two channels.
	LeaveTime time.Duration

	// LimitsStorage says that a receiver may hold only part of a title.
	LimitsStorage bool

	// Outage is the longest break that repair pages make up for. How many that takes depends
	// on the wait, so Pack only leaves room in the file tables for their number.
	Outage time.Duration
}

// HasRepair reports whether objects may have repair pages.
func (p Profile) HasRepair() bool { return p.Loss > 0 || p.Outage > 0 }

// DefaultPageSize returns the largest page whose packets fit a 1500-byte MTU.
//
// Deprecated: Use Profile.DefaultPageSize.
func DefaultPageSize(loss float64, limited bool) int64 {
	return Profile{Loss: loss, Limited: limited}.DefaultPageSize()
}

// DefaultPageSize returns the largest page whose packets fit a 1500-byte MTU.
func (p Profile) DefaultPageSize() int64 { return p.largestPage(mtu - ipAndUDP) }

// largestPage returns the largest page whose packets fit a UDP payload.
func (p Profile) largestPage(payload int64) int64 {
	size := payload - p.header()
	if p.HasRepair() {
		size -= size % repairUnit
	}
	return size
}

// Validate reports a page size or a loss that packets cannot be made for.
func (p Profile) Validate() error {
	switch most := p.largestPage(maxDatagram); {
	case !(p.Loss >= 0 && p.Loss <= MaxLoss):
		return fmt.Errorf("loss is %g%%, but must be from 0 to %g%%", 100*p.Loss, 100*MaxLoss)
	case p.PageSize < minPageSize:
		return fmt.Errorf("a page of %d bytes is too small for an entry of a FLUTE file table; "+
			"use %d or more", p.PageSize, minPageSize)
	case p.PageSize > most:
		return fmt.Errorf("a page of %d bytes is too large for a UDP packet; use %d or fewer",
			p.PageSize, most)
	}
	return nil
}

// Overhead returns the bytes that a slot has on the wire beyond PageSize: the IPv6,
// UDP, LCT and FEC headers, and what a repair symbol is longer than a page. No packet
// is longer than a slot.
func (p Profile) Overhead() int64 {
	overhead := ipAndUDP + p.header()
	if p.HasRepair() {
		overhead += RepairSize(p.PageSize) - p.PageSize
	}
	return overhead
}

// header returns the bytes of a UDP payload that come before its symbol.
func (p Profile) header() int64 {
	if p.Limited {
		return baseHeader + tuningHeader
	}
	return baseHeader
}
