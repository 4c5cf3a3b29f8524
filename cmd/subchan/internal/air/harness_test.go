package air_test

import (
	"bytes"
	"cmp"
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path"
	"path/filepath"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/airtest"
	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/cmd/subchan/internal/air/receive"
	"github.com/subchan/subchan/cmd/subchan/internal/air/send"
	"github.com/subchan/subchan/cmd/subchan/internal/air/serve"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
)

// These tests join the planner, the sender, the receiver and the server, on a simulated clock.

// TestMain keeps the tests' files in memory, where the system has a folder for that. A disk
// would take most of their time.
func TestMain(m *testing.M) {
	if probe, err := os.MkdirTemp("/dev/shm", "subchan-"); err == nil {
		os.Remove(probe)
		os.Setenv("TMPDIR", "/dev/shm")
	}
	m.Run()
}

var (
	key   = ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	trust = key.Public().(ed25519.PublicKey)
)

// A station is an operator's side of a service.
type station struct {
	t   *testing.T
	dir string
	sizing.Question
	airtest.Switch
	log airtest.Log
	key ed25519.PrivateKey
	to  link.Address

	plan    *plan.Plan
	sender  *send.Sender
	started time.Time
	stop    func()

	// planFault, if it is set, is what a sender gets in place of the plan.
	planFault error
}

func newStation(t *testing.T, bandwidth int64) *station {
	s := &station{t: t, dir: t.TempDir(), key: key, to: airtest.Group, stop: func() {}}
	s.Link.Bandwidth = bandwidth
	s.Service = new(sizing.Service)
	t.Cleanup(func() { s.stop() })
	return s
}

// answer plans the items as they are now, to follow the plan that the station has.
func (s *station) answer() (*plan.Plan, error) {
	planner := airtest.Planner
	planner.Keep = s.plan
	return planner.Answer(s.t.Context(), s.Question)
}

// replan plans the items as they are now, and has any sender take that up.
func (s *station) replan() error {
	p, err := s.answer()
	if err != nil {
		return err
	}
	s.plan = airtest.Stored(s.t, p)
	return s.reload()
}

func (s *station) reload() error {
	if s.sender == nil {
		return nil
	}
	return s.sender.Reload(s.t.Context(), s.readPlan)
}

func (s *station) readPlan() (*plan.Plan, error) { return s.plan, s.planFault }

// newSender returns one that goes on from the state.
func (s *station) newSender() (*send.Sender, error) {
	o := send.Options{To: s.to, Key: s.key, Name: s.dir, State: filepath.Join(s.dir, "plan.state"), Log: s.log.Logger()}
	var was *plan.Plan
	if text, err := os.ReadFile(o.State); err == nil {
		was, _ = airtest.Parse(s.t, text)
	}
	return send.NewService(s.t.Context(), s.readPlan, was, o)
}

// restart stops any sender, and starts another after a break.
func (s *station) restart(pause time.Duration) {
	s.stop()
	time.Sleep(pause)
	var err error
	s.sender, err = s.newSender()
	airtest.Check(s.t, err)
	s.started = time.Now()
	s.transmit(s.sender)
}

// transmit returns once a sender's first packet has left. A receiver that the test starts at this
// same instant would otherwise hear that packet in some runs, and miss it in others.
func (s *station) transmit(sender *send.Sender) {
	s.stop = sync.OnceFunc(airtest.Transmit(s.t, sender, &s.Switch))
	settle()
}

// settle waits until both ends have done all that they can at this instant.
func settle() { synctest.Wait() }

func (s *station) start(items ...media.Item) {
	s.Items = items
	airtest.Check(s.t, s.replan())
	s.restart(0)
}

// write replaces a file whole. Its time is that of the simulated clock.
func (s *station) write(name string, data []byte) {
	draft, file := filepath.Join(s.dir, ".draft"), filepath.Join(s.dir, name)
	airtest.Check(s.t, errors.Join(os.MkdirAll(filepath.Dir(file), 0o700),
		os.WriteFile(draft, data, 0o600), os.Chtimes(draft, time.Now(), time.Now()), os.Rename(draft, file)))
}

func (s *station) file(name, file string, data []byte, every time.Duration) media.Item {
	s.write(file, data)
	return media.Item{Name: name, Dir: s.dir, File: file, Size: int64(len(data)), MaxSize: 3000, Every: every}
}

