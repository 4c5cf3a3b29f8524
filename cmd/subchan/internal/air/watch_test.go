package air_test

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/airtest"
	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/cmd/subchan/internal/air/receive"
	"github.com/subchan/subchan/cmd/subchan/internal/air/send"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/sizing"
)

// These tests are of what the viewer's page is told, and of what is kept for it.

const (
	watchedSegments = 30
	watchedSize     = 20_000
	watchedBytes    = watchedSegments * watchedSize

	// turn is how often a page asks.
	turn = 200 * time.Millisecond
)

func (s *station) watched(name string) media.Item {
	return airtest.Title(s.t, s.dir, name, name, watchedSegments, watchedSize, segment)
}

// A page does with a receiver what the viewer's page does.
type page struct {
	*home
	name  string
	title receive.Title
	seen  map[receive.Prospect]bool
}

func (h *home) page(name, title string) *page {
	p := &page{home: h, name: name, seen: map[receive.Prospect]bool{}}
	h.until("the title is listed", func(status receive.Status) bool {
		for _, it := range status.Items {
			if it.Name == title {
				p.title = receive.Title{Name: title, Session: it.Session}
			}
		}
		return p.title.Name != ""
	})
	return p
}

func (p *page) outlook(index int) receive.Outlook {
	o := p.now().Watch(p.name, p.title, time.Duration(index)*segment)
	p.seen[o.Prospect] = true
	return o
}

// await waits until a segment is ready, which must be by every time that was promised meanwhile.
// It returns how long that took.
func (p *page) await(index int) time.Duration {
	p.t.Helper()
	start := time.Now()
	promised := start.Add(time.Hour)
	for o := p.outlook(index); o.Prospect != receive.Ready; o = p.outlook(index) {
		if time.Now().After(promised) || o.Prospect == receive.Never {
			p.t.Fatalf("segment %d was promised after %v, and after %v it is %+v", index, promised.Sub(start), time.Since(start), o)
		}
		if o.ReadyIn != nil {
			if at := time.Now().Add(time.Duration(*o.ReadyIn*float64(time.Second)) + time.Millisecond); at.Before(promised) {
				promised = at
			}
		}
		time.Sleep(turn)
	}
	return time.Since(start)
}

func (p *page) has(index int) bool {
	f, err := p.now().OpenHeld(p.title, fmt.Sprint(index, ".ts"))
	if err != nil {
		return false
	}
	defer f.Close()
	got, err := io.ReadAll(f)
	return err == nil && bytes.Equal(got, airtest.Segment(p.title.Name, index, watchedSize))
}

// play waits for one segment and plays on up to another. It returns how often it was held up.
func (p *page) play(from, to int) (stalls int) {
	p.t.Helper()
	p.await(from)
	for i := from; i < to; i++ {
		if !p.has(i) {
			stalls++
			p.await(i)
		}
		if !p.has(i) {
			p.t.Fatalf("segment %d is said to be ready, but is not here", i)
		}
		for played := time.Duration(0); played < segment; played += time.Second {
			p.now().Watch(p.name, p.title, time.Duration(i)*segment+played)
			time.Sleep(time.Second)
		}
	}
	return stalls
}

func (p *page) pause(index int, length time.Duration) {
	for end := time.Now().Add(length); time.Now().Before(end); time.Sleep(time.Minute) {
		p.outlook(index)
	}
}

func TestACountdownIsNeverTooEarly(t *testing.T) {
	for name, start := range map[string]func(*station){
		"a service":    func(s *station) { s.start(s.watched("Film")) },
		"a plain plan": func(s *station) { s.broadcast(s.watched("Film"), send.Options{}) },
		"little storage": func(s *station) {
			s.Receiver.Storage.Share = 0.25
			s.start(s.watched("Film"))
		},
		"few tuners": func(s *station) {
			s.Receiver.Bandwidth = 100_000
			s.Receiver.Tuners = 2
			s.start(s.watched("Film"))
		},
		"a preloaded opening": func(s *station) {
			film := s.watched("Film")
			film.Preload = 3 * segment
			film.MaxWait = sizing.NoWait
			s.start(film)
		},
	} {
		for seed := range uint64(3) {
			t.Run(fmt.Sprint(name, " ", seed), func(t *testing.T) {
				simulated(t, func(t *testing.T) {
					s := newStation(t, 200_000)
					start(s)
					rng := rand.New(rand.NewPCG(seed, 1))
					time.Sleep(time.Duration(rng.Int64N(int64(time.Minute))))
					p := newHome(t, &s.Switch, receive.Options{OnDemand: true}).page("tab", "Film")
					if stalls := p.play(0, 2); stalls > 0 {
						t.Errorf("it stalled %d times at the beginning", stalls)
					}
					for i := range 6 {
						if i%3 == 1 {
							p.restart(5 * time.Second)
						}
						from := rng.IntN(watchedSegments - 3)
						p.play(from, from+3)
					}
					if !p.seen[receive.Scheduled] || p.seen[receive.Missed] {
						t.Errorf("the page was told %v", p.seen)
					}
				})
			})
		}
	}
}

