package air_test

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"encoding/binary"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/airtest"
	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/cmd/subchan/internal/air/receive"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
)

const (
	segment = 4 * time.Second
	every   = 4 * time.Second
)

func simulated(t *testing.T, test func(*testing.T)) {
	t.Parallel()
	synctest.Test(t, test)
}

func (s *station) film(name, id string) media.Item {
	return airtest.Title(s.t, s.dir, name, id, 30, 5000, segment)
}

func expect(t *testing.T, log *airtest.Log, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if !strings.Contains(log.String(), text) {
			t.Errorf("the log lacks %q:\n%s", text, log)
		}
	}
}

func TestAReplacedTitlePlaysOnAndTheNewOneWaitsForItsRate(t *testing.T) {
	simulated(t, func(t *testing.T) {
		s := newStation(t, 30_000) // so little that the last segment takes nearly all of its time
		s.Tap = withinRate(t, 30_000)
		s.start(s.film("Film", "old"))
		early, late := newHome(t, &s.Switch, receive.Options{OnDemand: true}), newHome(t, &s.Switch, receive.Options{OnDemand: true})
		var viewer sync.WaitGroup
		viewer.Go(func() {
			if _, id := early.play("Film", segment); id != "old" {
				t.Errorf("the early viewer got %q", id)
			}
		})
		early.until("the viewer is waiting", func(status receive.Status) bool { return len(status.Items) > 0 && status.Items[0].Countdown != nil })
		s.Items[0] = s.film("Film", "new")
		airtest.Check(t, s.replan())
		time.Sleep(time.Minute)
		if _, id := late.play("Film", segment); id != "" {
			t.Errorf("while one version leaves and the other waits, a viewer got %q", id)
		}
		viewer.Wait()
		time.Sleep(time.Minute)
		for _, h := range []*home{early, late} {
			if _, id := h.play("Film", segment); id != "new" {
				t.Errorf("in the end a viewer got %q", id)
			}
		}
		expect(t, &s.log, "those who are watching can finish", `level=WARN msg="\"Film\" is off the air until its rate is free`, "has ended")
	})
}

func TestTwoPlayersShareAReceiver(t *testing.T) {
	simulated(t, func(t *testing.T) {
		const long = 15 * time.Second
		s := newStation(t, 40_000)
		s.start(airtest.Title(t, s.dir, "Film", "film", 30, 5000, long))
		h := newHome(t, &s.Switch, receive.Options{OnDemand: true})
		var viewers sync.WaitGroup
		for range 2 {
			viewers.Go(func() {
				if _, id := h.play("Film", long); id != "film" {
					t.Errorf("a viewer got %q", id)
				}
			})
			time.Sleep(3 * time.Minute)
		}
		viewers.Wait()
		time.Sleep(6 * time.Minute)
		if status := h.now().Status(); !status.Items[0].IsHeld || status.Groups != 1 {
			t.Errorf("with no player, %+v", status)
		}
	})
}

func TestABadPlanLeavesTheOldOnTheAir(t *testing.T) {
	simulated(t, func(t *testing.T) {
		s := newStation(t, 200_000)
		s.Service.ReserveShare = 0.5
		s.start(s.film("Film", "film"))
		_ = s.sender.Reload(t.Context(), func() (*plan.Plan, error) { return nil, errors.New("unreadable") })
		s.Items = []media.Item{s.film("Other", "other")}
		p, err := s.answer()
		airtest.Check(t, err)
		s.write("other.ts", make([]byte, 150_000))
		_ = s.sender.Reload(t.Context(), func() (*plan.Plan, error) { return p, nil })
		if _, id := newHome(t, &s.Switch, receive.Options{OnDemand: true}).play("Film", segment); id != "film" || s.sender.Status().Refused != 2 {
			t.Errorf("a viewer got %q", id)
		}
		expect(t, &s.log, "stays on the air: unreadable", "the media have changed")
	})
}

func TestAFileThatCannotBeSentAffectsNothingElse(t *testing.T) {
	simulated(t, func(t *testing.T) {
		s := newStation(t, 100_000)
		s.start(s.file("Guide", "guide.xml", []byte("first"), every), s.file("News", "news.txt", []byte("none"), every))
		h, path := newHome(t, &s.Switch, receive.Options{Follow: true}), filepath.Join(s.dir, "guide.xml")
		holds := func(guide, when string) {
			t.Helper()
			s.write("news.txt", []byte(when))
			time.Sleep(2 * every)
			if h.read("Guide/guide.xml") != guide || h.read("News/news.txt") != when {
				t.Errorf("%s, the files are %v", when, airtest.ReadFolder(t, h.options.Dir))
			}
		}
		holds("first", "at first")
		s.write("guide.xml", make([]byte, 3001))
		holds("first", "when it is too large")
		airtest.Check(t, os.Remove(path))
		holds("first", "when it is missing")
		s.restart(0)
		holds("first", "when it is missing at a restart")
		if runtime.GOOS == "linux" {
			f, err := os.Create(path)
			airtest.Check(t, err)
			_, _ = f.WriteString("half")
			holds("first", "when it is half written")
			_, _ = f.WriteString(" and half")
			airtest.Check(t, f.Close())
			holds("half and half", "when it is closed")
		}
		s.write("guide.xml", []byte("last"))
		holds("last", "at last")
		expect(t, &s.log, "the plan has room for 3000", "cannot be updated: cannot read")
		if got := h.now().Reception(); got.Fault() != "" || s.sender.Status().Faulty > 0 {
			t.Errorf("%s: %+v", got.Fault(), s.sender.Status())
		}
	})
}

