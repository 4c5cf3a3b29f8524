package receive

import (
	"errors"
	"net/netip"
	"time"

	"github.com/subchan/subchan/core/flute"
)

// Packets counts what a receiver was given.
type Packets struct {
	Received int64 `json:"packets"`

	// Lost goes by the gaps in the packets' numbers. Repaired counts the pages that were
	// rebuilt from repair pages, whether they were lost or had yet to come.
	Lost     int64 `json:"lost"`
	Repaired int64 `json:"repaired"`

	// These were skipped. A refused one did not fit the quota.
	Repeated  int64 `json:"repeated"`
	Malformed int64 `json:"malformed"`
	Foreign   int64 `json:"foreign"`
	Refused   int64 `json:"refused"`

	// Corrupt counts the times that an object failed its checksum.
	Corrupt int64 `json:"failed_checksums"`
}

func (p *Packets) refuse(err error) {
	if errors.Is(err, flute.ErrForeign) {
		p.Foreign++
	} else {
		p.Malformed++
	}
}

// A Reception is how a receiver has fared.
type Reception struct {
	Items []Arrival `json:"items"`

	// Unheard counts the wanted items of which not even the heading came.
	Unheard int64 `json:"unheard_items"`

	Packets

	elsewhere netip.AddrPort
}

// An Arrival is how one item came. Times count from the first packet of the broadcast.
type Arrival struct {
	Name    string `json:"name"`
	Title   bool   `json:"title"`
	Objects int64  `json:"objects"`
	Missing int64  `json:"missing"`
	Bytes   int64  `json:"bytes"`

	// Promised is a title's wait or a file's deadline. Needed is the least that would
	// have done, for the objects that came, and Late counts those that took longer.
	Promised float64 `json:"promised_seconds"`
	Needed   float64 `json:"needed_seconds"`
	Late     int64   `json:"late"`

	// Stalls counts the times that a player which started after the wait had to stop.
	Stalls int64 `json:"stalls"`
}

// Reception returns the figures so far.
func (r *Receiver) Reception() Reception {
	r.mu.Lock()
	defer r.mu.Unlock()
	got := Reception{Items: []Arrival{}, Unheard: 1, elsewhere: r.elsewhere}
	if s := r.own; s != nil {
		got.Packets = s.packets
		for _, it := range s.items {
			if it.wanted {
				got.Items = append(got.Items, s.arrival(it))
			}
		}
		if r.knowsWantedItems() {
			got.Unheard = 0
		} else if r.options.Item == "" && len(s.items) > 0 {
			got.Unheard = s.items[0].Items - int64(len(s.items))
		}
	} else {
		for _, s := range r.sessions {
			got.Received += s.packets.Received
			got.Malformed += s.packets.Malformed
			got.Foreign += s.packets.Foreign
		}
	}
	got.Received += r.strays.Received
	got.Malformed += r.strays.Malformed
	got.Foreign += r.strays.Foreign
	return got
}

// arrival plays an item back. Each stall puts off all that follows.
func (s *session) arrival(it *item) Arrival {
	a := Arrival{Name: it.Name, Title: it.Title, Objects: it.Objects, Missing: it.Objects - it.delivered, Promised: it.Due.Seconds()}
	var needed time.Duration
	for toi := it.first; toi < it.end(); toi++ {
		o := s.objects[toi]
		if o == nil || o.state != delivered {
			continue
		}
		wait := o.whole.Sub(s.start.Add(o.entry.Start))
		if wait > it.Due {
			a.Late++
		}
		if it.Title && wait > max(it.Due, needed) {
			a.Stalls++
		}
		a.Bytes, needed = a.Bytes+o.entry.Length, max(needed, wait)
	}
	a.Needed = needed.Seconds()
	return a
}
