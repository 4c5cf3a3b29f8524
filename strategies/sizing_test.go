package strategies_test

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/strategies"
)

const mbps = 1_000_000

var film = media.Item{Duration: 2 * time.Hour, Bitrate: 4 * mbps}

// planFor returns the default planner's plan at low effort, as read back from its file and judged.
func planFor(tb testing.TB, q sizing.Question) *plan.Plan {
	tb.Helper()
	planner := strategies.PlannerFor(q)
	planner.Effort, planner.Reference = strategy.Low, plan.Contender{}
	p, err := planner.Answer(tb.Context(), q)
	if err != nil {
		tb.Fatal(err)
	}
	return reread(tb, p)
}

func reread(tb testing.TB, p *plan.Plan) *plan.Plan {
	tb.Helper()
	p = must(plan.Parse("plan", must(json.Marshal(p))))
	if err := must(p.Evaluate()).Err(); err != nil && (!p.KeepOrder || p.Shortfall == "") || len(p.Unknown) > 0 {
		tb.Fatal(err, p.Unknown)
	}
	return p
}

func table(name string, size int64, every time.Duration) media.Item {
	return media.Item{Name: name, Size: size, Every: every}
}

var fiveTables = []media.Item{
	table("PAT", 188, 100*time.Millisecond), table("PMT", 188, 500*time.Millisecond), table("SDT", 188, time.Second),
	table("EIT", 188, 2*time.Second), table("TDT", 188, 15*time.Second),
}

func tenTitles() (titles []media.Item) {
	for i := range 10 {
		title := film
		title.Name, title.Weight = fmt.Sprint("title ", i+1), 1/float64(i+1)
		titles = append(titles, title)
	}
	return titles
}

func TestWaitsComeNearTheirFloors(t *testing.T) {
	skipIfShort(t)
	for name, c := range map[string]struct {
		q           sizing.Question
		floor, most float64
		format      int
	}{
		"channels":  {sizing.Question{Video: media.Item{Duration: 2 * time.Hour}, Link: sizing.Link{Channels: 5}}, 48.84, 1.01 * 48.84, 1},
		"bandwidth": {sizing.Question{Video: film, Link: sizing.Link{Bandwidth: 18 * mbps}}, 80.88, 1.01 * 80.88, 2},
		"receiver":  {sizing.Question{Video: film, Link: sizing.Link{Bandwidth: 24 * mbps}, Receiver: sizing.Receiver{Bandwidth: 8 * mbps}}, 36.22, 39.5, 2},
		"catalogue": {sizing.Question{Items: tenTitles(), Link: sizing.Link{Bandwidth: 200 * mbps}}, 36.87, 1.02 * 36.87, 2},
		"max wait":  {sizing.Question{Video: media.Item{Duration: 100 * time.Minute, MaxWait: 41500 * time.Millisecond}}, 40.70, 1.01 * 40.7, 1},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p := planFor(t, c.q)
			if math.Abs(p.FloorWaitSeconds-c.floor) > 0.01 || p.MeanWaitSeconds > c.most || p.Format != c.format || p.Proof != "" || p.Shortfall != "" {
				t.Errorf("format %d, proof %q, shortfall %q: %+v", p.Format, p.Proof, p.Shortfall, p.Figures)
			}
			if c.q.Receiver.Bandwidth > 0 && (p.Tuners != 16 || 16*p.Video.ChannelRate > c.q.Receiver.Bandwidth) {
				t.Errorf("a receiver takes %d channels of %d bit/s", p.Tuners, p.Video.ChannelRate)
			}
		})
	}
}

func TestTheLeastBandwidthIsNearTheFloors(t *testing.T) {
	video := film
	video.MaxWait = 30 * time.Second
	p, floor := planFor(t, sizing.Question{Video: video}), 4*mbps*math.Log(1+7200.0/30)
	if rate := float64(p.Bandwidth); rate < floor || rate > 1.003*floor || p.MaxWaitSeconds > 30 || p.Question != sizing.LeastBandwidth {
		t.Errorf("the floor is %.0f bit/s; got %+v", floor, p.Figures)
	}
}

func TestCarousels(t *testing.T) {
	one := planFor(t, sizing.Question{Items: []media.Item{table("PAT", 188, 450*time.Millisecond)}, Link: sizing.Link{Bandwidth: 16_085_561}})
	if gap := must(one.Evaluate()).Gaps[0].Slots; gap > 4812 || one.UsedRate > 3400 {
		t.Errorf("one table has a gap of %d slots, and uses %v bit/s", gap, one.UsedRate)
	}
	if p := planFor(t, sizing.Question{Items: fiveTables, Pages: sizing.Pages{Size: 188}}); p.Bandwidth != 30_080 || p.Proof != sizing.Proven {
		t.Errorf("five tables need %d bit/s, with the proof %q", p.Bandwidth, p.Proof)
	}
	q := sizing.Question{Items: fiveTables, Link: sizing.Link{Bandwidth: 10 * mbps}}
	if p := planFor(t, q); p.UsedRate < 20_404 || p.UsedRate > 1.02*20_404 {
		t.Errorf("five tables use %v bit/s", p.UsedRate)
	}
	q.Link.Spare = content.Fill
	if p := planFor(t, q); p.UsedRate != 10*mbps {
		t.Errorf("filling the link uses %v bit/s", p.UsedRate)
	}
	q.Link.Bandwidth, q.Pages.Size = 25_000, 188
	if p := planFor(t, q); !strings.Contains(p.Shortfall, `They fit 30.08 kbit/s. The costliest: "PAT"`) || p.Bandwidth != 30_080 {
		t.Errorf("on too narrow a link: %q", p.Shortfall)
	}
}