func TestAFileThatKeepsChangingStillArrives(t *testing.T) {
	simulated(t, func(t *testing.T) {
		s := newStation(t, 100_000)
		s.start(s.file("Guide", "guide.xml", airtest.Segment("guide", 0, 3000), every))
		h, seen := newHome(t, &s.Switch, receive.Options{Follow: true}), map[string]bool{}
		for i := range 60 {
			s.write("guide.xml", airtest.Segment("guide", i, 3000))
			time.Sleep(every / 2)
			seen[h.read("Guide/guide.xml")] = true
		}
		if len(seen) < 10 {
			t.Errorf("only %d versions came", len(seen))
		}
	})
}

func TestAFolderIsReplacedWholeAndLeavesWithItsItem(t *testing.T) {
	simulated(t, func(t *testing.T) {
		s := newStation(t, 300_000)
		s.write("site/a/b.txt", []byte("b"))
		s.write("site/c.txt", []byte("c"))
		site, _, err := media.ReadFolder(filepath.Join(s.dir, "site"))
		airtest.Check(t, err)
		site.Name, site.Every, site.MaxSize = "Site", every, 20_000
		s.start(s.file("Guide", "guide.xml", []byte("guide"), every), site)
		h := newHome(t, &s.Switch, receive.Options{Follow: true, Items: []string{"Site"}})
		holds := func(want airtest.Folder) {
			t.Helper()
			time.Sleep(2 * every)
			if got := airtest.ReadFolder(t, h.options.Dir); !maps.EqualFunc(got, want, bytes.Equal) {
				t.Errorf("got %v, want %v", got, want)
			}
		}
		holds(airtest.Folder{"Site/a/b.txt": []byte("b"), "Site/c.txt": []byte("c")})
		airtest.Check(t, os.RemoveAll(filepath.Join(s.dir, "site/a")))
		s.write("site/a", airtest.Noise(19_999))
		s.write("site/empty", nil)
		holds(airtest.Folder{"Site/a": airtest.Noise(19_999), "Site/c.txt": []byte("c"), "Site/empty": nil})
		s.Items = s.Items[:1]
		airtest.Check(t, s.replan())
		holds(airtest.Folder{})
	})
}

func TestTrustDeliversOnlyWhatTheKeySignedAndNeverGoesBack(t *testing.T) {
	simulated(t, func(t *testing.T) {
		s, recorded := newStation(t, 200_000), airtest.Tape{}
		s.Tap = func(d *link.Datagram) bool { _, _ = recorded.Write([]link.Datagram{*d}); return true }
		s.start(s.file("Guide", "guide.xml", []byte("old"), every))
		h := newHome(t, &s.Switch, receive.Options{Follow: true, Trust: trust})
		time.Sleep(2 * every)
		s.stop()
		s.Tap = nil
		s.write("guide.xml", []byte("new"))
		s.restart(0)
		time.Sleep(2 * every)
		s.stop()

		h.restart(time.Minute)
		_, _ = s.Write(recorded)
		s.write("guide.xml", []byte("unsigned"))
		for _, s.key = range []ed25519.PrivateKey{nil, ed25519.NewKeyFromSeed(airtest.Noise(ed25519.SeedSize))} {
			s.restart(0)
			time.Sleep(2 * every)
		}
		if got, _, _ := h.get("/Guide/guide.xml"); string(got) != "new" || h.read("Guide/guide.xml") != "new" {
			t.Errorf("the guide is %q", got)
		}
		expect(t, &h.log, "older than one already heard", "did not sign")
	})
}

// The packets of one service go under the directory of another, so every checksum holds but
// those that the key vouches for.
func TestOtherBytesUnderASignedDirectoryAreNotDelivered(t *testing.T) {
	simulated(t, func(t *testing.T) {
		signed, other := newStation(t, 200_000), newStation(t, 200_000)
		signed.Tap = func(d *link.Datagram) bool { return d.To == airtest.Group.AddrPort }
		signed.start(signed.film("Film", "real"))
		other.Tap = func(d *link.Datagram) bool {
			binary.BigEndian.PutUint32(d.Payload[8:], signed.plan.Items[0].Session)
			return d.To != airtest.Group.AddrPort
		}
		other.start(other.film("Film", "fake"))
		h := newHome(t, &signed.Switch, receive.Options{Trust: trust})
		port := other.Port(h.now().Hear)
		airtest.Check(t, port.Join(1))
		time.Sleep(3 * time.Minute)
		if got, files := h.now().Reception(), airtest.ReadFolder(t, h.options.Dir); len(files) > 0 || got.Corrupt == 0 || got.Fault() == "" {
			t.Errorf("it has %v, and reports %+v", files, got)
		}
	})
}

