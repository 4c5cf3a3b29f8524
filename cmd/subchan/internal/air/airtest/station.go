package airtest

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/cmd/subchan/internal/air/send"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/strategies/recursive"
)

// Planner is quick, and good enough.
var Planner = plan.Planner{Contenders: []plan.Contender{{Strategy: recursive.New()}}}

// Segment returns the bytes of one of a title's segments.
func Segment(id string, i, size int) []byte {
	mark := fmt.Append(nil, id, " ", i, ";")
	return bytes.Repeat(mark, 1+size/len(mark))[:size]
}

// Title writes the segments of a title in a folder. Its playlist is only their id, their
// number and their size, which is all that a test's player needs.
func Title(t testing.TB, dir, name, id string, segments, size int, each time.Duration) media.Item {
	t.Helper()
	it := media.Item{Name: name, Dir: dir, Playlists: []media.Playlist{{Name: "index.m3u8", Text: fmt.Sprint(id, " ", segments, " ", size)}}}
	var data []byte
	for i := range segments {
		it.Parts = append(it.Parts, media.Part{Extent: media.Extent{File: id + ".ts", Offset: int64(len(data)), Length: int64(size)}, Duration: each})
		data = append(data, Segment(id, i, size)...)
	}
	Check(t, os.WriteFile(filepath.Join(dir, id+".ts"), data, 0o600))
	return it
}

// Stored returns a service as it is read back from its file. It must be valid.
func Stored(t testing.TB, p *plan.Plan) *plan.Plan {
	t.Helper()
	text, err := json.Marshal(p)
	Check(t, err)
	p, verdict := Parse(t, text)
	if fault := verdict.Fault(); fault != "" {
		t.Fatal(fault)
	}
	return p
}

// Parse reads a service, and judges it. A sender's state may mix the items of two plans, and so
// need not be valid.
func Parse(t testing.TB, text []byte) (*plan.Plan, *plan.Verdict) {
	t.Helper()
	p, err := plan.Parse("service.json", text)
	Check(t, err)
	verdict, err := p.Judge()
	Check(t, err)
	return p, verdict
}

// A Switch gives each packet at once to the ports that have joined its group.
type Switch struct {
	mu    sync.Mutex
	ports []*Port

	// Tap, if it is set, sees each datagram first, and says whether it goes on.
	Tap func(*link.Datagram) bool
}

// A Port is one receiver's network.
type Port struct {
	on     *Switch
	hear   func(group int, at time.Time, payload []byte)
	joined map[int]bool
}

// Port adds a port.
func (s *Switch) Port(hear func(group int, at time.Time, payload []byte)) *Port {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.ports = append(s.ports, &Port{s, hear, map[int]bool{}})
	return s.ports[len(s.ports)-1]
}

// Join starts a group.
func (p *Port) Join(group int) error {
	p.on.mu.Lock()
	defer p.on.mu.Unlock()
	p.joined[group] = true
	return nil
}

// Leave stops a group.
func (p *Port) Leave(group int) {
	p.on.mu.Lock()
	defer p.on.mu.Unlock()
	delete(p.joined, group)
}

// Wait unplugs the port.
func (p *Port) Wait() {
	p.on.mu.Lock()
	defer p.on.mu.Unlock()
	p.on.ports = slices.DeleteFunc(slices.Clone(p.on.ports), func(other *Port) bool { return other == p })
}

func (s *Switch) Write(batch []link.Datagram) (int, error) {
	for _, d := range batch {
		if s.Tap != nil && !s.Tap(&d) {
			continue
		}
		group, _ := Group.Group(d.To)
		s.mu.Lock()
		ports := slices.DeleteFunc(slices.Clone(s.ports), func(p *Port) bool { return !p.joined[group] })
		s.mu.Unlock()
		for _, p := range ports {
			p.hear(group, time.Now(), d.Payload)
		}
	}
	return 0, nil
}

// Transmit sends in the background, in time, until stop is called. That closes the sender.
func Transmit(t testing.TB, s *send.Sender, w send.Writer) (stop func()) {
	var sending sync.WaitGroup
	ctx, cancel := context.WithCancel(t.Context())
	sending.Go(func() {
		if _, err := s.Send(ctx, w, send.Transmission{Paced: true}); ctx.Err() == nil {
			t.Error(err)
		}
	})
	return func() {
		cancel()
		sending.Wait()
		s.Close()
	}
}
