package picture

import (
	"bytes"
	"fmt"
	"image/color"
	"image/png"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/chart"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func planOf(firstWindow int64, trees ...layout.Tree) *plan.Plan {
	p := &plan.Plan{FirstWindow: firstWindow}
	for _, tree := range trees {
		p.Channels = append(p.Channels, plan.Channel{Tree: tree})
	}
	return p
}

func parsed(firstWindow int64, text string) *plan.Plan {
	return planOf(firstWindow, must(layout.Parse(text)))
}

// shown returns a chart's markup and its tips.
func shown(c chart.Chart, width float64) (svg string, tips []string) {
	svg, spots, err := c.Inline(width)
	for _, spot := range must(spots, err) {
		tips = append(tips, spot.Tip)
	}
	return svg, tips
}

func TestTheFirstFigureOfThePaper(t *testing.T) {
	pic := must(New(parsed(9, "((1-3) (4-7) (8-12))")))
	svg, tips := shown(pic.Layout(), chart.Wide)
	for _, want := range []string{"subchannel: pages 4-7, every 12 slots", ">12% wasted: sent more often than needed<"} {
		if !strings.Contains(svg, want) {
			t.Errorf("the picture lacks %q", want)
		}
	}
	want := "page 3\nsent every 9 slots\nneeded every 11 slots\n11.1% of the channel\n18.2% of that wasted"
	if len(tips) != 3+12 || !slices.Contains(tips, want) {
		t.Errorf("got %q; want 15 tips, and %q", tips, want)
	}
	if _, tips = shown(pic.Timeline(), chart.Narrow); tips[2] != "slot 2: page 8\nsent every 15 slots" {
		t.Errorf("got %q", tips[2])
	}
}

func randomTree(r *rand.Rand, depth int) layout.Tree {
	var children []layout.Tree
	for left := 2 + r.Int64N(4); left > 0; {
		n := 1 + r.Int64N(left)
		switch first := 1 + r.Int64N(12); {
		case depth > 0 && r.IntN(3) > 0:
			children, n = append(children, randomTree(r, depth-1)), 1
		case r.IntN(4) == 0:
			children = append(children, layout.Idles(n))
		default:
			children = append(children, layout.Pages(first, first+n-1))
		}
		left -= n
	}
	return layout.Node(children...)
}

// However coarsely a channel is cut, its blocks tile it, and add up to what a replay
// of its slots finds.
func TestBlocksAgreeWithAReplay(t *testing.T) {
	const firstWindow, cycle = 200, 60 * 60
	r := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		table := make([]layout.Tree, 120)
		for i := range table {
			table[i] = layout.Page(1 + r.Int64N(30))
		}
		p := planOf(firstWindow, randomTree(r, 1), randomTree(r, 1), layout.Node(table...))
		sent, all := make([]map[int64]float64, len(p.Channels)), map[int64]float64{}
		for i, c := range p.Channels {
			sent[i] = map[int64]float64{}
			for slot := range int64(cycle) {
				sent[i][c.Tree.PageAt(slot)] += 1.0 / cycle
				all[c.Tree.PageAt(slot)] += 1.0 / cycle
			}
		}
		pic := must(New(p))
		for i, b := range pic.bars {
			want := load{idle: sent[i][0]}
			for page, share := range sent[i] {
				if page > 0 {
					want.needed += share / all[page] / float64(firstWindow+page-1)
				}
			}
			var got load
			for _, block := range cut(b.root, r.Float64()/4, false).blocks {
				l := pic.demand.load(block.cells...)
				if math.Abs(block.x-got.share())+math.Abs(block.width-l.share()) > 1e-9 {
					t.Fatalf("%v: a block of %v is at %v and %v wide, after %v", p.Channels[i].Tree, l.share(), block.x, block.width, got.share())
				}
				got.needed, got.surplus, got.idle = got.needed+l.needed, got.surplus+l.surplus, got.idle+l.idle
			}
			if math.Abs(got.needed-want.needed)+math.Abs(got.idle-want.idle)+math.Abs(got.share()-1) > 1e-9 {
				t.Fatalf("%v: got %+v; want %+v", p.Channels[i].Tree, got, want)
			}
		}
	}
}

