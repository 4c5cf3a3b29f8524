package receive

import (
	"bytes"
	"crypto/md5"
	"errors"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/airtest"
	"github.com/subchan/subchan/cmd/subchan/internal/air/directory"
	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/core/flute"
)

// receiveAll replays a tape, which must give just the wanted files.
func receiveAll(t *testing.T, recorded airtest.Tape, o Options, want airtest.Folder) Reception {
	t.Helper()
	got, files, err := replay(t, recorded, o)
	airtest.Check(t, err)
	if !maps.EqualFunc(files, want, bytes.Equal) {
		t.Fatalf("received %v\nwant %v\n%+v", files, want, got)
	}
	return got
}

func TestEveryArrivalGetsEverythingOnTime(t *testing.T) {
	items, want := airtest.Programme(t)
	for _, tuners := range []int{5, 2, 1} {
		b := airtest.Carousel(t, airtest.Plain, 5, tuners, items...)
		recorded := airtest.Record(t, airtest.NewSender(t, b), 2)
		for arrival := 0; arrival < len(recorded)/2; arrival += len(recorded) / 20 {
			got := receiveAll(t, recorded[arrival:], Options{}, want)
			if got.Fault() != "" || got.Lost+got.Malformed+got.Foreign != 0 {
				t.Fatalf("with %d tuners, from packet %d: %+v", tuners, arrival, got)
			}
			// A receiver that took more channels than it may would be done sooner.
			if guide := got.Items[1]; guide.Needed < guide.Promised/2 && tuners < 5 {
				t.Fatalf("with %d tuners, the last channel came in %v s", tuners, guide.Needed)
			}
		}
	}
}

func TestRepairPagesMakeUpForLossInOnePass(t *testing.T) {
	// The file has more symbols than a source block, so it has several of both kinds of block.
	size := int64(449*(1<<16) + 1)
	if testing.Short() {
		size = 449 * 5000
	}
	s := airtest.NewSender(t, airtest.Carousel(t, flute.Profile{PageSize: 449, Loss: 0.05}, 1, 1, airtest.FileItem(t, size)))
	rng, lost := rand.New(rand.NewPCG(1, 2)), int64(0)
	recorded := slices.DeleteFunc(airtest.Record(t, s, 1), func(link.Datagram) bool {
		if rng.Float64() < 0.05 {
			lost++
			return true
		}
		return false
	})
	got := receiveAll(t, recorded, Options{}, airtest.Folder{"guide.xml": airtest.Noise(size)})
	if got.Fault() != "" || got.Lost > lost || got.Lost < lost*9/10 || got.Repaired < lost*8/10 {
		t.Errorf("with %d packets lost: %+v", lost, got)
	}
}

func TestRepairPagesAloneRebuildAnObject(t *testing.T) {
	s := airtest.NewSender(t, airtest.Carousel(t, flute.Profile{PageSize: 1316, Loss: flute.MaxLoss}, 1, 1, airtest.FileItem(t, 3000)))
	recorded := slices.DeleteFunc(airtest.Record(t, s, 1), func(d link.Datagram) bool {
		p, _ := flute.ParsePacket(d.Payload)
		return p.TOI > 0 && !p.Repair
	})
	if got := receiveAll(t, recorded, Options{}, airtest.Folder{"guide.xml": airtest.Noise(3000)}); got.Repaired != 3 {
		t.Errorf("%+v", got)
	}
}

func TestLatenessIsReported(t *testing.T) {
	items, want := airtest.Programme(t)
	s := airtest.NewSender(t, airtest.Carousel(t, airtest.Plain, 1, 1, items...))
	// Two segments, and the guide, are lost for the first two or three cycles.
	until := map[uint32]time.Duration{4: 2, 8: 2, 10: 3, 13: 2}
	recorded := slices.DeleteFunc(airtest.Record(t, s, 5), func(d link.Datagram) bool {
		p, _ := flute.ParsePacket(d.Payload)
		return d.At.Before(airtest.Noon.Add(until[p.TOI] * s.Longest()))
	})
	got := receiveAll(t, recorded, Options{}, want)
	film, guide := got.Items[0], got.Items[1]
	if got.Fault() != "4 of 13 files came late" || film.Late != 3 || film.Stalls < 2 || film.Stalls > 3 ||
		film.Needed < 3*film.Promised || guide.Late != 1 || guide.Stalls != 0 {
		t.Errorf("%s: %+v", got.Fault(), got)
	}

	got, files, err := replay(t, recorded[:100], Options{})
	if airtest.Check(t, err); got.Fault() != "4 of 13 files had not come by the end" || len(files) != 9 {
		t.Errorf("%s, and the folder holds %v", got.Fault(), files)
	}
}

