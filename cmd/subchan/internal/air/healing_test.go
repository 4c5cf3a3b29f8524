package air_test

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/airtest"
	"github.com/subchan/subchan/cmd/subchan/internal/air/directory"
	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/cmd/subchan/internal/air/monitor"
	"github.com/subchan/subchan/cmd/subchan/internal/air/receive"
	"github.com/subchan/subchan/cmd/subchan/internal/air/send"
	"github.com/subchan/subchan/core/flute"
)

// These tests are of what the simulation does not look at: the wire, the metrics and the words.

func TestTheNumbersOfAFilesVersionsCountUp(t *testing.T) {
	simulated(t, func(t *testing.T) {
		s := newStation(t, 50_000)
		var tois, ids []uint32
		s.Tap = func(d *link.Datagram) bool {
			if p, _ := flute.ParsePacket(d.Payload); p.TOI == 0 {
				table, _ := flute.ParseTable(p.Data)
				tois = slices.Compact(append(tois, table.Objects[0].TOI))
				ids = slices.Compact(append(ids, p.TableID))
			}
			return true
		}
		// By their hashes, these two would have one TOI.
		s.start(s.file("Guide", "guide.xml", []byte("<tv>19</tv>"), every))
		for i, text := range []string{"<tv>1720</tv>", "<tv>19</tv>", "<tv>20</tv>"} {
			time.Sleep(3 * every)
			s.restart(0)
			time.Sleep(3 * every)
			if i == 1 {
				s.stop()
			}
			s.write("guide.xml", []byte(text))
			if i == 1 {
				s.restart(0)
			}
		}
		time.Sleep(3 * every)
		s.stop()
		if len(tois) != 4 || len(ids) != 4 || tois[3] != tois[0]+3 || !slices.IsSorted(ids) || ids[3] > ids[0]+6 {
			t.Errorf("the TOIs are %v, and the tables' IDs %v", tois, ids)
		}
	})
}

func TestOtherContentsUnderOneTSIGetOtherTableIDs(t *testing.T) {
	simulated(t, func(t *testing.T) {
		s := newStation(t, 60_000)
		idsOf := func(contents string) map[uint32]bool {
			ids := map[uint32]bool{}
			s.Tap = func(d *link.Datagram) bool {
				if p, _ := flute.ParsePacket(d.Payload); p.TOI == 0 && !p.Beacon {
					ids[p.TableID] = true
				}
				return true
			}
			s.broadcast(s.film("Film", contents), send.Options{TSI: new(uint32(7))})
			time.Sleep(3 * time.Minute)
			s.stop()
			return ids
		}
		first := idsOf("first")
		for id := range idsOf("other") {
			if first[id] {
				t.Errorf("both have a table with the ID %d", id)
			}
		}
		if again := idsOf("first"); len(first) == 0 || !maps.Equal(again, first) {
			t.Errorf("the same contents have the IDs %v, and then %v", first, again)
		}
	})
}

func TestASenderWhoseClockHasGoneBackIsStillFollowed(t *testing.T) {
	simulated(t, func(t *testing.T) {
		s := newStation(t, 50_000)
		s.start(s.file("Guide", "guide.xml", []byte("first"), every))
		s.stop()
		// The record is made to say that the last sender's clock was a year ahead.
		path := filepath.Join(s.dir, "plan.state.kept/record.json")
		text, err := os.ReadFile(path)
		record := map[string]any{}
		airtest.Check(t, err)
		airtest.Check(t, json.Unmarshal(text, &record))
		ahead := time.Now().AddDate(1, 0, 0).UnixMilli()
		record["serial"] = ahead
		text, _ = json.Marshal(record)
		airtest.Check(t, os.WriteFile(path, text, 0o600))

		h := newHome(t, &s.Switch, receive.Options{Follow: true, Trust: trust})
		lastHeard := directory.Directory{Serial: ahead, Period: directory.MillisOf(time.Second)}
		for _, p := range directory.Packets(lastHeard.Encode(key), s.sender.TSI, s.plan.PageSize) {
			h.now().Hear(0, time.Now(), append(p.AppendHeader(nil), p.Data...))
		}
		for i := range 3 {
			s.write("guide.xml", fmt.Append(nil, i))
			s.restart(0)
			time.Sleep(7 * every)
			if got := h.now().Reception(); h.read("Guide/guide.xml") != fmt.Sprint(i) || got.Untrusted > 0 {
				t.Fatalf("after restart %d: %+v", i, got)
			}
		}
	})
}

