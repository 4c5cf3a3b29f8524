package air_test

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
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

var (
	hours     = flag.Int("hours", 6, "how long the service of TestViewersPlayThroughHoursOfChanges runs")
	usageFile = flag.String("usage", "", "write the memory and the disk that it takes to this file")
)

func TestViewersPlayThroughHoursOfChanges(t *testing.T) {
	length := time.Duration(*hours) * time.Hour
	if testing.Short() {
		length /= 6
	}
	simulated(t, func(t *testing.T) {
		d := newDay(t)
		end := time.Now().Add(length)
		var viewers sync.WaitGroup
		var viewings atomic.Int64
		for i := range uint64(2) {
			h := newHome(t, &d.Switch, receive.Options{OnDemand: true, Trust: trust})
			d.homes = append(d.homes, h)
			viewers.Go(func() { viewings.Add(watchUntil(h, end, rand.New(rand.NewPCG(i, 3)))) })
		}
		d.homes = append(d.homes, newHome(t, &d.Switch, receive.Options{Follow: true}))
		usages := newUsageLog(t, *usageFile)
		for time.Now().Before(end) && !t.Failed() {
			next := time.Now().Add(2*dayEvery + time.Duration(d.rng.Int64N(int64(5*time.Minute))))
			d.change()
			time.Sleep(time.Until(next))
			d.checkLogs()
			usages.add(d)
		}
		viewers.Wait()

		t.Log(viewings.Load(), "viewings, through", d.counts)
		if !testing.Short() && (viewings.Load() < 50 || len(d.counts) < 6) {
			t.Error("too little happened")
		}
		for _, h := range d.homes[:2] {
			d.checkReceptions(h)
		}
	})
}

func newDay(t *testing.T) *day {
	d := &day{station: newStation(t, dayLink), rng: rand.New(rand.NewPCG(1, 2)), counts: map[string]int{}}
	d.Link.Outage = dayOutage
	d.Service.ReserveShare = 0.4
	d.Tap = withinRate(t, dayLink)
	d.start(d.file("Guide", "guide.xml", d.guide(), dayEvery), d.title("A"), d.title("B"), d.title("C"))
	return d
}

// checkLogs wants no trouble at the sender. It empties the logs, which would otherwise grow.
func (d *day) checkLogs() {
	for line := range strings.Lines(d.log.Take()) {
		if !strings.Contains(line, "level=INFO") && !strings.Contains(line, "is off the air until its rate is free") {
			d.t.Error(line)
		}
	}
	for _, h := range d.homes {
		h.log.Take()
	}
}

// checkReceptions wants no bad packet and no stall since the last call.
func (d *day) checkReceptions(h *home) {
	hasStalled := func(a receive.Arrival) bool { return a.Stalls > 0 }
	for _, got := range append(h.past, h.now().Reception()) {
		if got.Corrupt+got.Malformed+got.Untrusted > 0 || slices.ContainsFunc(got.Items, hasStalled) {
			d.t.Errorf("a receiver reports %+v", got)
		}
	}
	h.past = nil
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

// change makes one change, and counts it.
func (d *day) change() {
	before := slices.Clone(d.Items)
	some := 1 + d.rng.IntN(len(d.Items)-1)
	mayRestart := time.Since(d.restarted) > betweenRestarts
	switch choice := d.rng.IntN(6); {
	case choice == 0 && len(before) < 6:
		d.Items = append(d.Items, d.title(fmt.Sprint("N", d.made)))
		d.takeUp("additions", before)
	case choice == 1 && len(before) > 2:
		d.Items = slices.Delete(d.Items, some, some+1)
		d.takeUp("removals", before)
	case choice == 2:
		d.Items[some] = d.title(before[some].Name)
		d.takeUp("replacements", before)
	case choice == 3 && mayRestart:
		// A title has just been replaced, so the new sender must know of the old one.
		d.Items[some] = d.title(before[some].Name)
		d.takeUp("sender restarts", before)
		d.restarted = time.Now()
		d.restart(dayOutage/2 + time.Duration(d.rng.Int64N(int64(dayOutage/2))))
	case choice == 4 && mayRestart:
		d.counts["receiver restarts"]++
		d.restarted = time.Now()
		h := d.homes[d.rng.IntN(2)]
		h.restart(time.Duration(d.rng.Int64N(int64(dayOutage))))
		d.checkReceptions(h)
	default:
		d.counts["file changes"]++
		d.changeGuide()
	}
}

// takeUp plans the items, or goes back to those before if they do not fit.
func (d *day) takeUp(what string, before []media.Item) {
	if err := d.replan(); err != nil {
		if _, ok := errors.AsType[*plan.NoLayoutError](err); !ok {
			d.t.Error(err)
		}
		what = "refused"
		d.Items = before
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
