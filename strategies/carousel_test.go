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
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/simulate"
	"github.com/subchan/subchan/core/sizing"
)

const ms = time.Millisecond

func spaced(it media.Item, gap time.Duration, section int64) media.Item {
	it.MinGap, it.Section = gap, section
	return it
}

// replayed returns the plan for a question, once it has met that and a replay has found no fault in it.
func replayed(t *testing.T, q sizing.Question) *plan.Plan {
	t.Helper()
	p := planFor(t, q)
	if p.Shortfall != "" || q.Link.Bandwidth > 0 && p.Bandwidth != q.Link.Bandwidth {
		t.Fatalf("%+v on %d bit/s: %s", q.Items, q.Link.Bandwidth, p.Shortfall)
	}
	r := must(simulate.Run(t.Context(), p, simulate.Options{Viewers: 3}))
	if r.Stalled > 0 || slices.ContainsFunc(r.Items, func(it simulate.Item) bool { return it.Overdue || it.Crowded || it.LongestGap == 0 }) {
		t.Fatalf("%+v: a replay finds %+v", q.Items, r.Items)
	}
	return p
}

func randomTables(r *rand.Rand, n int, largest int64) (items []media.Item) {
	for i := range n {
		every := []time.Duration{100 * ms, 250 * ms, 500 * ms, time.Second, 2 * time.Second}[r.IntN(5)]
		items = append(items, table(fmt.Sprint(i), 1+r.Int64N(largest), every))
	}
	return items
}

func TestAnOpenPageSizeIsAboutAsGoodAsAnyThatIsGiven(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 8 {
		q := sizing.Question{Items: randomTables(r, 2+r.IntN(4), 3000)}
		open := replayed(t, q)
		for _, q.Pages.Size = range []int64{16, 188, 256} {
			if given := planFor(t, q); float64(open.Bandwidth) > 1.025*float64(given.Bandwidth) {
				t.Errorf("%+v take %d bit/s, but %d in pages of %d bytes", q.Items, open.Bandwidth, given.Bandwidth, q.Pages.Size)
			}
		}
	}
}

func TestAnUnusualPageSizeIsTakenOnlyForAReason(t *testing.T) {
	small := []media.Item{table("a", 20, time.Second), table("b", 400, time.Second), table("c", 380, time.Second)}
	for name, c := range map[string]struct {
		link   sizing.Link
		picked bool
	}{
		"a narrow link": {sizing.Link{Bandwidth: 7000}, true}, "one narrow channel": {sizing.Link{ChannelRate: 7000}, true},
		"packets": {sizing.Link{Transport: content.FLUTE}, true}, "a wide link": {sizing.Link{Bandwidth: mbps}, false},
	} {
		p := replayed(t, sizing.Question{Items: small, Link: c.link})
		if said := strings.Contains(strings.Join(p.Notes, " "), "were picked"); said != c.picked || (p.Video.PageSize == 188) == c.picked || len(p.Channels) > 1 {
			t.Errorf("%s: %d channels have pages of %d bytes, with the notes %q", name, len(p.Channels), p.Video.PageSize, p.Notes)
		}
	}
	if p := replayed(t, sizing.Question{Items: []media.Item{table("a", 500_000, time.Second), table("b", 700_000, 3*time.Second)}}); p.Video.PageSize != 1316 {
		t.Errorf("large files have pages of %d bytes", p.Video.PageSize)
	}
}

