// Package airtest has the media, broadcasts and captures that tests of both ends use.
package airtest

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"math/big"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/cmd/subchan/internal/air/send"
	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/media"
)

// What tests send to, when, and in what packets.
var (
	Plain    = flute.Profile{PageSize: 1408}
	Group, _ = link.ParseAddress("239.1.1.254:5004") // only ever in captures
	Noon     = time.Date(2030, 1, 1, 12, 0, 0, 0, time.UTC)
)

// Slot is the length of a slot of a carousel.
const Slot = time.Millisecond

// Check ends the test at an error.
func Check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Noise returns n random bytes, the same each time.
func Noise(n int64) []byte {
	b := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{byte(n), byte(n >> 8)}).Read(b)
	return b
}

// A Folder is files by their paths.
type Folder map[string][]byte

// ReadFolder returns the files below dir, but for a receiver's own.
func ReadFolder(t testing.TB, dir string) Folder {
	t.Helper()
	files := Folder{}
	Check(t, fs.WalkDir(os.DirFS(dir), ".", func(path string, d fs.DirEntry, err error) error {
		if filepath.Base(path) == ".subchan" {
			return fs.SkipDir
		} else if err == nil && d.Type().IsRegular() {
			files[path], err = os.ReadFile(filepath.Join(dir, path))
		}
		return err
	}))
	return files
}

func (f Folder) String() string {
	sizes := map[string]int{}
	for name, b := range f {
		sizes[name] = len(b)
	}
	return fmt.Sprint(sizes)
}

// FileItem returns an item of so many bytes of noise.
func FileItem(t testing.TB, size int64) media.Item {
	t.Helper()
	it := media.Item{Name: "Guide", File: "guide.xml", Size: size, Every: time.Hour, Dir: t.TempDir()}
	Check(t, os.WriteFile(filepath.Join(it.Dir, it.File), Noise(size), 0o600))
	return it
}

// Programme returns a title and a file, and what a receiver should make of them.
func Programme(t testing.TB) ([]media.Item, Folder) {
	t.Helper()
	film := media.Item{Name: "The Film", Dir: t.TempDir(), Playlists: []media.Playlist{{Name: "index.m3u8", Text: "#EXTM3U\n"}}}
	want := Folder{"The Film/index.m3u8": []byte("#EXTM3U\n"), "Guide/guide.xml": Noise(9000)}
	data, offset := Noise(100_000), int64(7)
	Check(t, os.WriteFile(filepath.Join(film.Dir, "film.ts"), data, 0o600))
	for i, length := range []int64{1, 1408, 1409, 2816, 30_000, 5000, 4000, 3000, 2000, 1000, 999} {
		film.Parts = append(film.Parts, media.Part{Extent: media.Extent{File: "film.ts", Offset: offset, Length: length}, Duration: Slot})
		want[fmt.Sprintf("The Film/%d.ts", i)] = data[offset : offset+length]
		offset += length
	}
	return []media.Item{film, FileItem(t, 9000)}, want
}

// Carousel shares the items' pages among channels that each send theirs in turn, with
// an idle slot after each page. It promises what that gives a receiver with so many tuners.
func Carousel(t testing.TB, profile flute.Profile, channels, tuners int, items ...media.Item) send.Broadcast {
	t.Helper()
	profile.Limited = tuners < channels
	cargo, err := profile.Pack(items)
	Check(t, err)
	b := send.Broadcast{Profile: profile, Items: slices.Clone(items), Cargo: cargo, Slot: big.NewRat(int64(Slot), 1e9)}
	if profile.Limited {
		b.Tuners = tuners
	}
	var ends []int64
	var pages int64
	for i, c := range cargo {
		b.Items[i].Digest, _, err = items[i].Checksums(t.Context())
		Check(t, err)
		for _, table := range c.Tables {
			pages += table.Pages
			for _, o := range table.Objects {
				pages += o.Source + o.Repair
			}
		}
		ends = append(ends, pages)
	}
	b.Locate = func(page int64) (int, int64) {
		item, _ := slices.BinarySearch(ends, page)
		if item > 0 {
			page -= ends[item-1]
		}
		return item, page
	}
	each := (pages + int64(channels) - 1) / int64(channels)
	for c := range int64(channels) {
		b.Trees = append(b.Trees, layout.Node(layout.Node(layout.Pages(c*each+1, min(pages, (c+1)*each))), layout.Idle()))
		b.Stay = append(b.Stay, 2*each)
	}
	rounds := int64((channels + tuners - 1) / tuners)
	b.Due = slices.Repeat([]time.Duration{time.Duration(rounds*(2*each+2)) * Slot}, len(items))
	return b
}

// NewSender returns a sender that is closed with the test.
func NewSender(t testing.TB, b send.Broadcast) *send.Sender {
	t.Helper()
	s, err := send.New(t.Context(), b, send.Options{To: Group})
	Check(t, err)
	t.Cleanup(s.Close)
	return s
}

// A Tape is a capture in memory.
type Tape []link.Datagram

func (t *Tape) Write(batch []link.Datagram) (int, error) {
	for _, d := range batch {
		d.Payload = bytes.Clone(d.Payload)
		*t = append(*t, d)
	}
	return 0, nil
}

// Read takes the first datagram off the tape.
func (t *Tape) Read() (d link.Datagram, err error) {
	if len(*t) == 0 {
		return d, io.EOF
	}
	d, *t = (*t)[0], (*t)[1:]
	return d, nil
}

// Record returns so many times the longest deadline of a broadcast.
func Record(t testing.TB, s *send.Sender, times time.Duration) Tape {
	t.Helper()
	var recorded Tape
	_, err := s.Send(t.Context(), &recorded, send.Transmission{Start: Noon, For: times * s.Longest()})
	Check(t, err)
	return recorded
}

// A WriterFunc takes datagrams, and drops none.
type WriterFunc func([]link.Datagram)

// Write calls f.
func (f WriterFunc) Write(batch []link.Datagram) (int, error) { f(batch); return 0, nil }

// Everywhere is a network on which a test gives a receiver its packets, whatever it has joined.
type Everywhere struct{}

// Join does nothing.
func (Everywhere) Join(int) error { return nil }

// Leave does nothing.
func (Everywhere) Leave(int) {}

// Wait does nothing.
func (Everywhere) Wait() {}

// A Log keeps what is logged, for a test to read at any time.
type Log struct {
	mu   sync.Mutex
	text strings.Builder
}

// Logger returns one that writes to the log.
func (l *Log) Logger() *slog.Logger { return slog.New(slog.NewTextHandler(l, nil)) }

func (l *Log) Write(b []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(b)
}

func (l *Log) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

// Take returns what has been logged, and forgets it.
func (l *Log) Take() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	defer l.text.Reset()
	return l.text.String()
}
