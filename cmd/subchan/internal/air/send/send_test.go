package send_test

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/airtest"
	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/cmd/subchan/internal/air/send"
	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/media"
)

func TestARestartedSenderCarriesOnInPhase(t *testing.T) {
	items, _ := airtest.Programme(t)
	b := airtest.Carousel(t, flute.Profile{PageSize: 1316, Loss: 0.01}, 3, 3, items...)
	whole := airtest.Record(t, airtest.NewSender(t, b), 1)
	var rest airtest.Tape
	_, err := airtest.NewSender(t, b).Send(t.Context(), &rest, send.Transmission{Start: airtest.Noon.Add(19*airtest.Slot + 1), For: 10 * airtest.Slot})
	airtest.Check(t, err)
	if len(rest) != 15 {
		t.Fatalf("10 slots hold %d packets", len(rest))
	}
	for i, d := range rest {
		if want := whole[30+i]; !d.At.Equal(want.At) || d.To != want.To || !bytes.Equal(d.Payload[8:], want.Payload[8:]) {
			t.Errorf("packet %d differs in more than its number", i)
		}
	}
}

func TestASenderKeepsTimeOrSaysThatItDidNot(t *testing.T) {
	s := airtest.NewSender(t, airtest.Carousel(t, airtest.Plain, 1, 1, airtest.FileItem(t, 9000)))
	for hitch, lag := range map[time.Duration]time.Duration{0: 0, time.Second: 998 * time.Millisecond, 3 * time.Second: 2998 * time.Millisecond} {
		synctest.Test(t, func(t *testing.T) {
			var late []time.Duration
			start := time.Now()
			sent, err := s.Send(t.Context(), airtest.WriterFunc(func(batch []link.Datagram) {
				for _, d := range batch {
					late = append(late, time.Since(d.At))
				}
				if len(late) == 10 {
					time.Sleep(hitch)
				}
			}), send.Transmission{Start: start, For: 4 * time.Second, Paced: true})
			airtest.Check(t, err)
			if slices.Min(late) != 0 || late[len(late)-1] != 0 || time.Since(start) != 4*time.Second {
				t.Errorf("after a hitch of %v, the last packet is %v late", hitch, late[len(late)-1])
			}
			if missing := time.Duration(2000-len(late)) * 2 * airtest.Slot; missing != sent.Skipped || slices.Max(late) > send.MaxLag {
				t.Errorf("after a hitch of %v, %v are missing, and %v skipped", hitch, missing, sent.Skipped)
			}
			if sent.Lag != lag || (sent.Late > 0) != (hitch == time.Second) {
				t.Errorf("after a hitch of %v: %+v", hitch, sent)
			}
		})
	}
}

func TestATableIsRenewedUnderAFreshIDBeforeItExpires(t *testing.T) {
	items, _ := airtest.Programme(t)
	s := airtest.NewSender(t, airtest.Carousel(t, airtest.Plain, 1, 1, items...))
	owners := map[uint32][2]int64{}
	wrap := time.Unix(1<<32-send.NTPEpoch, 0)
	for at := wrap.Add(-100 * time.Hour); at.Before(wrap.Add(100 * time.Hour)); at = at.Add(time.Hour) {
		for table := range s.Tables() {
			id, expires := s.Edition(table, at)
			if left := int32(expires - uint32(at.Unix()+send.NTPEpoch)); left < 24*3600 || id >= flute.TableIDs {
				t.Fatalf("at %v, ID %d has %d s left", at, id, left)
			}
			owner := [2]int64{table, int64(expires)}
			if other, used := owners[id]; used && other != owner {
				t.Fatalf("ID %d stands for both %v and %v", id, other, owner)
			}
			owners[id] = owner
		}
	}
}

func TestMediaThatHaveChangedAreRefused(t *testing.T) {
	altered := airtest.Noise(9000)
	altered[8999]++
	for want, change := range map[string]func(path string) error{
		"have changed since":    func(path string) error { return os.WriteFile(path, altered, 0o600) },
		"media have changed":    func(path string) error { return os.Truncate(path, 9001) },
		"shorter than the 9000": func(path string) error { return os.Truncate(path, 8999) },
		"cannot read":           os.Remove,
	} {
		it := airtest.FileItem(t, 9000)
		b := airtest.Carousel(t, airtest.Plain, 1, 1, it)
		airtest.Check(t, change(filepath.Join(it.Dir, it.File)))
		if _, err := send.New(t.Context(), b, send.Options{To: airtest.Group}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	b := airtest.Carousel(t, airtest.Plain, 1, 1, media.Item{Name: "Clock", Size: 188, Every: time.Second})
	if _, err := send.New(t.Context(), b, send.Options{To: airtest.Group}); err == nil || !strings.Contains(err.Error(), "no media to send") {
		t.Errorf("got %v", err)
	}
}

func TestAFileThatShrinksOnTheAirIsReportedAndCostsNoOtherItem(t *testing.T) {
	items, _ := airtest.Programme(t)
	b := airtest.Carousel(t, airtest.Plain, 1, 1, items...)
	synctest.Test(t, func(t *testing.T) {
		var log airtest.Log
		s, err := send.New(t.Context(), b, send.Options{To: airtest.Group, Log: log.Logger()})
		airtest.Check(t, err)
		defer s.Close()
		before := len(airtest.Record(t, s, 1))
		airtest.Check(t, os.Truncate(items[1].Path(items[1].File), 10))
		if missing := before - len(airtest.Record(t, s, 1)); missing != 7 {
			t.Errorf("%d packets are missing, and the file has 7", missing)
		}
		time.Sleep(2 * time.Second)
		if text := log.String(); strings.Count(text, "are not sent") != 1 || strings.Count(text, "has changed on disk") != 1 || s.Status().Faulty != 1 {
			t.Error(text)
		}
	})
}

type downWriter struct{ from, to time.Time }

func (w downWriter) Write(batch []link.Datagram) (int, error) {
	if now := time.Now(); !now.Before(w.from) && now.Before(w.to) {
		return len(batch), link.ErrDown
	}
	return 0, nil
}

func TestALinkThatGoesDownIsWaitedFor(t *testing.T) {
	s := airtest.NewSender(t, airtest.Carousel(t, airtest.Plain, 1, 1, airtest.FileItem(t, 9000)))
	synctest.Test(t, func(t *testing.T) {
		w := downWriter{time.Now().Add(time.Second), time.Now().Add(3 * time.Second)}
		sent, err := s.Send(t.Context(), w, send.Transmission{For: 4 * time.Second, Paced: true})
		if err != nil || sent.Packets != 2000 || sent.Dropped != 1000 || sent.Outage != 2*time.Second || sent.Down != nil {
			t.Errorf("%+v, %v", sent, err)
		}
	})
}

func TestAnEndlessSenderStopsWithItsContext(t *testing.T) {
	s := airtest.NewSender(t, airtest.Carousel(t, airtest.Plain, 1, 1, airtest.FileItem(t, 9000)))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	sent, err := s.Send(ctx, airtest.WriterFunc(func([]link.Datagram) { cancel() }), send.Transmission{Start: airtest.Noon})
	if err == nil || sent.Packets != send.MaxWrite {
		t.Errorf("it sent %d packets, and ended with %v", sent.Packets, err)
	}
}