func TestOneItemCanBeChosen(t *testing.T) {
	items, want := airtest.Programme(t)
	recorded := airtest.Record(t, airtest.NewSender(t, airtest.Carousel(t, airtest.Plain, 2, 2, items...)), 1)
	if got := receiveAll(t, recorded, Options{Items: []string{"Guide"}}, airtest.Folder{"Guide/guide.xml": want["Guide/guide.xml"]}); got.Fault() != "" {
		t.Error(got.Fault())
	}
	_, files, err := replay(t, recorded, Options{Items: []string{"guide"}})
	if none, ok := errors.AsType[*NoItemError](err); !ok || !slices.Equal(none.Items, []string{"The Film", "Guide"}) || len(files) > 0 {
		t.Errorf("got %v and %v", err, files)
	}
}

func TestBadPacketsAreCountedAndSkipped(t *testing.T) {
	items, want := airtest.Programme(t)
	for _, tuners := range []int{3, 1} {
		var spoiled airtest.Tape
		rng := rand.New(rand.NewPCG(1, 2))
		for _, d := range airtest.Record(t, airtest.NewSender(t, airtest.Carousel(t, flute.Profile{PageSize: 1408, Loss: 0.01}, 3, tuners, items...)), 1) {
			foreign := flute.Packet{TSI: rng.Uint32(), TOI: 3, Tuning: flute.Tuning{Tuners: 1, Channels: 9, Channel: 1}}
			for _, payload := range [][]byte{
				append(foreign.AppendHeader(nil), "another session"...),
				d.Payload[:rng.IntN(len(d.Payload))], d.Payload, d.Payload, airtest.Noise(rng.Int64N(100)),
			} {
				spoiled = append(spoiled, link.Datagram{At: d.At, To: d.To, Payload: payload})
			}
		}
		got := receiveAll(t, spoiled, Options{}, want)
		if fifth := got.Received / 5; got.Foreign < fifth || got.Malformed < fifth || got.Repeated < fifth/2 || got.Lost+got.Corrupt > 0 {
			t.Errorf("with %d tuners: %+v", tuners, got.Packets)
		}
	}
}

func TestAFailedChecksumIsNeverDelivered(t *testing.T) {
	recorded := airtest.Record(t, airtest.NewSender(t, airtest.Carousel(t, airtest.Plain, 1, 1, airtest.FileItem(t, 9000))), 3)
	i := slices.IndexFunc(recorded, func(d link.Datagram) bool { return d.Payload[15] == 1 })
	recorded[i].Payload[100]++
	if got := receiveAll(t, recorded[:8], Options{}, airtest.Folder{}); got.Corrupt != 1 || got.Fault() == "" {
		t.Errorf("%+v", got)
	}
	if got := receiveAll(t, recorded, Options{}, airtest.Folder{"guide.xml": airtest.Noise(9000)}); got.Corrupt != 1 {
		t.Errorf("%+v", got)
	}
}

// forge returns a broadcast of one small file, whose table states a name and a length.
func forge(name string, length int64) airtest.Tape {
	data := []byte("forged")
	table := flute.Table{
		PageSize: 1408, Heading: &flute.Heading{Items: 1, Objects: 1, Due: time.Second},
		Objects: []flute.Object{{TOI: 1, Name: name, Length: length, MD5: md5.Sum(data)}},
	}
	var forged airtest.Tape
	for _, p := range []flute.Packet{{Data: table.AppendXML(nil, 0)}, {TOI: 1, Data: data}} {
		forged = append(forged, link.Datagram{At: airtest.Noon, To: airtest.Group.AddrPort, Payload: append(p.AppendHeader(nil), p.Data...)})
	}
	return forged
}

func TestNoNameLeavesTheFolder(t *testing.T) {
	receiveAll(t, forge("a/b c", 6), Options{}, airtest.Folder{"a/b c": []byte("forged")})
	outside := t.TempDir()
	dir := filepath.Join(outside, "dir")
	for _, name := range []string{"../x", "a/../../x", filepath.Join(outside, "x"), `..\x`, "C:x", ".profile", "", "a//b", "x\x1b[2J"} {
		if got := receiveAll(t, forge(name, 6), Options{Dir: dir}, airtest.Folder{}); got.Malformed != 1 {
			t.Errorf("%q: %+v", name, got)
		}
	}
	if err := os.Symlink(outside, filepath.Join(dir, "link")); err != nil {
		t.Skip(err)
	}
	if _, _, err := replay(t, forge("link/x", 6), Options{Dir: dir}); err == nil || len(airtest.ReadFolder(t, outside)) > 0 {
		t.Errorf("got %v, and wrote %v", err, airtest.ReadFolder(t, outside))
	}
}

