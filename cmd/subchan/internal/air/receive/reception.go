package receive

import (
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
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
	p.Received += q.Received
	p.Lost += q.Lost
	p.Repaired += q.Repaired
	p.Repeated += q.Repeated
	p.Malformed += q.Malformed
	p.Foreign += q.Foreign
	p.Refused += q.Refused
	p.Corrupt += q.Corrupt
	p.Untrusted += q.Untrusted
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

	// Troubles says what was still wrong at the end, beyond being late.
	Troubles []string `json:"troubles,omitempty"`

	Packets

	// Elsewhere is another address that a capture has packets to, if there is one.
	Elsewhere netip.AddrPort `json:"-"`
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
		h.places[a.Name] = len(h.arrivals)
		h.arrivals = append(h.arrivals, a)
		return
	}
	was := h.arrivals[i]
	a.Objects += was.Objects
	a.Missing += was.Missing
	a.Bytes += was.Bytes
	a.Late += was.Late
	a.Overdue += was.Overdue
	a.Stalls += was.Stalls
	a.Needed = max(a.Needed, was.Needed)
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
func (r *Receiver) Reception() (got Reception) {
	r.do(func() { got = r.reception() })
	return got
}

func (r *Receiver) reception() Reception {
	got := Reception{Packets: r.packets, Heard: r.confirmed, Unheard: r.unheard(), Elsewhere: r.elsewhere}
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
	lasting := slices.DeleteFunc(r.itemHealths(), func(it ItemHealth) bool { return it.Condition == Overdue && all.isMissing(it.Name) })
	got.Troubles = slices.Sorted(maps.Values(r.troublesBySubject(lasting)))
	return got
}

func (h *history) isMissing(name string) bool {
	i, known := h.places[name]
	return known && h.arrivals[i].Missing > 0
}

// unheard counts the wanted items of which nothing is known but, at most, the name.
func (r *Receiver) unheard() (n int64) {
	if !r.confirmed {
		return 1
	}
	for _, e := range r.lineup.Entries {
		switch s := r.sessions[e.Session]; {
		case s == nil && e.Version == "" && !e.Empty && r.asksFor(e.Name):
			n++
		case s == nil || s.knowsAllItems() || r.knowsWantedItems():
		case len(r.options.Items) == 0 && len(s.items) > 0:
			n += s.items[0].Items - int64(len(s.items))
		default:
			n++
		}
	}
	return n
}

// Fault says what was late or missing, or "" if nothing was.
func (r Reception) Fault() string {
	var late, missing, objects int64
	for _, a := range r.Items {
		late += a.Late - a.Overdue
		missing += a.Missing
		objects += a.Objects
	}
	var faults []string
	switch {
	case !r.Heard || len(r.Items) == 0 && r.Unheard > 0:
		return "nothing was received"
	case r.Unheard > 0:
		faults = append(faults, "no table came for "+count(r.Unheard, "item"))
	}
	if missing > 0 {
		faults = append(faults, fmt.Sprintf("%d of %s had not come by the end", missing, count(objects, "file")))
	}
	if late > 0 {
		faults = append(faults, fmt.Sprintf("%d of %s came late", late, count(objects, "file")))
	}
	if r.Silent > 0 {
		faults = append(faults, "the broadcast was silent for the last "+air.Time(time.Duration(r.Silent*float64(time.Second))))
	}
	if len(r.Troubles) > 0 {
		faults = append(faults, "it ended with "+count(int64(len(r.Troubles)), "trouble"))
	}
	return strings.Join(faults, "; ")
}

func count(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

// arrival plays an item back, if it is being received. Each stall puts off all that follows.
// A receiver that follows the broadcast has no end by which to have everything, so it misses
// only what is overdue. A title on demand counts as far as its player has come.
func (r *Receiver) arrival(it *item) (a Arrival, ok bool) {
	s, v := it.session, it.viewing
	if it.want != whole && v == nil || !r.isAwaited(s) {
		return a, false
	}
	a = Arrival{Name: it.Name, Title: it.Title, Promised: it.Due.Seconds(), OnDemand: v != nil}
	var start, step, needed time.Duration
	for toi, frozen := it.first, false; toi < it.end(); toi++ {
		o := s.objects[toi]
		if o != nil && o.item != nil {
			step = max(step, o.entry.Start-start)
			start = o.entry.Start
		} else {
			start += step // with no entry, it is taken to be as late as any has been after another
		}
		has := o != nil && (o.state == delivered || !o.came.IsZero())
		var wait time.Duration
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
			a.Stalls++
			frozen = !has
		}
		switch {
		case has && it.inOpening(toi):
			a.Bytes += o.entry.Length
			if !o.came.IsZero() && !it.start.IsZero() {
				a.Opening = max(a.Opening, o.came.Sub(it.start).Seconds())
			}
		case has:
			a.Bytes += o.entry.Length
			needed = max(needed, wait)
		case wait > due:
			a.Missing++
			a.Overdue++
		case !r.follows():
			a.Missing++
		default:
			continue
		}
		a.Objects++
	}
	a.Needed = needed.Seconds()
	return a, true
}