func TestWhatATransportCosts(t *testing.T) {
	skipIfShort(t)
	video := media.Item{MaxWait: 50 * time.Second}
	for range 3600 {
		video.Parts = append(video.Parts, media.Part{Extent: media.Extent{File: "film.m4s", Length: 1_000_000}, Duration: 2 * time.Second})
	}
	least := func(link sizing.Link) (bandwidth, payload float64) {
		p := planFor(t, sizing.Question{Video: video, Link: link})
		setup := must(p.Setup())
		return float64(p.Bandwidth), float64(p.Bandwidth*setup.PageSize) / float64(setup.WireBytes())
	}
	bare, _ := least(sizing.Link{})
	wire, payload := least(sizing.Link{Transport: content.FLUTE})
	lossy, _ := least(sizing.Link{Transport: content.FLUTE, Loss: 0.01})
	if payload < bare || payload > 1.03*bare || lossy < 1.01*wire || lossy > 1.07*wire {
		t.Errorf("beyond its headers FLUTE takes %.4f times the bandwidth, and with loss %.4f times that", payload/bare, lossy/wire)
	}
}

func TestAdviceMeetsTheGoal(t *testing.T) {
	skipIfShort(t)
	q := sizing.Question{
		Video: media.Item{Duration: 100 * time.Minute, MaxWait: 30 * time.Second}, Link: sizing.Link{Channels: 6}, Receiver: sizing.Receiver{Tuners: 2},
	}
	planner := only("fdpb")
	p := must(planner.Answer(t.Context(), q))
	if !strings.HasSuffix(p.Shortfall, "for a receiver with 2 tuners: no broadcast beats 30.17s.") || len(p.Advice) != 2 {
		t.Fatalf("%q, and %q", p.Shortfall, p.Advice)
	}
	for _, a := range p.Alternatives {
		advised := a.Question
		if p := must(planner.Answer(t.Context(), advised)); p.Shortfall != "" || p.MaxWaitSeconds > 30 {
			t.Errorf("%+v gives %v s: %s", advised, p.MaxWaitSeconds, p.Shortfall)
		}
	}
}

func TestATightMinimumGapIsKept(t *testing.T) {
	// Each of 30 pages has a turn of 33 ms, and they must be 32 ms apart.
	tight := table("EIT", 30*188, time.Second)
	tight.MinGap = 32 * time.Millisecond
	items := append(slices.Clone(fiveTables), tight, table("firmware", 2_000_000, 7*time.Second))
	for _, link := range []sizing.Link{{}, {Bandwidth: 7 * mbps}, {Bandwidth: 7 * mbps, Spare: content.Fill}} {
		// planFor has the evaluator check the gap.
		if p := planFor(t, sizing.Question{Items: items, Pages: sizing.Pages{Size: 188}, Link: link}); p.Shortfall != "" || p.Bandwidth > 7*mbps {
			t.Errorf("%+v: %d bit/s. %s", link, p.Bandwidth, p.Shortfall)
		}
	}
}