func TestAViewerIsToldOfABreakAndOfLoss(t *testing.T) {
	for name, tuners := range map[string]int{"every channel": 0, "few tuners": 2} {
		t.Run(name, func(t *testing.T) {
			simulated(t, func(t *testing.T) {
				s := newStation(t, 200_000)
				if tuners > 0 {
					s.Receiver.Bandwidth = 100_000
					s.Receiver.Tuners = tuners
				}
				var isLosing atomic.Bool
				s.Tap = func(d *link.Datagram) bool { return !isLosing.Load() || !bytes.Contains(d.Payload, []byte("Film 5;")) }
				s.start(s.watched("Film"))
				p := newHome(t, &s.Switch, receive.Options{OnDemand: true}).page("tab", "Film")
				p.play(0, 1)
				s.stop()
				time.Sleep(time.Minute)
				if o := p.outlook(20); o.Prospect != receive.Unheard || o.ReadyIn != nil || o.IsHeld || o.SeekTo < segment.Seconds() {
					t.Errorf("with the sender off, %+v", o)
				}
				s.restart(0)
				p.play(20, 22)

				// A segment that is lost in its turn comes in the next.
				isLosing.Store(true)
				other := newHome(t, &s.Switch, receive.Options{OnDemand: true}).page("tab", "Film")
				other.until("it is missed", func(receive.Status) bool { return other.outlook(5).Prospect == receive.Missed })
				isLosing.Store(false)
				other.play(5, 6)
			})
		})
	}
}

func TestNothingIsDiscardedWhileThereIsRoom(t *testing.T) {
	simulated(t, func(t *testing.T) {
		s := newStation(t, 400_000)
		s.start(s.watched("Film"), s.watched("Other"))
		h := newHome(t, &s.Switch, receive.Options{OnDemand: true})
		p := h.page("first", "Film")
		p.play(0, 2)
		h.page("second", "Other").play(0, 2)
		p.pause(2, 10*time.Minute)
		if wait := p.await(2); wait > 0 || p.play(2, watchedSegments) > 0 {
			t.Errorf("after a pause it waits %v, or stalls", wait)
		}

		time.Sleep(time.Hour) // with no page open
		h.restart(0)
		time.Sleep(time.Minute)
		if o := p.outlook(0); o.Prospect != receive.Ready || o.SeekTo != (watchedSegments*segment).Seconds() {
			t.Errorf("one who comes back is told %+v", o)
		}
	})
}

func TestASmallQuotaGoesToWhatIsPlayedNext(t *testing.T) {
	simulated(t, func(t *testing.T) {
		const quota = watchedBytes * 3 / 4
		s := newStation(t, 400_000)
		s.start(s.watched("Film"), s.watched("Other"), s.file("Guide", "guide.xml", []byte("old"), every))
		h := newHome(t, &s.Switch, receive.Options{OnDemand: true, Quota: quota})
		for _, title := range []string{"Film", "Other"} {
			p := h.page("tab", title)
			p.play(0, watchedSegments)
			if held := h.now().Status().HeldBytes; held > quota || held < quota*3/4 {
				t.Errorf("it holds %d bytes of %d", held, quota)
			}
			p.play(1, 5)
		}
		s.write("guide.xml", airtest.Noise(3000))
		time.Sleep(2 * every)
		if h.read("Guide/guide.xml") != string(airtest.Noise(3000)) {
			t.Error("the guide is not updated")
		}
		expect(t, &h.log, "--quota is full")
	})
}

func TestAViewerIsToldOfASegmentThatIsTooLargeForTheQuota(t *testing.T) {
	simulated(t, func(t *testing.T) {
		s := newStation(t, 400_000)
		s.start(s.watched("Film"))
		p := newHome(t, &s.Switch, receive.Options{OnDemand: true, Quota: watchedSize * 3 / 2}).page("tab", "Film")
		p.pause(0, time.Minute)
		if o := p.outlook(0); o.Prospect != receive.Full || !strings.Contains(p.troubles(), "does not fit the quota") {
			t.Errorf("the page is told %+v, and the operator %q", o, p.troubles())
		}
	})
}