func TestAFollowerGoesBackToItsOwnService(t *testing.T) {
	simulated(t, func(t *testing.T) {
		own, other := newStation(t, 50_000), newStation(t, 50_000)
		own.start(own.file("Guide", "guide.xml", []byte("first"), every))
		h := newHome(t, &own.Switch, receive.Options{Follow: true})
		time.Sleep(2 * every)
		own.stop()
		other.Tap = func(d *link.Datagram) bool { _, _ = own.Write([]link.Datagram{*d}); return false }
		other.start(other.file("Other", "other.txt", []byte("other"), every))
		time.Sleep(5 * every)
		own.write("guide.xml", []byte("second"))
		own.restart(0)
		time.Sleep(2 * every)
		if h.read("Guide/guide.xml") != "second" || h.read("Other/other.txt") != "other" {
			t.Errorf("it has %v", airtest.ReadFolder(t, h.options.Dir))
		}
		expect(t, &h.log, "following another broadcast", "is back on the air")
	})
}

func TestAFileThatIsUnchangedInANewVersionIsLeftAlone(t *testing.T) {
	simulated(t, func(t *testing.T) {
		s := newStation(t, 50_000)
		s.start(s.file("Guide", "guide.xml", []byte("guide"), every))
		h := newHome(t, &s.Switch, receive.Options{Follow: true})
		time.Sleep(2 * every)
		path := filepath.Join(h.options.Dir, "Guide/guide.xml")
		before, err := os.Stat(path)
		airtest.Check(t, err)
		s.Link.Loss = 0.01
		airtest.Check(t, s.replan())
		time.Sleep(2 * every)
		if after, err := os.Stat(path); err != nil || !os.SameFile(before, after) || h.troubles() != "" {
			t.Errorf("it was written again (%v): %s", err, h.troubles())
		}
	})
}

func TestARestartedReceiverServesOnlyWhatIsAsItCame(t *testing.T) {
	simulated(t, func(t *testing.T) {
		s := newStation(t, 100_000)
		s.start(s.file("Guide", "guide.xml", []byte("guide"), every), s.file("News", "news.txt", []byte("news"), every))
		h := newHome(t, &s.Switch, receive.Options{Follow: true})
		time.Sleep(2 * every)
		s.stop()
		h.now().Close()
		airtest.Check(t, os.WriteFile(filepath.Join(h.options.Dir, "Guide/guide.xml"), []byte(tampered), 0o600))
		h.restart(0)
		if guide, news := h.serves("Guide/guide.xml"), h.serves("News/news.txt"); guide != "" || news != "news" {
			t.Errorf("with the sender off, it serves %q and %q", guide, news)
		}
	})
}

func TestAFollowerOutlastsItsFolder(t *testing.T) {
	for name, spoil := range map[string]func(dir string) error{
		"removed":       os.RemoveAll,
		"moved":         func(dir string) error { return os.Rename(dir, dir+".old") },
		"made again":    func(dir string) error { return errors.Join(os.RemoveAll(dir), os.Mkdir(dir, 0o700)) },
		"state removed": func(dir string) error { return os.RemoveAll(filepath.Join(dir, ".subchan")) },
	} {
		t.Run(name, func(t *testing.T) {
			needRemovableFolders(t)
			simulated(t, func(t *testing.T) {
				s := newStation(t, 100_000)
				s.start(s.file("Guide", "guide.xml", []byte("first"), every), s.file("News", "news.txt", []byte("news"), every))
				h := newHome(t, &s.Switch, receive.Options{Follow: true})
				time.Sleep(2 * every)
				settle()
				airtest.Check(t, spoil(h.options.Dir))
				s.write("guide.xml", []byte("second"))
				time.Sleep(recoveryTime)
				if guide, news := h.serves("Guide/guide.xml"), h.read("News/news.txt"); guide != "second" || news != "news" || h.troubles() != "" {
					t.Errorf("it has %q and %q, and says %q", guide, news, h.troubles())
				}

				// It has its lock again, so a second receiver takes a state folder of its own.
				newHome(t, &s.Switch, h.options)
				if _, err := os.Stat(filepath.Join(h.options.Dir, ".subchan/2")); err != nil {
					t.Error(err)
				}
			})
		})
	}
}

func needRemovableFolders(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a folder that is in use cannot be removed")
	}
}

