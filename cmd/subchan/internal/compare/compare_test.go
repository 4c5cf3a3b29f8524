package compare

import (
	"context"
	"errors"
	"reflect"
	"sync/atomic"
	"testing"
	"time"

	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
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
	if err := c.Run(t.Context(), func(row Row) error { all = append(all, row); return nil }); err != nil {
		t.Fatal(err)
	}
	if done.Load() != int64(c.Cells()) {
		t.Errorf("progress ends at %d of %d", done.Load(), c.Cells())
	}
	return all
}

// treesOnly hides a strategy's Count, as a plugin's process does.
type treesOnly struct{ strategy.Strategy }

func TestCountedRowsEqualEvaluatedOnes(t *testing.T) {
	c := newComparison(70, []int64{1, 3},
		plan.Contender{Strategy: hhb.New()},
		plan.Contender{Strategy: fdpb.New(), Options: strategy.Options{"search": "sqrt"}},
		plan.Contender{Strategy: grouped.New(), Options: strategy.Options{"groups": "3"}},
		plan.Contender{Strategy: recursive.New()})
	c.Goal.Video = media.Video{Duration: 2 * time.Hour}
	counted := rows(t, c)
	for i := range c.Contenders {
		c.Contenders[i].Strategy = treesOnly{c.Contenders[i].Strategy}
	}
	c.Flat.Strategy = treesOnly{c.Flat.Strategy}
	for i, evaluated := range rows(t, c) {
		if !reflect.DeepEqual(counted[i], evaluated) {
			t.Fatalf("counted   %+v\nevaluated %+v", counted[i], evaluated)
		}
		if m, channels := int64(i/2+1), int(c.ChannelCounts[i%2]); evaluated.Flat.FirstWindow != m || evaluated.Flat.Channels != channels {
			t.Fatalf("row %d is out of order: %+v", i, evaluated.Flat)
		}
	}
}

func TestSummaryOfThePapersSweep(t *testing.T) {
	s := NewSummary(newComparison(100_000, []int64{1},
		plan.Contender{Strategy: fdpb.New()}, plan.Contender{Strategy: fdpb.New(), Options: strategy.Options{"search": "paper"}}))
	if err := s.Run(t.Context(), func(row Row) error { s.Add(row); return nil }); err != nil {
		t.Fatal(err)
	}
	best, paper := s.Tallies[0][0], s.Tallies[0][1]
	if best.Pages != 8_548_102_614 || best.Wins != 100_000 || best.SoleWins != 6 || paper.OverFlat.Behind != 6 || paper.OverLast.FirstBehind != 1545 {
		t.Errorf("got %+v\nand %+v", best, paper)
	}
}

func TestPastTheDeadline(t *testing.T) {
	ctx, cancel := context.WithDeadline(t.Context(), time.Unix(0, 0))
	defer cancel()
	for last, want := range map[int64]error{Few: nil, 1000: ErrTimeout} {
		var planned int64
		err := newComparison(last, []int64{1}, plan.Contender{Strategy: recursive.New()}).Run(ctx, func(row Row) error {
			planned += min(1, row.Cells[0].Pages)
			return nil
		})
		if !errors.Is(err, want) || err == nil && planned != last {
			t.Errorf("to %d: %d plans, %v; want %v", last, planned, err, want)
		}
	}
}
