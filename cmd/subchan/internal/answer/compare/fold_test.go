package compare

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/chart"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/strategy"
)

// lucky places as many pages as its seed, and fails with a seed of 0.
type lucky struct{}

func (lucky) Describe() strategy.Description {
	return strategy.Description{Name: "lucky", Options: []strategy.Option{
		{Name: "seed", Kind: strategy.Text, Default: "1"}, {Name: "other", Kind: strategy.Text, Default: "a"},
	}}
}

func (lucky) Propose(_ context.Context, req strategy.Request) (strategy.Proposal, error) {
	pages, err := strconv.ParseInt(req.Options["seed"], 10, 64)
	if err != nil || pages == 0 {
		return strategy.Proposal{}, errors.New("bad luck")
	}
	return strategy.Proposal{Trees: []layout.Tree{layout.Node(layout.Pages(1, pages))}}, nil
}

func seeded(seeds string) (runs []plan.Contender) {
	for seed := range strings.FieldsSeq(seeds) {
		runs = append(runs, plan.Contender{Strategy: lucky{}, Options: strategy.Options{"seed": seed}})
	}
	return runs
}

func folded(t *testing.T, length time.Duration, runs []plan.Contender) *Summary {
	t.Helper()
	c := newComparison(1, []int64{1})
	c.FirstWindows, c.Question.Video.Duration = []int64{9}, length
	var err error
	if c.Contenders, c.Over, err = Fold(runs, "seed"); err != nil {
		t.Fatal(err)
	}
	return summarize(t, c)
}

func TestTheMedianIsARunAndNeverTheLuckier(t *testing.T) {
	for seeds, want := range map[string][4]float64{ // runs, best, median, worst
		"2 9 3": {3, 9, 3, 2}, "9 2 6 3": {4, 9, 3, 2}, "9 9 2 3": {3, 9, 3, 2}, "0 9 3": {3, 9, 3, 0},
	} {
		s := folded(t, 0, seeded(seeds))
		c := s.Rows[0].Cells[0]
		if r := c.Range(); [4]float64{float64(r.Runs), r.Best, float64(c.Pages), r.Worst} != want || c.Strategy != "lucky" {
			t.Errorf("seeds %s: got %+v of %s", seeds, r, c.Strategy)
		}
		if failed := s.Failures() != nil; failed != (want[3] == 0) {
			t.Errorf("seeds %s: the failures are %v", seeds, s.Failures())
		}
	}
	if r := folded(t, time.Minute, seeded("9 2 6 3")).Rows[0].Cells[0].Range(); r.Best != 60 || r.Median != 180 || r.Worst != 270 {
		t.Errorf("the waits are %+v", r)
	}
}

func TestRunsAreNoRivals(t *testing.T) {
	other := plan.Contender{Strategy: lucky{}, Options: strategy.Options{"seed": "5", "other": "b"}}
	s := folded(t, 0, append(seeded("1 2 9"), other))
	if got := text(t, s); !strings.Contains(got, "lucky:other=b,seed=5 holds the most pages") || !strings.Contains(got, "lucky 2 (1 to 9)") {
		t.Error(got)
	}
	s = folded(t, 0, append(seeded("7 8 9"), other))
	if s.tallies[0][0].soleWins != 1 || !slices.ContainsFunc(s.Chart().Panels[0].Bars, func(b chart.Bar) bool { return b.From < b.Value && b.Value < b.To }) {
		t.Errorf("got %+v and %+v", s.tallies, s.Chart())
	}
}
