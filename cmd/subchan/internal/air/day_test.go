package air_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/airtest"
	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/cmd/subchan/internal/air/receive"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
)

// The service is slow and small, so that a day of it is only some 100,000 packets.
const (
	dayLink    = 16_000
	daySegment = time.Minute
	dayEvery   = 90 * time.Second
	dayOutage  = 5 * time.Second

	// A plan makes up for one break in a viewing, so restarts are further apart than that.
	betweenRestarts = 20 * time.Minute
)

// A day is the random changes to a service, and its viewers.
type day struct {
	*station
	rng    *rand.Rand
	homes  []*home
	counts map[string]int

	made      int // titles, and versions of the guide
	restarted time.Time
}

func TestADayOfService(t *testing.T) {
	length := 24 * time.Hour
	if testing.Short() {
		length = 3 * time.Hour
	}
	synctest.Test(t, func(t *testing.T) { // alone, since it measures the process
		d := &day{station: newStation(t, dayLink), rng: rand.New(rand.NewPCG(1, 2)), counts: map[string]int{}}
		d.Link.Outage, d.Service.ReserveShare, d.Tap = dayOutage, 0.4, withinRate(t, dayLink)
		d.start(d.file("Guide", "guide.xml", d.guide(), dayEvery), d.title("A"), d.title("B"), d.title("C"))

		end := time.Now().Add(length)
		var viewers sync.WaitGroup
		var viewings atomic.Int64
		for i := range uint64(2) {
			h := newHome(t, &d.Switch, receive.Options{OnDemand: true, Trust: trust})
			d.homes = append(d.homes, h)
			viewers.Go(func() { viewings.Add(watchUntil(h, end, rand.New(rand.NewPCG(i, 3)))) })
		}
		var usages []usage
		for time.Now().Before(end) && !t.Failed() {
			next := time.Now().Add(2*dayEvery + time.Duration(d.rng.Int64N(int64(5*time.Minute))))
			d.change()
			time.Sleep(time.Until(next))
			usages = append(usages, d.usage())
		}
		viewers.Wait()

		t.Log(viewings.Load(), "viewings, through", d.counts)
		if changes := len(usages) - d.counts["refused"]; !testing.Short() && (changes < 200 || viewings.Load() < 100 || len(d.counts) < 6) {
			t.Errorf("there were only %d changes and %d viewings", changes, viewings.Load())
		}
		early, late := most(usages[:len(usages)/2]), most(usages[len(usages)/2:])
		if !testing.Short() && (late.heap > early.heap+1<<20 || late.disk > 3*early.disk/2 || late.entries > 3*early.entries/2 || late.open > 3*early.open/2) {
			t.Errorf("the most in use grew from %+v to %+v", early, late)
		}
		for _, h := range d.homes {
			for _, got := range append(h.past, h.now().Reception()) {
				if got.Corrupt+got.Malformed+got.Untrusted > 0 || slices.ContainsFunc(got.Items, func(a receive.Arrival) bool { return a.Stalls > 0 }) {
					t.Errorf("a receiver reports %+v", got)
				}
			}
		}
		for line := range strings.Lines(d.log.String()) {
			if !strings.Contains(line, "level=INFO") && !strings.Contains(line, "is off the air until its rate is free") {
				t.Error(line)
			}
		}
	})
}

// withinRate checks that no packet starts before the last has left the link.
func withinRate(t *testing.T, bandwidth int) func(*link.Datagram) bool {
	var free time.Time
	return func(d *link.Datagram) bool {
		if now := time.Now(); now.Before(free.Add(-time.Microsecond)) {
			t.Errorf("a packet leaves at %v, but the link is busy until %v", now, free)
		}
		free = time.Now().Add(time.Duration(8 * d.WireSize() * int(time.Second) / bandwidth))
		return true
	}
}