func TestAreaIsBandwidth(t *testing.T) {
	// Pages 1 and 2 come twice as often as they must, or more, and a quarter is idle.
	var file bytes.Buffer
	pic := must(New(parsed(4, "(1 2 1 _)")))
	bar := chart.Chart{Draw: func(s *chart.Sheet) { barPainter{pic, s, roomy, 0, s.Width, false}.draw(pic.bars[0]) }}
	if err := bar.Write(&file, chart.PNG); err != nil {
		t.Fatal(err)
	}
	image, pixels, all := must(png.Decode(&file)), map[color.Color]float64{}, 0.0
	for y := range image.Bounds().Dy() {
		for x := range image.Bounds().Dx() {
			if c := color.RGBAModel.Convert(image.At(x, y)); c != chart.Paper {
				pixels[c]++
				all++
			}
		}
	}
	for colour, want := range map[color.RGBA]float64{ramp[0]: 1.0 / 4, ramp[len(ramp)-1]: 1.0 / 5, surplusColour: 0.3, idleColour: 1.0 / 4} {
		if got := pixels[colour] / all; math.Abs(got-want) > 0.03 { // labels cover a little
			t.Errorf("%v covers %.3f; want %.3f", colour, got, want)
		}
	}
}

// pagoda returns channels of consecutive pages, each in so many subchannels.
func pagoda(firstWindow int64, channels int, subchannels func(window int64) int64) *plan.Plan {
	var trees []layout.Tree
	for page := int64(1); len(trees) < channels; {
		s := subchannels(firstWindow + page - 1)
		children := make([]layout.Tree, s)
		for i := range children {
			n := (firstWindow + page - 1) / s
			children[i], page = layout.Node(layout.Pages(page, page+n-1)), page+n
		}
		trees = append(trees, layout.Node(children...))
	}
	return planOf(firstWindow, trees...)
}

// table returns one channel that is a long list of leaves, in which pages repeat.
func table(leaves int) *plan.Plan {
	r, children := rand.New(rand.NewPCG(3, 4)), make([]layout.Tree, leaves)
	for i := range children {
		children[i] = layout.Page(int64(math.Pow(1000, r.Float64())))
	}
	return planOf(int64(leaves), layout.Node(children...))
}

// thinChannels returns channels that each repeat ten pages.
func thinChannels(n int64) *plan.Plan {
	var trees []layout.Tree
	for i := range n {
		trees = append(trees, layout.Pages(10*i+1, 10*i+10))
	}
	return planOf(10, trees...)
}

func root(window int64) int64 { return int64(math.Sqrt(float64(window))) }

func TestAnyPlanMakesASmallPicture(t *testing.T) {
	for _, c := range []struct {
		plan  *plan.Plan
		shows string
	}{
		{pagoda(10_000, 12, root), "subchannels<"},
		{table(20_000), "turns sorted by page"},
		{thinChannels(48), ">47<"},
		{thinChannels(1000), "Of the 1000 channels, 32 are drawn"},
		{parsed(10_000, "(1-10 _*9990)"), "the 0.1% in use, magnified"},
		{planOf(1, layout.Node(layout.Page(1), layout.Page(2)), layout.Node(layout.Idle(), layout.Page(1))), "on several channels"},
		{parsed(1, "1"), ">every slot<"},
		{planOf(1, layout.Page(1), layout.Idle()), ">100% idle<"},
	} {
		pic := must(New(c.plan))
		svg, tips := shown(pic.Layout(), chart.Wide)
		timeline, _ := shown(pic.Timeline(), chart.Narrow)
		if !strings.Contains(svg, c.shows) || len(svg) > 300e3 || len(tips) > 2*mostBlocks || strings.Contains(svg+timeline+fmt.Sprint(tips), "NaN") {
			t.Errorf("%q: %d bytes and %d tips; shown: %v", c.shows, len(svg), len(tips), strings.Contains(svg, c.shows))
		}
		if lines := pic.Tree(len(c.plan.Channels)); len(lines) > treeLines {
			t.Errorf("%q: a tree of %d lines", c.shows, len(lines))
		}
	}
}

func TestTheTimelineOfAnIdleLinkSkipsIdleSlots(t *testing.T) {
	p := parsed(1000, "((1 _*3) _*20 (2-3) _*78)")
	var want []int64
	for slot := int64(0); len(want) < slotsShown; slot++ {
		if p.Channels[0].Tree.PageAt(slot) > 0 {
			want = append(want, slot)
		}
	}
	pic := must(New(p))
	if got := pic.busySlots(pic.bars, slotsShown); !slices.Equal(got, want) {
		t.Errorf("got %v; want %v", got, want)
	}
}

