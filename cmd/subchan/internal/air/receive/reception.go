package receive

import (
	"errors"
	"maps"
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

	// Untrusted counts the times that a directory came unsigned, or after a newer one.
	Untrusted int64 `json:"untrusted_directories"`
}

func (p *Packets) add(q Packets) {
	*p = Packets{
		p.Received + q.Received, p.Lost + q.Lost, p.Repaired + q.Repaired, p.Repeated + q.Repeated, p.Malformed + q.Malformed,
		p.Foreign + q.Foreign, p.Refused + q.Refused, p.Corrupt + q.Corrupt, p.Untrusted + q.Untrusted,
	}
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

	// Heard says whether the broadcast was, at all. Silent is how long it had not been by the
	// end, if that was long enough to report.
	Heard  bool    `json:"heard"`
	Silent float64 `json:"silent_seconds"`

	Packets

	elsewhere netip.AddrPort
}

// An Arrival is how one item came, in all its versions and viewings. Times count from the
// first packet that the receiver was listening for.
type Arrival struct {
	Name    string `json:"name"`
	Title   bool   `json:"title"`
	Objects int64  `json:"objects"`
	Missing int64  `json:"missing"`
	Bytes   int64  `json:"bytes"`

	// Promised is a title's wait or a file's deadline. Needed is the least that would
	// have done, for the objects that came, and Late counts those that took longer. Overdue
	// counts those of them that are still missing.
	Promised float64 `json:"promised_seconds"`
	Needed   float64 `json:"needed_seconds"`
	Late     int64   `json:"late"`
	Overdue  int64   `json:"overdue"`

	// Stalls counts the times that a player which started after the wait had to stop.
	Stalls int64 `json:"stalls"`

	// Opening is how long a title's preloaded opening took, if the receiver did not hold it yet.
	// OnDemand says that the figures count only as far as players asked.
	Opening  float64 `json:"opening_seconds"`
	OnDemand bool    `json:"on_demand"`
}

// maxHistory bounds the items that a reception remembers.
const maxHistory = 10_000

// A history is the arrivals of items, one for each name.
type history struct {
	arrivals []Arrival
	places   map[string]int
}

func (h *history) add(a Arrival) {
	i, known := h.places[a.Name]
	if !known {
		if h.places == nil {
			h.places = map[string]int{}
		}
		h.places[a.Name], h.arrivals = len(h.arrivals), append(h.arrivals, a)
		return
	}
	was := h.arrivals[i]
	a.Objects, a.Missing, a.Bytes, a.Needed = a.Objects+was.Objects, a.Missing+was.Missing, a.Bytes+was.Bytes, max(a.Needed, was.Needed)
	a.Late, a.Overdue, a.Stalls = a.Late+was.Late, a.Overdue+was.Overdue, a.Stalls+was.Stalls
	a.Opening = max(a.Opening, was.Opening)
	h.arrivals[i] = a
}

// trim drops the older half, if there are too many.
func (h *history) trim() {
	if all := h.arrivals; len(all) > maxHistory {
		*h = history{}
		for _, a := range all[maxHistory/2:] {
			h.add(a)
		}
	}
}

// tally moves an item's figures into the history.
func (r *Receiver) tally(it *item) {
	if a, ok := r.arrival(it); ok && !it.start.IsZero() && r.follows() {
		r.history.add(a)
		r.history.trim()
	}
}

// Reception returns the figures so far.
func (r *Receiver) Reception() Reception {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.catchUp()
	got := Reception{Packets: r.packets, Heard: r.confirmed, Unheard: r.unheard(), elsewhere: r.elsewhere}
	if r.silent && r.confirmed {
		got.Silent = r.now.Sub(r.heard).Seconds()
	}
	for _, s := range r.sessions {
		got.add(s.packets)
	}
	all := history{append([]Arrival{}, r.history.arrivals...), maps.Clone(r.history.places)}
	for _, it := range r.items() {
		if a, ok := r.arrival(it); ok && r.confirmed {
			all.add(a)
		}
	}
	got.Items = all.arrivals
	return got
}

// unheard counts the wanted items of which nothing is known but, at most, the name.
func (r *Receiver) unheard() (n int64) {
	switch {
	case !r.confirmed:
		return 1
	case r.directory != nil:
		for _, e := range r.directory.Entries {
			if e.Version == "" && r.asksFor(e.Name) {
				n++
			}
		}
		return n
	case r.knowsWantedItems():
		return 0
	case len(r.options.Items) == 0 && len(r.own.items) > 0:
		return r.own.items[0].Items - int64(len(r.own.items))
	}
	return 1
}

// arrival plays an item back, if it is being received. Each stall puts off all that follows.
// A receiver that follows the broadcast has no end by which to have everything, so it misses
// only what is overdue. A title on demand counts as far as its player has come.
func (r *Receiver) arrival(it *item) (a Arrival, ok bool) {
	s, v := it.session, it.viewing
	isComing := s.entry != nil && !s.entry.Start.IsZero() && len(r.options.Items) == 0
	if it.want != whole && v == nil || isComing {
		return a, false
	}
	a = Arrival{Name: it.Name, Title: it.Title, Promised: it.Due.Seconds(), OnDemand: v != nil}
	var start, step, needed time.Duration
	for toi, frozen := it.first, false; toi < it.end(); toi++ {
		o := s.objects[toi]
		if o != nil && o.item != nil {
			start, step = o.entry.Start, max(step, o.entry.Start-start)
		} else {
			start += step // with no entry, it is taken to be as late as any has been after another
		}
		has, wait := o != nil && (o.state == delivered || !o.came.IsZero()), time.Duration(0)
		if v != nil && (start > v.furthest || !has && !v.wants(start)) {
			continue
		}
		from, due := it.start.Add(start), it.Due
		if it.inOpening(toi) {
			from, due = s.start, it.OpeningDue
		}
		switch {
		case it.start.IsZero() || from.IsZero():
		case !has:
			wait = r.now.Sub(from)
		case !o.came.IsZero():
			wait = o.came.Sub(from)
		}
		if wait > due {
			a.Late++
		}
		plays := it.Title && !it.inOpening(toi) && !frozen
		if plays && wait > max(due, needed) {
			a.Stalls, frozen = a.Stalls+1, !has
		}
		switch {
		case has && it.inOpening(toi):
			a.Objects, a.Bytes = a.Objects+1, a.Bytes+o.entry.Length
			if !o.came.IsZero() && !it.start.IsZero() {
				a.Opening = max(a.Opening, o.came.Sub(it.start).Seconds())
			}
		case has:
			a.Objects, a.Bytes, needed = a.Objects+1, a.Bytes+o.entry.Length, max(needed, wait)
		case wait > due:
			a.Objects, a.Missing, a.Overdue = a.Objects+1, a.Missing+1, a.Overdue+1
		case !r.follows():
			a.Objects, a.Missing = a.Objects+1, a.Missing+1
		}
	}
	a.Needed = needed.Seconds()
	return a, true
}