func TestAFileThatIsTooLargeForTheQuotaIsSaidToBe(t *testing.T) {
	simulated(t, func(t *testing.T) {
		s := newStation(t, 100_000)
		s.start(s.file("Guide", "guide.xml", airtest.Noise(3000), every), s.file("News", "news.txt", []byte("news"), every))
		h := newHome(t, &s.Switch, receive.Options{Follow: true, Quota: 5000})
		time.Sleep(3 * every)
		if want := `"Guide" does not fit the quota of 5000 B`; h.troubles() != want || h.read("News/news.txt") != "news" {
			t.Errorf("it says %q; want %q", h.troubles(), want)
		}
		s.write("guide.xml", []byte("small"))
		time.Sleep(3 * every)
		if h.troubles() != "" || h.read("Guide/guide.xml") != "small" {
			t.Errorf("once the file is small, it says %q", h.troubles())
		}
	})
}

func TestTheArchiveKeepsOnlyTheLastVersion(t *testing.T) {
	simulated(t, func(t *testing.T) {
		s := newStation(t, 50_000)
		s.start(s.file("Guide", "guide.xml", []byte("guide"), every))
		for i := range 5 {
			s.write("guide.xml", fmt.Append(nil, i))
			time.Sleep(2 * every)
		}
		time.Sleep(time.Minute)
		settle() // for a record that is being written just now
		kept := airtest.ReadFolder(t, filepath.Join(s.dir, "plan.state.kept"))
		delete(kept, "record.json")
		for name, text := range kept {
			if len(kept) != 1 || len(name) != 2*sha256.Size || string(text) != "4" {
				t.Errorf("it keeps %v", kept)
			}
		}
		s.stop()
		airtest.Check(t, os.Remove(filepath.Join(s.dir, "guide.xml")))
		s.restart(0)
		h := newHome(t, &s.Switch, receive.Options{Follow: true})
		time.Sleep(2 * every)
		if h.read("Guide/guide.xml") != "4" {
			t.Errorf("a new receiver has %q", h.read("Guide/guide.xml"))
		}
	})
}

func ask(h http.Handler, method, target string) (status int, body string) {
	w, req := httptest.NewRecorder(), httptest.NewRequest(method, target, nil)
	req.RemoteAddr = "127.0.0.1:1"
	h.ServeHTTP(w, req)
	text, _ := io.ReadAll(w.Body)
	return w.Code, string(text)
}

func TestMetricsAndHealthNameTheItem(t *testing.T) {
	simulated(t, func(t *testing.T) {
		s := newStation(t, 100_000)
		s.start(s.file("Guide", "guide.xml", []byte("first"), every), s.file("News", "news.txt", []byte("none"), every))
		h := newHome(t, &s.Switch, receive.Options{Follow: true})
		sender, receiver := monitor.Sender(s.sender, s.reload), monitor.Receiver(h.now())
		says := func(on http.Handler, method, target string, status int, texts ...string) {
			t.Helper()
			got, body := ask(on, method, target)
			if got != status || slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(body, text) }) {
				t.Errorf("%s has status %d, and should have %q:\n%s", target, got, texts, body)
			}
		}
		time.Sleep(2 * every)
		says(sender, "GET", "/healthz", http.StatusOK)
		says(receiver, "GET", "/healthz", http.StatusOK)

		s.write("guide.xml", make([]byte, 3001))
		time.Sleep(2 * every)
		says(sender, "GET", "/healthz", http.StatusServiceUnavailable, `item "Guide" cannot be updated: it has 3001 bytes`)
		says(sender, "GET", "/metrics", http.StatusOK, `item_state{item="Guide",state="stale"`, `item_state{item="News",state="on-air"`, "faulty_items 1")
		says(receiver, "GET", "/healthz", http.StatusServiceUnavailable, `"Guide" is out of date`)
		says(receiver, "GET", "/metrics", http.StatusOK, `item_state{item="Guide",state="stale"} 1`, `item_age_seconds{item="News"} 0`)

		s.write("guide.xml", []byte("second"))
		time.Sleep(2 * every)
		says(receiver, "GET", "/healthz", http.StatusOK)
		s.planFault = io.ErrUnexpectedEOF
		says(sender, "POST", "/reload", http.StatusConflict, "unexpected EOF")
		says(sender, "GET", "/healthz", http.StatusServiceUnavailable, "the last plan was refused")
		s.planFault = nil
		says(sender, "POST", "/reload", http.StatusOK)
		says(sender, "GET", "/healthz", http.StatusOK)

		w := httptest.NewRecorder()
		sender.ServeHTTP(w, httptest.NewRequest("POST", "/reload", nil))
		if w.Code != http.StatusForbidden {
			t.Errorf("a reload from another machine has status %d", w.Code)
		}
	})
}
