package evaluate_test

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/internal/coretest"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/window"
)

func judge(windows window.Sequence, receiver evaluate.Receiver, trees ...string) *evaluate.Report {
	return coretest.Must(evaluate.Layouts(coretest.Trees(trees...), windows, receiver))
}

func TestFigure1(t *testing.T) {
	r := judge(window.Harmonic(9), evaluate.Receiver{}, coretest.Figure1)
	gaps := []evaluate.Gap{
		{First: 1, Last: 3, Slots: 9, Channel: 1}, {First: 4, Last: 7, Slots: 12, Channel: 1}, {First: 8, Last: 12, Slots: 15, Channel: 1},
	}
	waste := 1.0
	for w := 9.0; w <= 20; w++ {
		waste -= 1 / w
	}
	if !r.Valid() || r.Pages != 12 || !slices.Equal(r.Gaps, gaps) || r.Channels[0].Depth != 2 || math.Abs(r.Waste-waste) > 1e-12 {
		t.Errorf("got %+v", r)
	}
	if r.Cycle().Int64() != 180 {
		t.Errorf("the cycle is %v, want 180", r.Cycle())
	}
}

func TestFaults(t *testing.T) {
	listen := func(times ...int64) evaluate.Receiver {
		receiver := evaluate.Receiver{Tuners: 1}
		for pair := range slices.Chunk(times, 2) {
			receiver.Listen = append(receiver.Listen, evaluate.Interval{Start: pair[0], Stop: pair[1]})
		}
		return receiver
	}
	var (
		free   evaluate.Receiver
		nine   = window.Harmonic(9)
		halves = []string{"(1 2)", "(3 1)"}
		pair   = []string{"(1-5)", "(6-9)"}
	)
	for _, c := range []struct {
		trees    []string
		windows  window.Sequence
		receiver evaluate.Receiver
		count    int64
		want     string
	}{
		{[]string{"((1-3) (4-8) (9-12))"}, nine, free, 3, "channel 1: page 4 comes every 15 slots but is needed every 12"},
		{[]string{"(1 3)"}, nine, free, 1, "page 2 is never sent"},
		{[]string{"(5 6)"}, nine, free, 4, "pages 1-4 are never sent"},
		{[]string{"(_ _)"}, nine, free, 1, "no page is sent"},
		{[]string{"(1-5)"}, nine.Take(3), free, 2, "page 4 is sent, but the last page is 3"},
		{[]string{"(1-1000000000000)"}, nine, free, 1e12 - 9, "page 1 comes every 1000000000000 slots"},
		{halves, window.Harmonic(1), free, 0, ""},
		{halves, window.Harmonic(1), evaluate.Receiver{Unsynchronized: true}, 1, "page 1 comes every 2 slots"},
		{pair, nine, listen(0, 5, 5, 9), 0, ""},
		{pair, nine, listen(0, 5, 11, 15), 1, "channel 2: page 6 comes every 4 slots, from slot 11 on, but is needed within 14"},
		{pair, nine, listen(0, 5, 4, 8), 1, "in slot 4, 2 channels are taken at once but the receiver can take 1"},
		{pair, nine, listen(0, 4, 5, 9), 1, "page 1 comes every 5 slots but the channel is taken for only 4"},
		{pair, nine, listen(0, 5, 9, 5), 1, "cannot be taken from slot 9 to slot 5"},
	} {
		r := judge(c.windows, c.receiver, c.trees...)
		coretest.WantError(t, r.Err(), c.want)
		if r.FaultCount != c.count {
			t.Errorf("%v has %d faults, want %d", c.trees, r.FaultCount, c.count)
		}
	}
}

func TestRequire(t *testing.T) {
	r := judge(window.Harmonic(9), evaluate.Receiver{}, coretest.Figure1)
	r.Require(12)
	coretest.WantError(t, r.Err(), "")
	r.Require(14)
	coretest.WantError(t, r.Err(), "pages 13-14 are never sent")
}

func TestWhatCannotBeJudged(t *testing.T) {
	for want, trees := range map[string][]layout.Tree{
		"is outside pages 1 to":   {layout.Pages(-3, 2)},
		"a period over the limit": coretest.Trees("(1-999999999999 (1-999999999999))"),
		"sendings to come round":  coretest.Trees("((1-99999989) (1-99999971))"),
	} {
		_, err := evaluate.Layouts(trees, window.Harmonic(9), evaluate.Receiver{})
		coretest.WantError(t, err, want)
	}
	_, err := evaluate.Layouts(coretest.Trees("1", "2"), window.Harmonic(9), evaluate.Receiver{Listen: make([]evaluate.Interval, 1)})
	coretest.WantError(t, err, "1 listening times are given for 2 channels")
}

func TestCycleBeyondAWord(t *testing.T) {
	const subchannels = 1000
	var (
		children []layout.Tree
		placed   int64
		want     = big.NewInt(1)
	)
	for n := int64(1); n <= subchannels; n++ {
		children, placed = append(children, layout.Node(layout.Pages(placed+1, placed+n))), placed+n
		common := new(big.Int).GCD(nil, nil, want, big.NewInt(n))
		want.Mul(want, big.NewInt(n/common.Int64()))
	}
	r := coretest.Must(evaluate.Layouts([]layout.Tree{layout.Node(children...)}, window.Harmonic(1e6), evaluate.Receiver{}))
	if want.Mul(want, big.NewInt(subchannels)); r.Cycle().Cmp(want) != 0 {
		t.Errorf("the cycle is %v, want %v", r.Cycle(), want)
	}
}
