package strategies_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/simulate"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/strategies"
)

func TestLimitedStorageBeatsFlatSubchannels(t *testing.T) {
	skipIfShort(t)
	for _, c := range []struct {
		share    float64
		channels int
		wait     float64
	}{{0.25, 5, 69.2}, {0.2, 6, 33.8}, {0.1, 8, 28.8}} {
		p := planFor(t, sizing.Question{Video: film, Link: sizing.Link{Channels: c.channels}, Receiver: sizing.Receiver{Storage: sizing.Storage{Share: c.share}}})
		if p.MaxWaitSeconds > c.wait || p.BufferBoundShare > c.share || p.Format != plan.Format3 || p.Shortfall != "" {
			t.Errorf("%+v: %q, %+v", c, p.Shortfall, p.Figures)
		}
	}
}

func TestStorageOutOfReachHasRemedies(t *testing.T) {
	q := sizing.Question{Video: film, Link: sizing.Link{Channels: 5}, Receiver: sizing.Receiver{Storage: sizing.Storage{Share: 0.08}}}
	planner := only("fdpb")
	planner.Effort = strategy.Low
	p := must(planner.Answer(t.Context(), q))
	if !strings.Contains(p.Shortfall, "a storage of 8%") || len(p.Alternatives) != 2 {
		t.Fatalf("%q, and %q", p.Shortfall, p.Advice)
	}
	for _, a := range p.Alternatives {
		if p := reread(t, must(planner.Answer(t.Context(), a.Question))); p.Shortfall != "" || p.BufferBoundShare > a.Question.Receiver.Storage.Share {
			t.Errorf("%v: %q, %+v", a, p.Shortfall, p.Figures)
		}
	}
}

func TestPreloadingRemovesTheWait(t *testing.T) {
	video := film
	video.Preload, video.MaxWait = 3*time.Minute, sizing.NoWait
	p, floor := planFor(t, sizing.Question{Video: video}), 4*mbps*math.Log(40)
	if rate := float64(p.Bandwidth); p.MaxWaitSeconds != 0 || rate < floor || rate > 1.01*floor {
		t.Errorf("the floor is %.0f bit/s; got %+v", floor, p.Figures)
	}
	video.Preload, video.MaxWait = 30*time.Second, 0
	p = must(only("forest").Answer(t.Context(), sizing.Question{Video: video, Link: sizing.Link{Channels: 5}}))
	if want := 7170/math.Expm1(5) - 30; math.Abs(p.FloorWaitSeconds-want) > 1e-6 || len(p.Alternatives) != 1 {
		t.Fatalf("the floor is %v s, not %v; %q", p.FloorWaitSeconds, want, p.Notes)
	}
	if more := planFor(t, p.Alternatives[0].Question); more.MaxWaitSeconds != 0 || more.Items[0].Preload > 50*time.Second {
		t.Errorf("%v gives %+v", p.Alternatives[0], more.Figures)
	}
}

func TestWhatAnOutageAndAReceiversKindCost(t *testing.T) {
	skipIfShort(t)
	q := sizing.Question{Video: film, Link: sizing.Link{Bandwidth: 20 * mbps, Transport: content.FLUTE}}
	usual := planFor(t, q)
	if a := usual.Account; math.Abs(a.Content+a.Headers+a.FileTables+a.Padding+a.Unused-1) > 1e-5 {
		t.Errorf("the account does not add up: %+v", a)
	}
	own := q
	if own.Receiver.Kind = content.Subchan; planFor(t, own).Account.FileTables > usual.Account.FileTables/3 {
		t.Error("keeping early symbols saves too little")
	}
	q.Link.Outage = 3 * time.Second
	if added := reread(t, must(strategies.PlannerFor(q).Answer(t.Context(), q))).MaxWaitSeconds - usual.MaxWaitSeconds; added < 3 || added > 6 {
		t.Errorf("an outage of 3 s adds %v s", added)
	}
}

// smallTitle returns a title of up to a minute and a megabyte, at a constant bitrate or in segments.
func smallTitle(random *rand.Rand, name string) media.Item {
	it := media.Item{Name: name, Duration: time.Duration(20+random.IntN(40)) * time.Second, Bitrate: 100_000}
	if random.IntN(2) == 0 {
		for ; it.Duration > 0; it.Duration -= 2 * time.Second {
			it.Parts = append(it.Parts, media.Part{Extent: media.Extent{File: "a.ts", Length: 5000 + random.Int64N(40_000)}, Duration: 2 * time.Second})
		}
		it.Duration, it.Bitrate = 0, 0
	}
	if random.IntN(3) == 0 {
		it.Preload = time.Duration(1000+random.IntN(8000)) * time.Millisecond
	}
	return it
}

