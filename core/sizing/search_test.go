package sizing_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/subchan/subchan/core/internal/coretest"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/strategy"
)

// A model is a contest whose outcome is a formula, so that the best answer is known. Its
// trees are of no use, which matters only where sizing must judge them.
type model struct {
	pages func(sizing.Problem) int64
	proof sizing.Proof
	held  int
}

func (m *model) Hold(_ context.Context, p sizing.Problem) sizing.Outcome {
	m.held++
	return sizing.Outcome{Trees: make([]layout.Tree, p.Channels), Pages: min(m.pages(p), p.Windows.Len()), Proof: m.proof, Work: 1e8}
}

func (*model) Rivals(sizing.Problem) []sizing.Contest { return nil }

// using returns the pages that fit in a share of the channels, which may depend on the first window.
func using(share func(m float64) float64) func(sizing.Problem) int64 {
	return func(p sizing.Problem) int64 {
		room := share(float64(p.Windows.First())) * float64(p.Channels)
		lo, hi := int64(0), p.Windows.PageBound(p.Channels)
		for lo < hi {
			if mid := (lo + hi + 1) / 2; p.Windows.Take(mid).Density() <= room {
				lo = mid
			} else {
				hi = mid - 1
			}
		}
		return lo
	}
}

func solve(t *testing.T, q sizing.Question, m *model, effort strategy.Effort) (*sizing.Answer, float64) {
	t.Helper()
	a := coretest.Must(sizing.Solve(t.Context(), q, m, effort))
	return a, a.Time(float64(a.FirstWindows[0]), a.Outcome.Pages)
}

func TestTheSearchFindsTheLeastWaitThatFits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 60 {
		share := 0.7 + 0.3*random.Float64()
		m := &model{pages: using(func(float64) float64 { return share }), proof: sizing.ProvenInFamily}
		q := sizing.Question{
			Video: media.Item{Duration: time.Duration(100+random.IntN(5000)) * time.Second},
			Pages: sizing.Pages{Duration: time.Second}, Link: sizing.Link{Channels: 1 + random.IntN(5)},
		}
		a, _ := solve(t, q, m, strategy.Normal)
		least := a.Problem
		for least.Windows = least.Windows.WithFirst(1); m.pages(least) < least.Windows.Len(); {
			least.Windows = least.Windows.WithFirst(least.Windows.First() + 1)
		}
		got, want := a.FirstWindows[0], least.Windows.First()
		if got < want || got > want+want/2000 || got < 2000 && !a.Proof.Holds() || m.held > 12 {
			t.Errorf("%+v at %v: %d slots with the proof %q after %d contests; want %d", q, share, got, a.Proof, m.held, want)
		}
	}
}

func TestAFitBelowAMissIsFound(t *testing.T) {
	m := &model{pages: func(p sizing.Problem) int64 {
		if first := p.Windows.First(); first == 70 || first >= 72 {
			return p.Windows.Len()
		}
		return p.Windows.Len() - 1
	}}
	q := sizing.Question{Video: media.Item{Duration: 1000 * time.Second}, Pages: sizing.Pages{Duration: time.Second}, Link: sizing.Link{Channels: 3}}
	if a, _ := solve(t, q, m, strategy.Normal); a.FirstWindows[0] != 70 || a.Proof != "" {
		t.Errorf("the wait is %d slots, with the proof %q", a.FirstWindows[0], a.Proof)
	}
}

func TestPagesAreRefinedUntilEachEffortsAimIsMet(t *testing.T) {
	for effort, aim := range map[strategy.Effort]float64{strategy.Normal: 1.01, strategy.High: 1.002} {
		for _, q := range []sizing.Question{
			{Video: film, Link: link}, {Video: media.Item{Duration: time.Hour}, Link: sizing.Link{Channels: 4}},
		} {
			m := &model{pages: using(func(m float64) float64 { return 1 - 0.1/math.Sqrt(m) })}
			if a, wait := solve(t, q, m, effort); wait > aim*a.Floor() || m.held > 6 || len(a.Notes) > 0 {
				t.Errorf("at %v effort: %v times the floor after %d contests; %q", effort, wait/a.Floor(), m.held, a.Notes)
			}
		}
	}
}

func TestCoarsePagesAreTakenWhereTheyDoBetter(t *testing.T) {
	for _, video := range []media.Item{film, {Duration: 2 * time.Hour}} {
		m := &model{pages: using(func(m float64) float64 {
			if m == 9 {
				return 0.99
			}
			return 0.9
		})}
		if a, _ := solve(t, sizing.Question{Video: video, Link: sizing.Link{Channels: 5}}, m, strategy.Normal); a.FirstWindows[0] != 9 {
			t.Errorf("%+v waits %d slots", video, a.FirstWindows[0])
		}
	}
}

func TestPickedPagesAreNeverTinyAndNoChannelIsLeftOver(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 40 {
		video := media.Item{Duration: time.Duration(1+random.IntN(20_000)) * time.Second, Bitrate: 1000 << random.IntN(14)}
		q := sizing.Question{Video: video, Link: sizing.Link{Bandwidth: int64(float64(video.Bitrate) * (1 + 60*random.Float64()))}}
		a, _ := solve(t, q, &model{pages: using(func(float64) float64 { return 0.999 })}, strategy.Normal)
		if needed := a.Problem.Windows.ChannelBound(a.Channels); a.PageSize < 188 || needed < a.Channels-2 {
			t.Errorf("%+v: pages of %d bytes need %d of %d channels", q, a.PageSize, needed, a.Channels)
		}
	}
}

func TestTheLeastBandwidthIsJustEnough(t *testing.T) {
	m := &model{pages: using(func(float64) float64 { return 0.95 })}
	a, wait := solve(t, sizing.Question{Video: limited}, m, strategy.Normal)
	if want := 4e6 * math.Log(121) / 0.95; wait > 60 || !near(float64(a.Bandwidth), want, 0.002) {
		t.Errorf("%d bit/s for a wait of %v s; want %.0f", a.Bandwidth, wait, want)
	}
}

func TestEachMissHasItsKind(t *testing.T) {
	tight := limited
	tight.MaxWait = time.Second
	for want, q := range map[sizing.Miss]sizing.Question{
		sizing.Met:                {Video: limited, Link: sizing.Link{Channels: 6}},
		sizing.WaitTooLong:        {Video: tight, Link: link},
		sizing.PagesLeftOut:       {Pages: sizing.Pages{Windows: []int64{2, 2, 2}}},
		sizing.FirstWindowTooLong: {Video: film, Pages: sizing.Pages{Size: 1e6, FirstWindow: 2}, Link: link},
	} {
		m := &model{pages: func(p sizing.Problem) int64 { return p.Windows.PageBound(p.Channels) }}
		if a, _ := solve(t, q, m, strategy.Low); a.Miss != want || (a.Shortfall == "") != (want == sizing.Met) {
			t.Errorf("%+v: miss %d, %q; want %d", q, a.Miss, a.Shortfall, want)
		}
	}
}
