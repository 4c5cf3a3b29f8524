package compare

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/strategies/fdpb"
	"github.com/subchan/subchan/strategies/grouped"
	"github.com/subchan/subchan/strategies/hhb"
	"github.com/subchan/subchan/strategies/recursive"
)

func upTo(n int64) []int64 {
	numbers := make([]int64, n)
	for i := range numbers {
		numbers[i] = int64(i + 1)
	}
	return numbers
}

func newComparison(last int64, channels []int64, contenders ...plan.Contender) Comparison {
	return Comparison{FirstWindows: upTo(last), ChannelCounts: channels, Contenders: contenders, Flat: plan.Contender{Strategy: fdpb.New()}}
}

func rows(t *testing.T, c Comparison) []Row {
	t.Helper()
	var (
		all  []Row
		done atomic.Int64
	)
	c.Progress = func(cells int) { done.Add(int64(cells)) }
	if err := c.Run(t.Context(), func(row *Row) error { all = append(all, *row); return nil }); err != nil {
		t.Fatal(err)
	}
	if done.Load() != int64(c.Cells()) {
		t.Errorf("progress ends at %d of %d", done.Load(), c.Cells())
	}
	return all
}

// treesOnly hides a strategy's Count, as a plugin's process does.
type treesOnly struct{ strategy.Strategy }

func dropWhatTakesATree(c *Cell) { c.Depth, c.BufferShare, c.BufferBytes = 0, 0, 0 }

func TestCountedRowsEqualEvaluatedOnes(t *testing.T) {
	c := newComparison(70, []int64{1, 3},
		plan.Contender{Strategy: hhb.New()},
		plan.Contender{Strategy: fdpb.New(), Options: strategy.Options{"search": "sqrt"}},
		plan.Contender{Strategy: grouped.New(), Options: strategy.Options{"groups": "3"}},
		plan.Contender{Strategy: recursive.New()})
	c.Question.Video = media.Item{Duration: 2 * time.Hour, Bitrate: 4e6}
	counted := rows(t, c)
	for i := range c.Contenders {
		c.Contenders[i].Strategy = treesOnly{c.Contenders[i].Strategy}
	}
	c.Flat.Strategy = treesOnly{c.Flat.Strategy}
	for i, evaluated := range rows(t, c) {
		for j := range evaluated.Cells {
			dropWhatTakesATree(&evaluated.Cells[j])
			dropWhatTakesATree(&counted[i].Cells[j])
		}
		if dropWhatTakesATree(&evaluated.Flat); !reflect.DeepEqual(counted[i], evaluated) {
			t.Fatalf("counted   %+v\nevaluated %+v", counted[i].Cells, evaluated.Cells)
		}
		if m, channels := int64(i/2+1), int(c.ChannelCounts[i%2]); evaluated.Flat.FirstWindow != m || evaluated.Flat.Channels != channels {
			t.Fatalf("row %d is out of order: %+v", i, evaluated.Flat)
		}
	}
}

func TestSummaryOfThePapersSweep(t *testing.T) {
	s := NewSummary(newComparison(100_000, []int64{1},
		plan.Contender{Strategy: fdpb.New()}, plan.Contender{Strategy: fdpb.New(), Options: strategy.Options{"search": "paper"}}))
	var pages int64
	if err := s.Run(t.Context(), func(row *Row) error { s.Add(row); pages += row.Cells[0].Pages; return nil }); err != nil {
		t.Fatal(err)
	}
	best, paper := s.tallies[0][0], s.tallies[0][1]
	if pages != 8_548_102_614 || best.wins != 100_000 || best.soleWins != 6 || paper.overFlat.behind != 6 || paper.overLast.firstBehind != 1545 {
		t.Errorf("got %d pages, %+v\nand %+v", pages, best, paper)
	}
	if len(s.bins) > chartPoints+1 {
		t.Errorf("the chart has %d points", len(s.bins))
	}
}

func TestPastTheDeadline(t *testing.T) {
	ctx, cancel := context.WithDeadline(t.Context(), time.Unix(0, 0))
	defer cancel()
	for last, want := range map[int64]error{Few: nil, 1000: ErrTimeout} {
		var planned int64
		err := newComparison(last, []int64{1}, plan.Contender{Strategy: recursive.New()}).Run(ctx, func(row *Row) error {
			planned += min(1, row.Cells[0].Pages)
			return nil
		})
		if !errors.Is(err, want) || err == nil && planned != last {
			t.Errorf("to %d: %d plans, %v; want %v", last, planned, err, want)
		}
	}
}

func summarize(t *testing.T, c Comparison) *Summary {
	t.Helper()
	s := NewSummary(c)
	for _, row := range rows(t, c) {
		s.Add(&row)
	}
	return s
}

func text(t *testing.T, s *Summary) string {
	t.Helper()
	var b strings.Builder
	if err := s.Document().WriteText(&b, false); err != nil {
		t.Fatal(err)
	}
	return strings.Join(strings.Fields(b.String()), " ")
}

func depth(s strategy.Strategy, d int) plan.Contender {
	return plan.Contender{Strategy: s, Options: strategy.Options{"max_depth": strconv.Itoa(d)}}
}

func TestAPluginsProofIsItsClaim(t *testing.T) {
	honest := plan.Contender{Strategy: fdpb.New(), Label: "honest", Foreign: true}
	beaten := plan.Contender{Strategy: fdpb.New(), Options: strategy.Options{"subchannels": "1"}, Label: "beaten", Foreign: true}
	c := newComparison(1, []int64{1}, honest, beaten)
	c.FirstWindows = []int64{19}
	s := summarize(t, c)
	if cells := s.Rows[0].Cells; cells[0].Proof != sizing.Claimed || cells[1].Proof != "" {
		t.Errorf("got %+v", cells)
	}
	if got := text(t, s); !strings.Contains(got, "For honest, the plugin claims that no layout that the same strategy can make does better at that first window.") || strings.Contains(got, "roven") {
		t.Error(got)
	}
	c.Contenders = append(c.Contenders, depth(recursive.New(), 3)) // 26 pages, against 25
	if cells := rows(t, c)[0].Cells; cells[0].Proof != "" || cells[2].Proof != sizing.ProvenInFamily {
		t.Errorf("got %+v", cells)
	}
}