// smallQuestion combines the settings about receivers and links at random.
func smallQuestion(random *rand.Rand) sizing.Question {
	q := sizing.Question{Video: smallTitle(random, ""), Link: sizing.Link{Bandwidth: 350_000 + random.Int64N(200_000)}}
	if random.IntN(3) == 0 {
		q.Video, q.Link.Bandwidth = media.Item{}, 2*q.Link.Bandwidth
		q.Items = []media.Item{smallTitle(random, "a"), smallTitle(random, "b"), table("guide", 1+random.Int64N(20_000), 8*time.Second)}
	}
	if random.IntN(3) == 0 {
		q.Receiver.Storage.Share = 0.5 + 0.2*random.Float64()
	}
	if random.IntN(3) > 0 {
		q.Link.Transport = content.FLUTE
		q.Link.Loss, q.Receiver.Kind = []float64{0, 0.01}[random.IntN(2)], []content.ReceiverKind{content.Any, content.Subchan}[random.IntN(2)]
		q.Link.Outage = time.Duration(random.IntN(3)) * 700 * time.Millisecond
	}
	if q.Link.Outage == 0 && q.Items == nil && random.IntN(4) == 0 {
		q.Receiver.Bandwidth, q.Receiver.Storage = 250_000, sizing.Storage{}
	}
	return q
}

func TestReplayedViewersGetWhatPlansPromise(t *testing.T) {
	t.Parallel()
	random, met := rand.New(rand.NewPCG(19, 19)), 0
	trials := int(size(36, 12))
	for i := range trials {
		q, planner := smallQuestion(random), only([]string{"fdpb", "forest", "recursive"}[i%3])
		planner.Effort = strategy.Low
		p, err := planner.Answer(t.Context(), q)
		if err != nil {
			t.Errorf("%d: %v", i, err)
			continue
		}
		p = reread(t, p)
		seen := must(simulate.Run(t.Context(), p, simulate.Options{Viewers: 128, Outage: q.Link.Outage}))
		if seen.Stalled > 0 || seen.Broken != nil && seen.Broken.OnTime < 1 {
			t.Errorf("%d: %+v: stalls %+v, and under a break %+v", i, q.Link, seen.Stalls, seen.Broken)
		}
		if held := seen.PeakBuffer * p.PageBytes(); held > p.BufferBoundBytes {
			t.Errorf("%d: a viewer holds %v bytes, and the bound is %v", i, held, p.BufferBoundBytes)
		}
		if limit := q.Receiver.Storage.Share; p.Shortfall == "" {
			if met++; limit > 0 && p.BufferBoundShare > limit+1e-4 {
				t.Errorf("%d: the bound is %v, and the storage %v", i, p.BufferBoundShare, limit)
			}
		}
	}
	if met < trials*5/6 {
		t.Errorf("only %d of %d questions were met", met, trials)
	}
}

func TestTheBufferBoundIsCloseToTheWorstArrival(t *testing.T) {
	for _, name := range []string{"fdpb", "recursive", "forest"} {
		for _, c := range [][2]int64{{1, 4}, {3, 3}, {9, 2}, {9, 4}, {30, 3}, {100, 3}} {
			planner := only(name)
			planner.Effort = strategy.Low
			p := must(planner.Plan(t.Context(), plan.Goal{FirstWindow: c[0], Channels: int(c[1])}))
			seen := must(simulate.Run(t.Context(), p, simulate.Options{Viewers: 2000}))
			if worst := seen.PeakBuffer / float64(p.Pages); worst > p.BufferBoundShare || p.BufferBoundShare > 1.25*worst {
				t.Errorf("%s at %v: a viewer holds %.4f, and the bound is %v", name, c, worst, p.BufferBoundShare)
			}
		}
	}
}

func TestAnEditedPageMapIsHeldToItsPromises(t *testing.T) {
	q := sizing.Question{
		Video: media.Item{Duration: time.Minute, Bitrate: mbps}, Link: sizing.Link{Bandwidth: 4 * mbps, Transport: content.FLUTE, Outage: time.Second},
	}
	for want, edit := range map[string]func(*plan.Plan){
		"its deadline allows only": func(p *plan.Plan) { p.Items[0].FirstWindow-- },
		"a break of 2s can take":   func(p *plan.Plan) { p.Outage = 2 * time.Second },
		"too few repair pages":     func(p *plan.Plan) { p.Loss = 0.05 },
		"its storage is for 10%":   func(p *plan.Plan) { p.ReceiverStorage.Share = 0.1 },
		"it is missing":            func(p *plan.Plan) { p.Items[0].PageMap = "" },
		"it leaves out":            func(p *plan.Plan) { p.Items[0].PageMap, _, _ = strings.Cut(p.Items[0].PageMap, ";") },
		"is not pages":             func(p *plan.Plan) { p.Items[0].PageMap = strings.Replace(p.Items[0].PageMap, "+", "-", 1) },
	} {
		p := must(only("fdpb").Answer(t.Context(), q))
		edit(p)
		report, err := p.Evaluate()
		if err == nil {
			err = fmt.Errorf("%v", report.Faults)
		}
		if !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %q", err, want)
		}
	}
}