func TestWhatFitsALinkFitsEveryFasterOne(t *testing.T) {
	sets := 4
	if testing.Short() {
		sets = 1
	}
	r := rand.New(rand.NewPCG(3, 4))
	for set := range sets {
		q := sizing.Question{Items: randomTables(r, 2+r.IntN(3), 1500)}
		for i := range 1 + r.IntN(2) {
			q.Items[i].MinGap = []time.Duration{10 * ms, 25 * ms, 40 * ms}[r.IntN(3)]
		}
		if set%4 == 3 {
			q.Pages.Size = 752
		}
		least, fitted := float64(replayed(t, q).Bandwidth), false
		for _, factor := range []float64{0.97, 0.99, 1, 1.01, 1.05, 1.2, 1.5, 3} {
			if q.Link.Bandwidth = int64(least * factor); fitted || factor >= 1 {
				replayed(t, q)
			} else if p := planFor(t, q); p.Shortfall != "" && p.Bandwidth <= q.Link.Bandwidth {
				t.Errorf("%+v are advised a slower link: %s", q.Items, p.Shortfall)
			} else {
				fitted = p.Shortfall == ""
			}
		}
	}
}

func TestAdviceIsNeverThePageSizeInUse(t *testing.T) {
	items := []media.Item{spaced(table("a", 6, 600*ms), 500*ms, 0), spaced(table("b", 6, 30*ms), 20*ms, 0)}
	for _, pages := range []sizing.Pages{{Duration: 400 * time.Microsecond}, {Size: 6}, {}} {
		if p := replayed(t, sizing.Question{Items: items, Pages: pages, Link: sizing.Link{Channels: 1}}); strings.Contains(strings.Join(p.Notes, " "), "more room") {
			t.Errorf("with pages of %d bytes, the notes are %q", p.Video.PageBytes(), p.Notes)
		}
	}
}

func TestWholeItemsSharePages(t *testing.T) {
	whole := sizing.Pages{Whole: true}
	if p := replayed(t, sizing.Question{Items: []media.Item{table("a", 30, time.Second), table("b", 500, time.Second), table("c", 370, time.Second)}, Pages: whole}); p.Bandwidth != 7200 || p.Pages != 1 {
		t.Errorf("900 bytes a second take %d bit/s, in %d pages", p.Bandwidth, p.Pages)
	}
	items := randomTables(rand.New(rand.NewPCG(5, 6)), 40, 64)
	items[7].MinGap = items[7].Every / 2
	p := replayed(t, sizing.Question{Items: items, Pages: whole})
	if need := must(p.Setup()).NeedForDeadlines(); float64(p.Bandwidth) > 1.15*need || p.Format < plan.Format3 || p.Proof != "" {
		t.Errorf("%.0f bit/s take %d, in format %d, with the proof %q", need, p.Bandwidth, p.Format, p.Proof)
	}
	checkWhole(t, p)
}

func TestAWholeItemOutOfPlaceIsAFault(t *testing.T) {
	q := sizing.Question{
		Items: []media.Item{table("a", 60, time.Second), table("b", 20, time.Second), table("c", 70, 4*time.Second)},
		Pages: sizing.Pages{Size: 100, Whole: true},
	}
	for want, change := range map[string]func(b *plan.Item){
		`"b" overlaps "a"`:            func(b *plan.Item) { b.PageOffset-- },
		"a page of 100 does not hold": func(b *plan.Item) { b.Size = 41 },
		"but it is in page 2":         func(b *plan.Item) { b.Page, b.PageOffset = 2, 70 },
		"must be the first":           func(b *plan.Item) { b.MinGap = ms },
	} {
		p := planFor(t, q)
		change(&p.Items[1])
		if err := must(p.Evaluate()).Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %s", err, want)
		}
	}
}