// A home is a receiver that can be restarted, and its players.
type home struct {
	t       *testing.T
	options receive.Options
	plug    func(*receive.Receiver) receive.Network
	log     airtest.Log

	mu       sync.Mutex
	receiver *receive.Receiver
	since    time.Time // when it started
	past     []receive.Reception
}

// newHome plugs a receiver into a switch, unless it is given another way to a network.
func newHome(t *testing.T, on *airtest.Switch, o receive.Options, plug ...func(*receive.Receiver) receive.Network) *home {
	h := &home{t: t, options: o, plug: append(plug, func(r *receive.Receiver) receive.Network { return on.Port(r.Hear) })[0]}
	h.options.From = airtest.Group
	h.options.Dir = cmp.Or(o.Dir, t.TempDir())
	h.options.Log = h.log.Logger()
	h.restart(0)
	t.Cleanup(func() { h.now().Close() })
	return h
}

func (h *home) now() *receive.Receiver {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.receiver
}

func (h *home) restart(pause time.Duration) {
	if old := h.now(); old != nil {
		h.past = append(h.past, old.Reception())
		old.Close()
	}
	time.Sleep(pause)
	r, err := receive.New(context.WithoutCancel(h.t.Context()), h.options)
	airtest.Check(h.t, err)
	airtest.Check(h.t, r.Attach(h.plug(r)))
	h.mu.Lock()
	defer h.mu.Unlock()
	h.receiver = r
	h.since = time.Now()
}

// until waits for the receiver's status to show something.
func (h *home) until(what string, holds func(receive.Status) bool) {
	h.t.Helper()
	for end := time.Now().Add(time.Hour); !holds(h.now().Status()); time.Sleep(100 * time.Millisecond) {
		if time.Now().After(end) {
			h.t.Fatal("it never happened that", what)
		}
	}
}

// get follows redirects, and tries again while the receiver is down. It returns the last path.
func (h *home) get(target string) (body []byte, last string, ok bool) {
	for {
		w, r := httptest.NewRecorder(), h.now()
		serve.Handler(r).ServeHTTP(w, httptest.NewRequestWithContext(h.t.Context(), "GET", target, nil))
		switch {
		case w.Code == http.StatusFound:
			target = w.Header().Get("Location")
		case w.Code != http.StatusOK && r.Status().Signal == receive.Over && h.t.Context().Err() == nil:
			time.Sleep(100 * time.Millisecond)
		default:
			return w.Body.Bytes(), target, w.Code == http.StatusOK
		}
	}
}

// play plays a title with no buffer at all: it asks for each segment as it is due, and must
// get it at once. It returns the wait, and the id of what it played, or "" if it was refused.
func (h *home) play(name string, each time.Duration) (wait time.Duration, id string) {
	asked := time.Now()
	playlist, target, ok := h.get(path.Join("/", name, "index.m3u8"))
	var segments, size int
	if _, err := fmt.Sscan(string(playlist), &id, &segments, &size); !ok || err != nil {
		return 0, ""
	}
	start := time.Now()
	for i := range segments {
		due := start.Add(time.Duration(i) * each)
		time.Sleep(time.Until(due))
		got, _, _ := h.get(path.Join(path.Dir(target), fmt.Sprint(i, ".ts")))
		h.mu.Lock()
		isLate := time.Now().After(due) && time.Since(h.since) > 100*time.Millisecond
		h.mu.Unlock()
		if !bytes.Equal(got, airtest.Segment(id, i, size)) || isLate {
			h.t.Errorf("at %v, segment %d of %s (%s) is %.20q, and %v late", time.Now(), i, name, id, got, time.Since(due))
			break
		}
	}
	return start.Sub(asked), id
}

func (h *home) read(name string) string {
	text, _ := os.ReadFile(filepath.Join(h.options.Dir, name))
	return string(text)
}

// diskUse returns the bytes in a folder, and how many files and folders it has.
func diskUse(dir string) (size, entries int64) {
	_ = filepath.WalkDir(dir, func(_ string, d fs.DirEntry, err error) error {
		entries++
		if err == nil && d.Type().IsRegular() {
			if info, err := d.Info(); err == nil {
				size += info.Size()
			}
		}
		return nil
	})
	return size, entries
}

func (h *home) disk() (size, entries int64) { return diskUse(h.options.Dir) }