func TestAnOutageAsLongAsADeadlineIsNamed(t *testing.T) {
	video, link := film, sizing.Link{Transport: content.FLUTE, Outage: 3 * time.Second}
	video.MaxWait = 2 * time.Second
	for _, q := range []sizing.Question{{Video: video, Link: link}, {Items: []media.Item{table("guide", 5000, time.Second)}, Link: link}} {
		if _, err := only("fdpb").Answer(t.Context(), q); err == nil || !strings.Contains(err.Error(), "too soon after a break of 3s") {
			t.Errorf("got %v", err)
		}
	}
	link.Bandwidth = 20 * mbps
	if p := must(only("fdpb").Answer(t.Context(), sizing.Question{Video: video, Link: link})); !strings.Contains(p.Shortfall, "out of reach on any link") {
		t.Errorf("got %q", p.Shortfall)
	}
}

func TestPreloadingIsAdvisedOnALinkSlowerThanTheVideo(t *testing.T) {
	video := media.Item{Duration: 10 * time.Minute, Bitrate: mbps, Preload: time.Minute}
	p := must(only("fdpb").Answer(t.Context(), sizing.Question{Video: video, Link: sizing.Link{Bandwidth: mbps / 2}}))
	if least := 600 * math.Exp(-0.5); len(p.Alternatives) != 1 || p.Alternatives[0].Question.Video.Preload.Seconds() > 1.02*least {
		t.Errorf("%v s would do; got %q", least, p.Notes)
	}
}

func TestMoreLinkNeverMeansALongerWait(t *testing.T) {
	skipIfShort(t)
	random, planner := rand.New(rand.NewPCG(3, 3)), only("fdpb")
	planner.Effort = strategy.Low
	for range 4 {
		q := sizing.Question{Video: film, Link: sizing.Link{Bandwidth: 10*mbps + random.Int64N(4*mbps)}}
		q.Receiver.Bandwidth = 5*mbps + random.Int64N(3*mbps)
		var waits []float64
		for range 8 {
			waits = append(waits, must(planner.Answer(t.Context(), q)).MaxWaitSeconds)
			q.Link.Bandwidth += 70_000
		}
		if slices.Reverse(waits); !slices.IsSorted(waits) {
			t.Errorf("down from %+v, the waits are %v", q, waits)
		}
	}
}

func BenchmarkReceivers(b *testing.B) {
	names := []string{"plain", "storage", "preload", "flute", "outage", "kind"}
	for _, group := range [][]string{names[:3], names[3:]} {
		againstTheFirst(b, group, func(i int) sizing.Question {
			q := sizing.Question{Video: film, Link: sizing.Link{Bandwidth: 20 * mbps}}
			if group[0] == "flute" {
				q.Link.Transport = content.FLUTE
			}
			switch group[i] {
			case "storage":
				q.Receiver.Storage.Share = 0.25
			case "preload":
				q.Video.Preload = 30 * time.Second
			case "outage":
				q.Link.Outage = 3 * time.Second
			case "kind":
				q.Receiver.Kind = content.Subchan
			}
			return q
		})
	}
}

// BenchmarkLimits sets a question with one more limit beside the same question without it.
func BenchmarkLimits(b *testing.B) {
	type change = func(*sizing.Question)
	var (
		none    = func(*sizing.Question) {}
		limited = func(q *sizing.Question) { q.Receiver.Bandwidth = 12 * mbps }
		flute   = func(q *sizing.Question) { q.Link.Transport = content.FLUTE }
		storage = func(share float64) change { return func(q *sizing.Question) { q.Receiver.Storage.Share = share } }
		outage  = func(d time.Duration) change { return func(q *sizing.Question) { q.Link.Outage = d } }
		hundred = func(q *sizing.Question) {
			*q = sizing.Question{Items: filmService(100, 2*time.Hour, 4*mbps).Items, Link: sizing.Link{Bandwidth: 2000 * mbps}}
		}
		both = func(q *sizing.Question) {
			limited(q)
			flute(q)
		}
	)
	for _, c := range []struct {
		name        string
		base, limit change
	}{
		{"bandwidth", none, limited},
		{"flute+bandwidth", flute, limited},
		{"bandwidth+storage", limited, storage(0.25)},
		{"bandwidth+outage", both, outage(3 * time.Second)},
		{"tiny-storage", func(q *sizing.Question) { q.Link.Bandwidth, q.Video.MaxWait = 0, 30*time.Second }, storage(0.001)},
		{"long-outage", flute, outage(time.Hour)},
		{"hundred-titles", hundred, storage(0.25)},
	} {
		againstTheFirst(b, []string{c.name + "/without", c.name + "/with"}, func(i int) sizing.Question {
			q := sizing.Question{Video: film, Link: sizing.Link{Bandwidth: 24 * mbps}}
			c.base(&q)
			if i == 1 {
				c.limit(&q)
			}
			return q
		})
	}
}