func TestAGapAppliesOnlyBetweenSections(t *testing.T) {
	// Each 500 ms holds ten pages and one idle slot.
	guide := spaced(table("guide", 20*1880, 10*time.Second), 25*ms, 1880)
	packets := sizing.Pages{Size: 188}
	p := replayed(t, sizing.Question{Items: []media.Item{guide}, Pages: packets})
	if p.Bandwidth != 11*188*8*2 || p.Format != plan.Format3 {
		t.Errorf("the guide takes %d bit/s, in format %d", p.Bandwidth, p.Format)
	}
	p.Channels[0].Tree = layout.Node(layout.Pages(1, 200), layout.Idles(20))
	if err := must(p.Evaluate()).Err(); err == nil || !strings.Contains(err.Error(), "minimum gap") || !must(simulate.Run(t.Context(), p, simulate.Options{})).Items[0].Crowded {
		t.Errorf("sections with no gap between them give %v", err)
	}

	r := rand.New(rand.NewPCG(7, 8))
	for range 10 {
		guide.Section = 188 * (1 + r.Int64N(22))
		guide.Size = guide.Section*(2+r.Int64N(40)) - r.Int64N(188)
		q := sizing.Question{Items: append([]media.Item{guide}, fiveTables[1:]...), Pages: packets}
		p := replayed(t, q)
		if need := must(p.Setup()).NeedForDeadlines(); float64(p.Bandwidth) > 1.3*need && guide.Section > 1000 {
			t.Errorf("%+v: %.0f bit/s take %d", guide, need, p.Bandwidth)
		}
		q.Link = sizing.Link{Bandwidth: p.Bandwidth * (2 + r.Int64N(50)), Channels: 1 + r.IntN(2)}
		replayed(t, q)
	}
}

func TestFilesWithWeightsShareWhatIsLeft(t *testing.T) {
	files := []media.Item{{Name: "often", Size: 20_000, Weight: 9}, {Name: "seldom", Size: 80_000, Weight: 1}}
	// Periods go as √(size/weight), so as 1 to 6, and 160,000/t + 640,000/6t is 80,000 at 3⅓ s.
	for link, others := range map[int64][]media.Item{80_000: nil, 120_000: {table("fixed", 50_000, 10*time.Second)}} {
		p := replayed(t, sizing.Question{Items: slices.Concat(files, others), Link: sizing.Link{Bandwidth: link}})
		for i, want := range []float64{10.0 / 3, 20} {
			if got := p.Items[i].MaxWaitSeconds; math.Abs(got/want-1) > 0.02 || p.Format != plan.Format3 {
				t.Errorf("on %d bit/s, %s comes every %.3fs, in format %d; want %.3fs", link, files[i].Name, got, p.Format, want)
			}
		}
	}
	title := media.Item{Name: "clip", Duration: time.Minute, Bitrate: 50_000}
	p := planFor(t, sizing.Question{Items: append(files, title), Link: sizing.Link{Bandwidth: 300_000}})
	if p.MeanWaitSeconds < p.FloorWaitSeconds || p.MeanWaitSeconds > 1.02*p.FloorWaitSeconds {
		t.Errorf("beside a title, the mean wait is %v, and its floor %v", p.MeanWaitSeconds, p.FloorWaitSeconds)
	}
	p = planFor(t, sizing.Question{Items: append(files, table("large", mbps, time.Second)), Link: sizing.Link{Bandwidth: mbps}})
	if !strings.Contains(p.Shortfall, "if files with a weight come every 1h") {
		t.Errorf("on too narrow a link: %q", p.Shortfall)
	}
}

func TestARateInHertzIsExact(t *testing.T) {
	var items []media.Item
	for _, hertz := range []int64{48_000, 6000} {
		rate := media.Frequency{Count: hertz, Seconds: 1}
		items = append(items, media.Item{Name: fmt.Sprint(hertz), Size: 4, Every: rate.Period(), Rate: rate})
	}
	p := replayed(t, sizing.Question{Items: items, Pages: sizing.Pages{Size: 4}, Link: sizing.Link{Bandwidth: 32 * 480_000}})
	if gaps := must(p.Evaluate()).Gaps; gaps[0].Slots != 10 || gaps[1].Slots != 80 || p.Format != plan.Format3 {
		t.Errorf("the gaps are %v, in format %d", gaps, p.Format)
	}
	if p := replayed(t, sizing.Question{Items: items[:1]}); p.Bandwidth != 32*48_000 {
		t.Errorf("alone, the faster takes %d bit/s", p.Bandwidth)
	}
}