// Each depth's trees include those of every lesser depth, so those test its proofs.
func TestNothingBeatsABoundOrAProof(t *testing.T) {
	random, proofs := rand.New(rand.NewPCG(1, 2)), 0
	for range 60 {
		c := newComparison(1, []int64{1 + random.Int64N(4)}, depth(recursive.New(), 1), depth(recursive.New(), 2), depth(recursive.New(), 3))
		c.Question.Receiver.Tuners, c.FirstWindows = random.IntN(4), []int64{1 + random.Int64N(30)}
		if kind := random.IntN(3); kind > 0 {
			if c.Question.Video.Duration = time.Duration(20+random.IntN(700)) * time.Second; kind > 1 {
				c.Question.Pages.Duration, c.FirstWindows = time.Second, []int64{0}
			}
		}
		s := summarize(t, c)
		row := s.Rows[0]
		for i, cell := range row.Cells {
			if row.Bound == 0 || s.measure.beats(render.Round(cell.Figure, 9), render.Round(row.Bound, 9)) {
				t.Errorf("%+v: %v beats the bound of %v", row.question, cell.Figure, row.Bound)
			}
			if cell.Proof.Holds() {
				proofs++
				if slices.ContainsFunc(row.Cells[:i], func(other Cell) bool { return s.measure.beats(other.Figure, cell.Figure) }) {
					t.Errorf("%+v: depth %d is called proven in %+v", row.question, i+1, row.Cells)
				}
			}
		}
	}
	if proofs < 50 {
		t.Errorf("only %d proofs were tested", proofs)
	}
}

func TestOpenPagesAreTheSameForAll(t *testing.T) {
	c := newComparison(1, []int64{0}, depth(recursive.New(), 1), plan.Contender{Strategy: fdpb.New()})
	c.Question = sizing.Question{Video: media.Item{Duration: 10 * time.Minute, Bitrate: 4e6}, Link: sizing.Link{Bandwidth: 10e6}}
	c.FirstWindows, c.Effort = []int64{0}, strategy.Low
	s := summarize(t, c)
	carousel, flat := s.Rows[0].Cells[0], s.Rows[0].Cells[1]
	if flat.Pages == 0 || carousel.Pages != flat.Pages || carousel.PageSize != flat.PageSize || flat.MaxWait > 1.01*600/math.Expm1(2.5) {
		t.Errorf("got %+v\nand %+v", carousel, flat)
	}
	if got := text(t, s); !strings.Contains(got, fmt.Sprintf("the same pages, of %d bytes", flat.PageSize)) {
		t.Error(got)
	}
}

func TestEveryPanelHasEveryContenderOrSaysSo(t *testing.T) {
	fixed := func(n string) plan.Contender {
		return plan.Contender{Strategy: fdpb.New(), Options: strategy.Options{"subchannels": n}}
	}
	levels := []plan.Contender{depth(recursive.New(), 1), depth(recursive.New(), 2), depth(recursive.New(), 3), depth(recursive.New(), 5)}
	for _, contenders := range [][]plan.Contender{levels, {{Strategy: fdpb.New()}, fixed("2"), fixed("500")}, append(levels[:3:3], fixed("500"))} {
		for _, rows := range [][2][]int64{{{90}, {1}}, {{90}, {1, 2, 3}}, {{90, 100, 200}, {1, 2}}, {upTo(200)[80:], {1}}, {upTo(200), {1}}} {
			c := newComparison(1, rows[1], contenders...)
			c.FirstWindows = rows[0]
			s := summarize(t, c)
			picture := s.Chart()
			for i, panel := range picture.Panels {
				named := strings.Join(picture.Notes, " ")
				for _, series := range panel.Series {
					if len(series.Points) > 0 {
						named += " " + series.Name
					}
				}
				for _, bar := range picture.Panels[len(picture.Panels)-1].Bars {
					named += " " + bar.Name
				}
				for _, r := range s.named {
					if !strings.Contains(named, r.name) {
						t.Errorf("%s: panel %d drops %s", picture.Title, i+1, r.name)
					}
				}
			}
		}
	}
}

// BenchmarkDepths is the whole of "compare -m 1..10000 --depth 1..5" but its text.
func BenchmarkDepths(b *testing.B) {
	c := newComparison(10_000, []int64{1})
	for d := range 5 {
		c.Contenders = append(c.Contenders, depth(recursive.New(), d+1))
	}
	for b.Loop() {
		s := NewSummary(c)
		if err := s.Run(b.Context(), func(row *Row) error { s.Add(row); return nil }); err != nil {
			b.Fatal(err)
		}
	}
}

// BenchmarkLongRange is "compare -m 1..100000 -s fdpb --format csv".
func BenchmarkLongRange(b *testing.B) {
	for b.Loop() {
		c := newComparison(100_000, []int64{1}, plan.Contender{Strategy: fdpb.New()})
		origin := &Origin{Version: "1", Sums: []string{""}}
		s, write := NewSummary(c), RowWriter(render.NewRecords(io.Discard, render.CSV, slices.Concat(Columns, origin.Columns())...), origin)
		if err := c.Run(b.Context(), func(row *Row) error { s.Add(row); return write(row) }); err != nil {
			b.Fatal(err)
		}
	}
}