func TestAHeldTitleThatIsDeletedIsReceivedAgain(t *testing.T) {
	needRemovableFolders(t)
	simulated(t, func(t *testing.T) {
		s := newStation(t, 400_000)
		s.start(s.watched("Film"))
		h := newHome(t, &s.Switch, receive.Options{OnDemand: true})
		p := h.page("tab", "Film")
		p.play(0, 3)

		// The whole folder goes while the title is half here.
		settle()
		airtest.Check(t, os.RemoveAll(h.options.Dir))
		time.Sleep(5 * time.Second)
		if stalls, got := p.play(0, watchedSegments), h.now().Reception(); stalls > 0 || got.Corrupt > 0 {
			t.Errorf("the page stalled %d times: %+v", stalls, got)
		}

		// Then only the title's files go, as when old temporary files are cleaned up.
		sessions := filepath.Join(h.options.Dir, ".subchan/1/sessions")
		settle()
		airtest.Check(t, os.RemoveAll(sessions))
		if p.has(0) || p.outlook(0).Prospect == receive.Ready {
			t.Error("what has been deleted is said to be ready")
		}
		if stalls := p.play(0, watchedSegments); stalls > 0 {
			t.Errorf("the page stalled %d times", stalls)
		}
		settle()
		airtest.Check(t, os.RemoveAll(sessions))
		if _, id := h.play("Film", segment); id != "Film" {
			t.Errorf("another player got %q", id)
		}
		expect(t, &h.log, "has been made again", "has been deleted, and is being received again")
	})
}

func TestASecondTitleWaitsForALimitedLink(t *testing.T) {
	simulated(t, func(t *testing.T) {
		s := newStation(t, 400_000)
		s.Receiver.Bandwidth = 110_000
		s.Receiver.Tuners = 2
		s.start(s.watched("A"), s.watched("B"), s.watched("C"))
		h := newHome(t, &s.Switch, receive.Options{OnDemand: true})

		// A viewer who turns to another title does not wait for the one that was left.
		h.page("first", "C").play(0, 1)
		first := h.page("first", "A")
		if wait, most := first.await(0), s.plan.Items[0].Wait()+5*time.Second; wait > most {
			t.Errorf("the wait is %v; want at most %v", wait, most)
		}
		stalls := make(chan int)
		go func() { stalls <- first.play(0, watchedSegments) }()
		second := h.page("second", "B")
		second.play(0, 3)
		if n := <-stalls; n > 0 || !second.seen[receive.Behind] {
			t.Errorf("the first viewer stalled %d times, and the second was told %v", n, second.seen)
		}
	})
}

func TestWhatWillNeverComeIsSaidSo(t *testing.T) {
	simulated(t, func(t *testing.T) {
		s := newStation(t, 400_000)
		s.Receiver.Storage.Share = 0.25
		s.start(s.watched("Film"), s.watched("Other"))
		h := newHome(t, &s.Switch, receive.Options{OnDemand: true})
		p := h.page("tab", "Film")
		p.play(0, 15)
		s.Items = s.Items[1:]
		airtest.Check(t, s.replan())
		p.play(15, 18)
		if o := p.outlook(2); o.Prospect != receive.Never {
			t.Errorf("of what was freed of a leaving title, %+v", o)
		}
		if stalls := p.play(18, watchedSegments); stalls > 0 {
			t.Errorf("after the seek was refused, it stalled %d times", stalls)
		}
		p.pause(watchedSegments-1, 10*time.Minute)
		if wait := p.await(watchedSegments - 2); wait > 0 {
			t.Errorf("what is held of a title that has left takes %v", wait)
		}
		time.Sleep(10 * time.Minute)
		if held := h.now().Status().HeldBytes; p.outlook(watchedSegments-2).Prospect != receive.Never || held > 0 {
			t.Errorf("long after its last viewer, %d bytes are held", held)
		}
	})
}

func TestWholeTitlesAreStoredAsFarAsTheQuotaAllows(t *testing.T) {
	for name, bandwidth := range map[string]int64{"all at once": 0, "one at a time": 110_000} {
		t.Run(name, func(t *testing.T) {
			simulated(t, func(t *testing.T) {
				const quota = watchedBytes * 5 / 2
				s := newStation(t, 600_000)
				s.Receiver.Bandwidth = bandwidth
				s.start(s.watched("A"), s.watched("B"), s.watched("C"))
				h := newHome(t, &s.Switch, receive.Options{OnDemand: true, Store: true, Quota: quota})
				holds := func(want string) {
					t.Helper()
					time.Sleep(15 * time.Minute)
					status := h.now().Status()
					got := ""
					for _, it := range status.Items {
						if it.IsHeld {
							got += it.Name
						}
					}
					if got != want || status.Groups != 1 || status.HeldBytes > quota {
						t.Errorf("it holds %q in %d bytes, and is in %d groups; want %q", got, status.HeldBytes, status.Groups, want)
					}
				}
				holds("AB")
				expect(t, &h.log, `\"C\" is not stored whole`)
				h.restart(0)
				if wait := h.page("tab", "A").await(25); wait > time.Second {
					t.Errorf("a stored title waits %v", wait)
				}
				holds("AB")

				// A title that is watched takes the room of the one that was not.
				if stalls := h.page("tab", "C").play(0, watchedSegments); stalls > 0 {
					t.Errorf("it stalled %d times", stalls)
				}
				holds("AC")
				s.Items = s.Items[1:]
				airtest.Check(t, s.replan())
				holds("BC")
			})
		})
	}
}
