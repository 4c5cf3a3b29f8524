package air_test

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/airtest"
	"github.com/subchan/subchan/cmd/subchan/internal/air/receive"
	"github.com/subchan/subchan/cmd/subchan/internal/air/send"
	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
)

// These tests are of plans that are no service.

// broadcast sends a title as the library plans it, with no seal.
func (s *station) broadcast(title media.Item, o send.Options) *plan.Plan {
	q := s.Question
	q.Service = nil
	q.Video = title
	q.Link.Transport = content.FLUTE
	o.To = airtest.Group
	p, err := airtest.Planner.Answer(s.t.Context(), q)
	airtest.Check(s.t, err)
	b, err := send.FromPlan(p)
	airtest.Check(s.t, err)
	sender, err := send.New(s.t.Context(), b, o)
	airtest.Check(s.t, err)
	s.stop()
	s.transmit(sender)
	return p
}

func filesOf(id string, segments int) airtest.Folder {
	files := airtest.Folder{"index.m3u8": fmt.Append(nil, id, " ", segments, " ", 5000)}
	for i := range segments {
		files[fmt.Sprint(i, ".ts")] = airtest.Segment(id, i, 5000)
	}
	return files
}

func TestAReceiverLivesWithinThePlansStorage(t *testing.T) {
	const segments, size = 150, 20_000
	for name, kind := range map[string]content.ReceiverKind{"service": "", "any": "", "subchan": content.Subchan, "limited": content.Subchan} {
		t.Run(name, func(t *testing.T) {
			simulated(t, func(t *testing.T) {
				s := newStation(t, 200_000)
				s.Receiver.Storage.Share, s.Receiver.Kind = 0.2, kind
				title, folder := airtest.Title(t, s.dir, "Film", "film", segments, size, segment), ""
				if name == "limited" {
					s.Link.Bandwidth, s.Receiver.Bandwidth = 500_000, 200_000
				}
				var p *plan.Plan
				if name == "service" {
					s.start(title)
					p, folder = s.plan.Items[0].Plan, "Film"
				} else {
					p = s.broadcast(title, send.Options{})
				}
				h, played := newHome(t, &s.Switch, receive.Options{OnDemand: true}), make(chan string)
				go func() { _, id := h.play(folder, segment); played <- id }()
				var most int64
				for id := ""; id != "film"; {
					select {
					case id = <-played:
						if id != "film" {
							t.Fatal("it did not play")
						}
					case <-time.After(5 * time.Second):
						held, _ := h.disk()
						most = max(most, held)
					}
				}
				// Beside the bound, it has 30 s behind the player, two segments at its ends, and the tables.
				if limit := p.BufferBoundBytes + 10*size + 40_000; float64(most) > limit || p.BufferBoundBytes > 0.2*segments*size {
					t.Errorf("it held %d bytes, and the bound is %v", most, p.BufferBoundBytes)
				}
			})
		})
	}
}

func TestARestartedReceiverGoesOnAndNeverMixesVersions(t *testing.T) {
	for name, o := range map[string]send.Options{"hashed": {}, "one TSI": {TSI: new(uint32(7))}} {
		t.Run(name, func(t *testing.T) {
			simulated(t, func(t *testing.T) {
				s := newStation(t, 60_000)
				s.broadcast(airtest.Title(t, s.dir, "Film", "long", 30, 5000, segment), o)
				h := newHome(t, &s.Switch, receive.Options{})
				airtest.Check(t, os.WriteFile(filepath.Join(h.options.Dir, "mine.txt"), nil, 0o600))
				holds := func(want airtest.Folder) {
					t.Helper()
					want["mine.txt"] = nil
					if got := airtest.ReadFolder(t, h.options.Dir); !maps.EqualFunc(got, want, bytes.Equal) {
						t.Errorf("got %v, want %v", got, want)
					}
				}
				// No run is long enough to get the last segment by itself.
				for range 13 {
					time.Sleep(10 * time.Second)
					h.restart(0)
					if asked := time.Now(); !ok(h.get("/0.ts")) || time.Since(asked) > 0 {
						t.Errorf("the first segment took %v", time.Since(asked))
					}
				}
				holds(filesOf("long", 30))

				s.broadcast(airtest.Title(t, s.dir, "Film", "short", 5, 5000, segment), o)
				h.restart(0)
				time.Sleep(time.Minute)
				holds(filesOf("short", 5))
				if _, entries := h.disk(); entries > 20 || h.now().Reception().Fault() != "" {
					t.Errorf("the folder has %d entries: %s", entries, h.now().Reception().Fault())
				}
			})
		})
	}
}

func ok(_ []byte, _ string, ok bool) bool { return ok }

func TestAViewerWhoIsFrozenIsReportedAndAFollowerMovesOn(t *testing.T) {
	simulated(t, func(t *testing.T) {
		s := newStation(t, 60_000)
		s.broadcast(airtest.Title(t, s.dir, "Film", "first", 30, 5000, segment), send.Options{})
		frozen, follower := newHome(t, &s.Switch, receive.Options{OnDemand: true}), newHome(t, &s.Switch, receive.Options{Follow: true})
		time.Sleep(10 * time.Second)
		s.broadcast(airtest.Title(t, s.dir, "Film", "second", 5, 5000, segment), send.Options{})
		time.Sleep(5 * time.Second)
		expect(t, &frozen.log, "another session", "nothing of the broadcast has been heard")
		time.Sleep(time.Minute)
		if got := frozen.now().Reception(); got.Items[0].Stalls != 1 || got.Items[0].Late < 5 || got.Silent < 60 || got.Fault() == "" {
			t.Errorf("%+v", got)
		}
		if got := airtest.ReadFolder(t, follower.options.Dir); !maps.EqualFunc(got, filesOf("second", 5), bytes.Equal) {
			t.Errorf("the follower has %v", got)
		}
	})
}

func TestAnOpeningIsWaitedForOnlyOnce(t *testing.T) {
	simulated(t, func(t *testing.T) {
		s := newStation(t, 0)
		film := s.film("Film", "film")
		film.Preload, film.MaxWait, s.Receiver.Storage.Share = 3*segment, sizing.NoWait, 0.9
		s.broadcast(film, send.Options{})
		h := newHome(t, &s.Switch, receive.Options{OnDemand: true})
		if wait, id := h.play("", segment); id != "film" || wait < 3*segment || wait > 31*segment {
			t.Errorf("at first it played %q after %v", id, wait)
		}
		if wait, id := h.play("", segment); id != "film" || wait > time.Second {
			t.Errorf("then it played %q after %v", id, wait)
		}
		if got := h.now().Reception(); got.Fault() != "" || got.Items[0].Opening < 3*segment.Seconds() {
			t.Errorf("%+v", got)
		}
		expect(t, &h.log, "is not here yet")
	})
}