func TestAwkwardQuestions(t *testing.T) {
	var (
		packets = sizing.Pages{Size: 1316}
		slow    = sizing.Receiver{Bandwidth: 5 * mbps}
		rare    = media.Item{Name: "rare", Duration: 2 * time.Hour, Bitrate: 4 * mbps, Weight: 0.01}
		popular = media.Item{Name: "popular", Duration: 2 * time.Hour, Bitrate: 4 * mbps, Weight: 1e6}
	)
	within := func(limit time.Duration, it media.Item) media.Item { it.MaxWait = limit; return it }
	apart := func(gap time.Duration, it media.Item) []media.Item { it.MinGap = gap; return []media.Item{it} }
	for name, c := range map[string]struct {
		q             sizing.Question
		wait          float64 // the most, if not 0
		bandwidth     int64   // likewise
		smallestPages int64
	}{
		"a wide link for a slow receiver": {q: sizing.Question{Video: film, Pages: packets, Link: sizing.Link{Bandwidth: 100 * mbps}, Receiver: slow}, wait: 1},
		"the least for a slow receiver":   {q: sizing.Question{Video: within(10*time.Second, film), Pages: packets, Receiver: slow}, bandwidth: 61 * mbps},
		"the least for twice the bitrate": {
			q: sizing.Question{Video: within(39*time.Second, film), Receiver: sizing.Receiver{Bandwidth: 8 * mbps}}, bandwidth: 24_240_000,
		},
		"more channels than the limit":   {q: sizing.Question{Video: film, Pages: packets, Link: sizing.Link{Bandwidth: 10_000 * mbps}, Receiver: slow}, wait: 1},
		"a table of an odd size":         {q: sizing.Question{Items: []media.Item{table("a", 200, time.Second)}, Link: sizing.Link{Bandwidth: 2000}}},
		"a gap that needs large pages":   {q: sizing.Question{Items: apart(400*time.Millisecond, table("a", 2000, time.Second)), Link: sizing.Link{Bandwidth: mbps}}},
		"channels too slow for a packet": {q: sizing.Question{Items: []media.Item{table("a", 188, time.Second)}, Link: sizing.Link{Channels: 2, ChannelRate: 1000}}},
		"a gap that only some rates keep": {
			q: sizing.Question{Items: apart(400*time.Millisecond, table("a", 376, time.Second)), Pages: sizing.Pages{Size: 188}}, bandwidth: 15_040,
		},
		"a tiny table beside a packet": {
			q: sizing.Question{Items: append(apart(25*time.Millisecond, fiveTables[0]), table("TDT", 8, time.Second))}, smallestPages: 188,
		},
		"a gap beside a title": {
			q: sizing.Question{Items: append(apart(30*time.Millisecond, table("a", 2837, 4*time.Second)), within(20*time.Second, film))},
		},
		"a nameless video in packets": {q: sizing.Question{
			Video: media.Item{Duration: 109 * time.Second, Bitrate: 27_961}, Pages: sizing.Pages{Size: 1402},
			Link: sizing.Link{Bandwidth: 78_126, Channels: 3, Transport: content.FLUTE},
		}},
		"a limit far longer than the video": {q: sizing.Question{Video: media.Item{Duration: time.Second, Bitrate: 4 * mbps, MaxWait: 100 * time.Hour}}, bandwidth: 12},
		"very unequal weights":              {q: sizing.Question{Items: []media.Item{rare, popular}, Link: sizing.Link{Bandwidth: 20 * mbps}}, wait: 1.02 * 49.2},
		"a link that channels do not fill":  {q: sizing.Question{Video: film, Link: sizing.Link{Bandwidth: 20 * mbps, ChannelRate: 8 * mbps}}, smallestPages: 1000},
		"slots of a given length":           {q: sizing.Question{Video: within(30*time.Second, film), Pages: sizing.Pages{Duration: time.Second}}, bandwidth: 25 * mbps},
		"a fixed start":                     {q: sizing.Question{Video: within(30*time.Second, film), Receiver: sizing.Receiver{Policy: policy.FixedStart}}, bandwidth: 24 * mbps},
	} {
		planner := only("fdpb", "hhb")
		if len(c.q.Items) > 1 {
			planner = only("forest")
		}
		planner.Effort = strategy.Low
		p, err := planner.Answer(t.Context(), c.q)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if p = reread(t, p); p.Shortfall != "" || c.wait > 0 && p.MeanWaitSeconds > c.wait || c.bandwidth > 0 && p.Bandwidth > c.bandwidth || p.Video.PageBytes() < c.smallestPages {
			t.Errorf("%s: %q, pages of %d bytes: %+v", name, p.Shortfall, p.Video.PageSize, p.Figures)
		}
	}
}

func TestAReceiverBarelyFasterThanTheVideoGetsAPlanAndARemedy(t *testing.T) {
	skipIfShort(t)
	video := film
	video.MaxWait = 20 * time.Second
	p := must(only("fdpb").Answer(t.Context(), sizing.Question{Video: video, Receiver: sizing.Receiver{Bandwidth: 4_100_000}}))
	if !strings.HasSuffix(p.Shortfall, "too near the video's bitrate.") || len(p.Advice) != 1 {
		t.Errorf("%q, and %q", p.Shortfall, p.Advice)
	}
}

func TestWhatFormat1CanHoldIsFormat1(t *testing.T) {
	for _, q := range []sizing.Question{
		{Video: film, Pages: sizing.Pages{Size: 1e6, Duration: 2 * time.Second}, Link: sizing.Link{Channels: 3}},
		{Pages: sizing.Pages{Windows: []int64{2, 5000}}, Link: sizing.Link{Spare: content.Idle}},
	} {
		if p := must(only("fdpb").Answer(t.Context(), q)); p.Format != 1 {
			t.Errorf("%+v is format %d", q, p.Format)
		}
	}
}

func TestAnEditedPlanIsHeldToItsLimits(t *testing.T) {
	title := film
	title.MaxWait = time.Minute
	p := must(only("fdpb").Answer(t.Context(), sizing.Question{Items: []media.Item{title}, Pages: sizing.Pages{Size: 1e6}}))
	p.Items[0].MaxWait = time.Second
	if err := must(p.Evaluate()).Err(); err == nil || !strings.Contains(err.Error(), "but its max_wait is 1s") {
		t.Errorf("got %v", err)
	}
	p.Channels = []plan.Channel{{Tree: layout.Idle()}}
	if must(p.Evaluate()); p.Items[0].UsedRate != 0 || p.Items[0].Pages != 0 {
		t.Errorf("with no page sent, the item has %+v", p.Items[0])
	}
}