func TestAStatedLengthTakesNoRoom(t *testing.T) {
	for length, refused := range map[int64]int64{1e11: 0, 3e11: 1} {
		r, err := New(t.Context(), Options{From: airtest.Group, Quota: 4e11})
		airtest.Check(t, err)
		airtest.Check(t, r.Replay(new(forge("big", length)), 0))
		if got := r.Reception(); r.quota.used > minSymbolCost || got.Refused != refused || got.Fault() == "" {
			t.Errorf("a length of %d takes %d bytes: %+v", length, r.quota.used, got)
		}
		r.Close()
		if _, err := os.Stat(r.store.dir); err == nil {
			t.Error("the temporary folder is left")
		}
	}
}

func TestTheQuotaBoundsTheDisk(t *testing.T) {
	items, want := airtest.Programme(t)
	s := airtest.NewSender(t, airtest.Carousel(t, airtest.Plain, 1, 1, items...))
	recorded := airtest.Record(t, s, 3)
	if _, _, err := replay(t, recorded, Options{Quota: 61_000}); err == nil || !strings.Contains(err.Error(), "quota of 61 kB") {
		t.Errorf("got %v", err)
	}

	// Symbols that no table will ever list do not crowd out those that one does.
	var flood airtest.Tape
	for toi := range uint32(2000) {
		p := flute.Packet{TSI: s.TSI, TOI: 1000 + toi}
		flood = append(flood, link.Datagram{At: airtest.Noon, To: airtest.Group.AddrPort, Payload: append(p.AppendHeader(nil), make([]byte, 1408)...)})
	}
	if got := receiveAll(t, append(flood, recorded...), Options{Quota: 500_000}, want); got.Refused < 1900 {
		t.Errorf("%+v", got.Packets)
	}
}

func TestLossIsCountedByTheGaps(t *testing.T) {
	for _, c := range []struct {
		numbers []uint32
		lost    int64
	}{
		{[]uint32{1<<32 - 1, 0, 1}, 0},
		{[]uint32{5, 9, 200}, 193},
		{[]uint32{5, 9, 7, 7, 9, 5, 4}, 2},
		{[]uint32{5, 6, 1e9, 1e9 + 2}, 1},
	} {
		s := newSession(&directory.Entry{}, "")
		for _, n := range c.numbers {
			s.countLoss(0, &flute.Packet{Sequence: n})
		}
		if s.packets.Lost != c.lost {
			t.Errorf("%v has %d lost, not %d", c.numbers, c.lost, s.packets.Lost)
		}
	}
}

// FuzzReceiver puts two packets in the midst of a broadcast. Whatever they are, each
// file that is delivered has the checksum of its entry, and none is left half written.
func FuzzReceiver(f *testing.F) {
	recorded := airtest.Record(f, airtest.NewSender(f, airtest.Carousel(f, flute.Profile{PageSize: 512, Loss: 0.01}, 2, 1, airtest.FileItem(f, 1100))), 2)
	for i, d := range recorded[:8] {
		f.Add(d.Payload, recorded[i+1].Payload, uint8(i))
	}
	f.Fuzz(func(t *testing.T, a, b []byte, at uint8) {
		dir := t.TempDir()
		r, err := New(t.Context(), Options{From: airtest.Group, Dir: dir, Quota: 1e6})
		airtest.Check(t, err)
		fuzzed := slices.Insert(slices.Clone(recorded), int(at)%len(recorded),
			link.Datagram{At: airtest.Noon, To: airtest.Group.AddrPort, Payload: a}, link.Datagram{At: airtest.Noon, To: airtest.Group.AddrPort, Payload: b})
		airtest.Check(t, r.Replay(&fuzzed, 0))
		r.Close()
		_ = r.Reception().Fault()
		for name, data := range airtest.ReadFolder(t, dir) {
			if o := r.sessions[r.lineup.Entries[0].Session].names[name]; o == nil || o.entry.MD5 != md5.Sum(data) {
				t.Errorf("%q was written", name)
			}
		}
	})
}

// replay returns what a receiver makes of a tape.
func replay(t testing.TB, recorded airtest.Tape, o Options) (Reception, airtest.Folder, error) {
	t.Helper()
	if o.Dir == "" {
		o.Dir = t.TempDir()
	}
	o.From = airtest.Group
	r, err := New(t.Context(), o)
	airtest.Check(t, err)
	err = r.Replay(&recorded, 0)
	r.Close()
	return r.Reception(), airtest.ReadFolder(t, o.Dir), err
}
