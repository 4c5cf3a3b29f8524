package air_test

import (
	"bytes"
	"fmt"
	"sync/atomic"
	"testing"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/cmd/subchan/internal/air/receive"
)

func TestEveryVersionOfAFileSurvivesABreak(t *testing.T) {
	for _, size := range []int{1, 5000, roomForBreaks / 2, roomForBreaks} {
		t.Run(fmt.Sprint(size), func(t *testing.T) { simulated(t, breakAVersion(size)) })
	}
}

const roomForBreaks = 400_000

func breakAVersion(size int) func(*testing.T) {
	const room, period, outage = roomForBreaks, time.Minute, 5 * time.Second
	return func(t *testing.T) {
		s := newStation(t, 0)
		s.Link.Outage = outage
		guide := s.file("Guide", "guide.xml", []byte("first"), period)
		guide.MaxSize = room
		var isBroken atomic.Bool
		s.Tap = func(*link.Datagram) bool { return !isBroken.Load() }
		s.start(guide)
		if rate := s.plan.Items[0].Bandwidth; float64(rate) > 1.5*8*room/period.Seconds() {
			t.Errorf("it takes %d bit/s", rate)
		}
		want := bytes.Repeat([]byte{byte(size)}, size)
		s.write("guide.xml", want)
		time.Sleep(2 * period)
		directory := 2 * s.plan.DirectoryPeriod() // which a receiver must hear first
		for from := directory; from < period; from += 2 * outage / 3 {
			h := newHome(t, &s.Switch, receive.Options{Follow: true})
			time.Sleep(from)
			isBroken.Store(true)
			time.Sleep(outage)
			isBroken.Store(false)
			time.Sleep(max(0, directory+period-from-outage))
			if h.read("Guide/guide.xml") != string(want) {
				t.Errorf("a version of %d bytes is late after a break at %v", size, from)
			}
			h.now().Close()
		}
	}
}