// watchUntil has one viewer after another play whatever is listed, and counts them.
func watchUntil(h *home, end time.Time, rng *rand.Rand) (viewings int64) {
	for ; time.Now().Before(end) && !h.t.Failed(); time.Sleep(time.Duration(rng.Int64N(int64(2 * time.Minute)))) {
		titles := slices.DeleteFunc(h.now().Status().Items, func(it receive.ItemStatus) bool { return !it.Title || it.State != "on-air" })
		if len(titles) == 0 {
			continue
		}
		title := titles[rng.IntN(len(titles))]
		wait, id := h.play(title.Name, daySegment)
		// The wait counts from the first packet, which is some seconds away on so slow a link.
		if id == "" || wait.Seconds() > title.Wait+30 {
			h.t.Errorf("at %v, %+v played %q after %v", time.Now(), title, id, wait)
		}
		viewings++
	}
	return viewings
}

func (d *day) title(name string) media.Item {
	d.made++
	return airtest.Title(d.t, d.dir, name, fmt.Sprint("t", d.made), 4+d.rng.IntN(4), 1000+d.rng.IntN(3000), daySegment)
}

func (d *day) guide() []byte {
	d.made++
	return airtest.Segment("guide", d.made, 100+d.rng.IntN(2900))
}

func (d *day) change() {
	items, some := slices.Clone(d.Items), 1+d.rng.IntN(len(d.Items)-1)
	var what string
	switch choice, mayRestart := d.rng.IntN(6), time.Since(d.restarted) > betweenRestarts; {
	case choice == 0 && len(items) < 6:
		what, d.Items = "additions", append(d.Items, d.title(fmt.Sprint("N", d.made)))
	case choice == 1 && len(items) > 2:
		what, d.Items = "removals", slices.Delete(slices.Clone(items), some, some+1)
	case choice == 2:
		what, d.Items[some] = "replacements", d.title(items[some].Name)
	case choice == 3 && mayRestart:
		// A title has just been replaced, so the new sender must know of the old one.
		d.Items[some] = d.title(items[some].Name)
		if d.replan() != nil {
			d.Items = items
		}
		d.counts["sender restarts"], d.restarted = d.counts["sender restarts"]+1, time.Now()
		d.restart(dayOutage/2 + time.Duration(d.rng.Int64N(int64(dayOutage/2))))
		return
	case choice == 4 && mayRestart:
		d.counts["receiver restarts"], d.restarted = d.counts["receiver restarts"]+1, time.Now()
		d.homes[d.rng.IntN(len(d.homes))].restart(time.Duration(d.rng.Int64N(int64(dayOutage))))
		return
	default:
		d.counts["file changes"]++
		d.changeGuide()
		return
	}
	if err := d.replan(); err != nil {
		if _, ok := errors.AsType[*plan.NoLayoutError](err); !ok {
			d.t.Error(err)
		}
		what, d.Items = "refused", items
	}
	d.counts[what]++
}

func (d *day) changeGuide() {
	guide := d.guide()
	d.write("guide.xml", guide)
	d.Items[0].Size = int64(len(guide))
	time.Sleep(2 * dayEvery)
	for _, h := range d.homes {
		if got, _, _ := h.get("/Guide/guide.xml"); string(got) != string(guide) || h.read("Guide/guide.xml") != string(guide) {
			d.t.Errorf("at %v the guide is %.20q, and not %.20q", time.Now(), got, guide)
		}
	}
}

type usage struct{ heap, disk, entries, open int64 }

func (d *day) usage() (u usage) {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	open, _ := os.ReadDir("/proc/self/fd") // where there is such a list
	u.heap, u.open = int64(stats.HeapAlloc), int64(len(open))
	for _, h := range d.homes {
		size, entries := h.disk()
		u.disk, u.entries = u.disk+size, u.entries+entries
	}
	return u
}

func most(usages []usage) (m usage) {
	for _, u := range usages {
		m = usage{max(m.heap, u.heap), max(m.disk, u.disk), max(m.entries, u.entries), max(m.open, u.open)}
	}
	return m
}