// A meter is a port on a switch that forwards a group for a while after it is left.
type meter struct {
	*airtest.Port
	leave time.Duration

	mu       sync.Mutex
	bySecond map[int64]int
	groups   map[int]bool
	joins    map[int]int
}

func (m *meter) Join(group int) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.groups[group] = true
	m.joins[group]++
	return m.Port.Join(group)
}

func (m *meter) Leave(group int) {
	time.AfterFunc(m.leave, func() {
		m.mu.Lock()
		defer m.mu.Unlock()
		m.joins[group]--
		if m.joins[group] == 0 {
			m.Port.Leave(group)
		}
	})
}

func TestALimitedReceiverTakesOneTitleWithinItsLimit(t *testing.T) {
	simulated(t, func(t *testing.T) {
		const limit, leave = 400_000, 2 * time.Second
		s := newStation(t, 1_500_000)
		s.Receiver.Bandwidth, s.Receiver.Tuners, s.Receiver.LeaveTime = limit, 3, leave
		s.start(airtest.Title(t, s.dir, "A", "a", 30, 80_000, segment), airtest.Title(t, s.dir, "B", "b", 30, 80_000, segment))
		m := &meter{leave: leave, bySecond: map[int64]int{}, groups: map[int]bool{}, joins: map[int]int{}}
		h := newHome(t, &s.Switch, receive.Options{OnDemand: true}, func(r *receive.Receiver) receive.Network {
			m.Port = s.Port(func(group int, at time.Time, payload []byte) {
				m.bySecond[at.Unix()] += 8 * (28 + len(payload))
				r.Hear(group, at, payload)
			})
			return m
		})
		var first sync.WaitGroup
		first.Go(func() {
			if _, id := h.play("A", segment); id != "a" {
				t.Errorf("the first viewer got %q", id)
			}
		})
		time.Sleep(10 * time.Second)
		wait, id := h.play("B", segment)
		first.Wait()
		if got := h.now().Reception(); !strings.Contains(got.Fault(), "came late") {
			t.Errorf("the report leaves out the second viewer's wait: %+v", got)
		}
		expect(t, &h.log, "another title takes the receiver's bandwidth")
		s.stop()
		b, most := s.plan.Items[1], slices.Max(slices.Collect(maps.Values(m.bySecond)))
		if id != "b" || b.Groups() <= 3 || wait > 30*segment+2*b.Wait()+leave || most > limit+4*12_000 || most < limit*3/4 {
			t.Errorf("it played %q, of %d groups, after %v, and took up to %d bit/s", id, b.Groups(), wait, most)
		}
	})
}

func TestAPreloadedTitleStartsAtOnce(t *testing.T) {
	simulated(t, func(t *testing.T) {
		s, common := newStation(t, 100_000), 0
		s.Tap = func(d *link.Datagram) bool {
			if d.To == airtest.Group.AddrPort {
				common += 8 * d.WireSize()
			}
			return true
		}
		film := s.film("Film", "film")
		film.Preload, film.MaxWait = 3*segment, sizing.NoWait
		s.start(film)
		h := newHome(t, &s.Switch, receive.Options{OnDemand: true, Trust: trust})
		time.Sleep(31 * segment)
		if status := h.now().Status(); status.Groups != 1 || status.HeldBytes > 4*5000 {
			t.Errorf("before any viewer, %+v", status)
		}
		for range 2 {
			if wait, id := h.play("Film", segment); id != "film" || wait > time.Second {
				t.Errorf("it played %q after %v", id, wait)
			}
			h.restart(0)
			time.Sleep(6 * time.Minute)
		}
		s.stop()
		if rate := int64(common) / int64(time.Since(s.started).Seconds()); rate > s.plan.CommonRate() {
			t.Errorf("the first group has %d bit/s, and %d are allowed for", rate, s.plan.CommonRate())
		}
	})
}

func TestAPlayerIsNotStartedEarlyByAReceiverThatStops(t *testing.T) {
	simulated(t, func(t *testing.T) {
		s := newStation(t, 30_000)
		s.start(s.film("Film", "id"))
		h := newHome(t, &s.Switch, receive.Options{OnDemand: true})
		time.Sleep(time.Minute)
		ctx, stop := context.WithCancel(t.Context())
		r, err := receive.New(ctx, receive.Options{From: airtest.Group, Dir: t.TempDir(), OnDemand: true, Log: h.log.Logger()})
		airtest.Check(t, err)
		defer r.Close()
		airtest.Check(t, r.Attach(h.plug(r)))
		time.Sleep(time.Minute)
		// Just before the wait is over the playlist has come, but too little else.
		wait := time.Duration(r.Status().Items[0].Wait * float64(time.Second))
		time.AfterFunc(wait-time.Millisecond, stop)
		if f, err := r.Open(t.Context(), "Film/index.m3u8"); err == nil {
			t.Error("the playlist was served", f.Close())
		}
	})
}
