package strategies_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/simulate"
	"github.com/subchan/subchan/core/sizing"
)

func telemetry() []media.Item {
	return []media.Item{
		table("Attitude", 10, 100*ms), table("Position", 18, 200*ms), table("Status", 11, 200*ms),
		table("Home", 18, time.Second), table("Route", 10, 300*ms), table("Extra", 10, time.Second),
	}
}

// pagesWith returns the pages that a plan says an item is in.
func pagesWith(it plan.Item) (pages []int64) {
	for n := range max(1, it.PageCopies) {
		pages = append(pages, it.Page+n*it.PageStep)
	}
	return pages
}

// checkWhole fills each page byte by byte, and follows each item slot by slot.
func checkWhole(t *testing.T, p *plan.Plan) {
	t.Helper()
	owners := map[[2]int64]string{}
	for _, it := range p.Items {
		pages := pagesWith(it)
		for _, page := range pages {
			for at := it.PageOffset; at < it.PageOffset+it.Size; at++ {
				if other, taken := owners[[2]int64{page, at}]; taken || at >= p.Video.PageSize {
					t.Fatalf("byte %d of page %d cannot be of %s; it is of %q", at, page, it.Name, other)
				}
				owners[[2]int64{page, at}] = it.Name
			}
		}
		away := int64(0)
		for slot := range int64(5000) {
			away++
			if float64(away)*p.SlotSeconds > min(it.Every.Seconds(), it.MaxWaitSeconds)+1e-9 {
				t.Fatalf("%s is away for %d slots of %v s by slot %d: %+v", it.Name, away, p.SlotSeconds, slot, it)
			}
			if slices.ContainsFunc(p.Channels, func(c plan.Channel) bool { return slices.Contains(pages, c.Tree.PageAt(slot)) }) {
				away = 0
			}
		}
	}
}

func TestAFrequentMessageStandsInSeveralPages(t *testing.T) {
	for _, c := range []struct{ pageSize, pages, bandwidth int64 }{{46, 2, 3680}, {0, 4, 3120}} {
		p := replayed(t, sizing.Question{Items: telemetry(), Pages: sizing.Pages{Size: c.pageSize, Whole: true}})
		if p.Bandwidth != c.bandwidth || p.Pages != c.pages || p.Items[0].PageCopies != c.pages || p.Format != plan.Format4 {
			t.Errorf("%+v: there are %d pages on %d bit/s, in format %d, with %+v", c, p.Pages, p.Bandwidth, p.Format, p.Items[0])
		}
		checkWhole(t, p)
	}
	checkWhole(t, replayed(t, sizing.Question{Items: telemetry(), Pages: sizing.Pages{Whole: true}, Link: sizing.Link{Bandwidth: 3840}}))
}

func TestWholeMessagesKeepTheirDeadlines(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	copied := 0
	for set := range 12 {
		q := sizing.Question{Pages: sizing.Pages{Size: 30 + r.Int64N(60), Whole: true}}
		for i := range 3 + r.IntN(12) {
			it := table(fmt.Sprint(i), 1+r.Int64N(24), 0)
			it.Rate = media.Frequency{Count: []int64{30, 15, 10, 7, 3, 1}[r.IntN(6)], Seconds: 1}
			it.Every = it.Rate.Period()
			if r.IntN(12) == 0 {
				it.MinGap = it.Every / 4
			}
			q.Items = append(q.Items, it)
		}
		if set%3 == 0 {
			q.Link.ChannelRate = 8 * q.Pages.Size * 31
		}
		p := replayed(t, q)
		checkWhole(t, p)
		if p.Format == plan.Format4 {
			copied++
		}
	}
	if copied < 6 {
		t.Errorf("only %d plans have a message in several pages", copied)
	}
}

// Each page still comes in time, but two in a row lack Position.
func TestPagesOutOfTurnAreAFault(t *testing.T) {
	p := planFor(t, sizing.Question{Items: telemetry(), Pages: sizing.Pages{Size: 39, Whole: true}})
	p.Channels[0].Tree = layout.Node(layout.Page(1), layout.Page(3), layout.Page(2), layout.Page(4))
	const want = `"Position" is needed every 2 slots, but up to 3 pass from one of its 2 pages to the next`
	if err := must(p.Evaluate()).Err(); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v; want %s", err, want)
	}
	seen := must(simulate.Run(t.Context(), p, simulate.Options{})).Items
	if seen[0].Late > 0 || seen[0].Overdue || seen[1].Late == 0 || seen[1].LongestGap != 3 {
		t.Errorf("a replay finds %+v", seen)
	}
}