func TestTrees(t *testing.T) {
	for text, want := range map[string]string{
		"(1-3)":            "pages 1-3, every 3 slots",
		"(1 (2-3 _) _*20)": "22 turns\n├─ page 1, every 22 slots\n├─ 3 turns\n│  ├─ pages 2-3, every 66 slots\n│  └─ idle\n└─ idle for 20 turns",
		"(" + strings.Repeat("1 3 1 _ ", 30) + "2)": "121 turns in which pages repeat; this channel sends:\n├─ page 1, every 2.02 slots on average\n" +
			"├─ page 2, every 121 slots on average\n├─ page 3, every 4.03 slots on average\n└─ idle in 24.8% of the slots",
		"(1 3 1)": "3 turns\n├─ page 1, in one of several turns: this one every 3 slots\n├─ page 3, every 3 slots\n└─ page 1, in one of several turns: this one every 3 slots",
	} {
		pic := must(New(parsed(200, text)))
		if got := strings.Join(pic.Tree(1), "\n"); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
}

// Each item has pages of 125 bytes, on a channel whose slots last a millisecond.
func itemPlan(tree string, items ...media.Item) *plan.Plan {
	p := parsed(items[0].Every.Milliseconds(), tree)
	p.Video = media.Video{PageSize: 125, ChannelRate: 1e6}
	for _, it := range items {
		p.Items = append(p.Items, plan.Item{Item: it})
	}
	return p
}

func TestItemsGoByName(t *testing.T) {
	pic := must(New(itemPlan("(1 (2-3) (4 _) _)",
		media.Item{Name: "Clock", Size: 100, Every: 4 * time.Millisecond}, media.Item{Name: "<Guide>\x1b", Size: 375, Every: 10 * time.Millisecond})))
	svg, tips := shown(pic.Layout(), chart.Wide)
	_, slots := shown(pic.Timeline(), chart.Narrow)
	all := strings.Join(slices.Concat([]string{svg}, tips, slots, pic.Tree(1)), "|")
	for _, want := range []string{
		">Clock: 250 kbit/s, 25%<", ">&lt;Guide&gt;\\u001b: 375 kbit/s, 37.5%<", ">37.5% idle<", ">7.5% wasted",
		", page 2\nsent every 8ms (8 slots)\nneeded every 10ms (10 slots)\n125 kbit/s, 12.5% of the channel\n20% of that wasted",
		"|slot 4, at 4ms: Clock\n", "|├─ Clock, every 4ms (4 slots)|", "u001b, pages 1-2, every 8ms (8 slots)|",
	} {
		if !strings.Contains(all, want) {
			t.Errorf("nothing says %q", want)
		}
	}
}

func TestAListKeepsItsOrder(t *testing.T) {
	p := parsed(2, "(1 2 3 2)")
	p.Listed, p.KeepOrder = []int64{8, 2, 4}, true
	svg, tips := shown(must(New(p)).Layout(), chart.Wide)
	if !strings.HasPrefix(tips[0], "page 1\nsent every 4 slots\nneeded every 8 slots") || !strings.Contains(svg, ">12.5% wasted<") {
		t.Errorf("got %q", tips)
	}
}

// BenchmarkPicture sets the drawing of both widths beside one judging of the plan.
func BenchmarkPicture(b *testing.B) {
	for name, p := range map[string]*plan.Plan{"billions": pagoda(10_000, 13, root), "table": table(200_000), "channels": thinChannels(1000)} {
		b.Run(name+"/judge", func(b *testing.B) {
			for b.Loop() {
				must(p.Evaluate())
			}
		})
		b.Run(name+"/draw", func(b *testing.B) {
			for b.Loop() {
				pic := must(New(p))
				shown(pic.Layout(), chart.Wide)
				shown(pic.Layout(), chart.Narrow)
			}
		})
	}
}

func TestItemsThatShareAPageAreAllDrawn(t *testing.T) {
	const every = 2 * time.Millisecond
	p := itemPlan("(1 _)", media.Item{Name: "fix", Size: 75, Every: every}, media.Item{Name: "status", Size: 25, Every: every})
	p.Whole, p.Items[0].Page, p.Items[1].Page, p.Items[1].PageOffset = true, 1, 1, 75
	pic := must(New(p))
	got := pic.demand.load(pic.bars[0].root).portions
	if len(got) != 2 || got[0].share != 0.375 || got[1].share != 0.125 {
		t.Errorf("got %+v; want half the channel, split 3 to 1", got)
	}
	if svg, tips := shown(pic.Timeline(), chart.Wide); !strings.Contains(svg, ">fix +1<") || !strings.Contains(tips[0], "fix and status") {
		t.Errorf("the timeline does not name both items: %q", tips[0])
	}
}

// Page 1 is late, and page 4 has 1/4 - 1/6 of the channel to spare, as page 3 has 1/4 - 1/5.
func TestLatePagesHideNoWaste(t *testing.T) {
	svg, _ := shown(must(New(parsed(3, "(1-4)"))).Layout(), chart.Wide)
	for _, want := range []string{">1 page is late<", ">13.3% wasted: sent more often than needed<", ">13.3% wasted<"} {
		if !strings.Contains(svg, want) {
			t.Errorf("the picture lacks %q", want)
		}
	}
}
