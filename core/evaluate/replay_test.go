package evaluate_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/internal/coretest"
)

// A tape is what some channels send, each until it repeats.
type tape [][]int64

// cycle returns the least shift that leaves every channel as it was.
func (t tape) cycle() int64 {
	for shift := 1; ; shift++ {
		if !slices.ContainsFunc(t, func(sent []int64) bool {
			k := shift % len(sent)
			return !slices.Equal(sent[k:], sent[:len(sent)-k]) || !slices.Equal(sent[:k], sent[len(sent)-k:])
		}) {
			return int64(shift)
		}
	}
}

// gaps returns each page's longest gap on all the tape's channels together.
func (t tape) gaps() map[int64]int64 {
	gaps, last := map[int64]int64{}, map[int64]int64{}
	for slot := range 2 * t.cycle() {
		for _, sent := range t {
			page := sent[slot%int64(len(sent))]
			if before, ok := last[page]; ok && page > 0 {
				gaps[page] = max(gaps[page], slot-before)
			}
			last[page] = slot
		}
	}
	return gaps
}

// deliveries returns the slots within which a receiver is sure of each page, and
// when it takes each channel.
func (t tape) deliveries(receiver evaluate.Receiver) (map[int64]int64, []evaluate.Interval) {
	within, listen := map[int64]int64{}, make([]evaluate.Interval, len(t))
	for i := range t {
		if k := receiver.Tuners; k > 0 && i >= k {
			listen[i] = evaluate.Interval{Start: listen[i-k].Stop, Stop: listen[i-k].Stop}
		}
		for page, gap := range t[i : i+1].gaps() {
			at := listen[i].Start + gap
			if known, ok := within[page]; !ok || at < known {
				within[page] = at
			}
			listen[i].Stop = max(listen[i].Stop, at)
		}
	}
	if !receiver.Unsynchronized && (receiver.Tuners == 0 || receiver.Tuners >= len(t)) {
		within = t.gaps()
	}
	return within, listen
}

func TestEvaluatorAgreesWithAReplay(t *testing.T) {
	const trials, lastPage = 3000, 6
	var (
		random = rand.New(rand.NewPCG(3, 3))
		valid  int
	)
	for range trials {
		var (
			texts []string
			sent  tape
		)
		for range 1 + random.IntN(3) {
			rotor := coretest.RandomRotor(random, 3, lastPage)
			texts, sent = append(texts, rotor.String()), append(sent, rotor.Cycle())
		}
		receiver := evaluate.Receiver{Unsynchronized: random.IntN(4) == 0, Tuners: random.IntN(4)}
		within, listen := sent.deliveries(receiver)

		// Windows that only just serve, but for one in ten that is a slot short.
		var windows []int64
		var faults, highest int64
		for page, w := int64(1), int64(1); page <= lastPage; page++ {
			w = max(w, within[page]-random.Int64N(10)/9)
			if windows = append(windows, w); within[page] > 0 {
				faults, highest = faults+page-highest-1, page
			}
			if within[page] > w {
				faults++
			}
		}
		if highest == 0 {
			faults = 1
		}

		r := judge(coretest.List(windows...), receiver, texts...)
		fail := func(what string, got, want any) {
			t.Fatalf("%v, windows %v, %+v: %s: got %v, want %v", texts, windows, receiver, what, got, want)
		}
		if r.Pages != highest || r.FaultCount != faults {
			fail("pages and faults", []int64{r.Pages, r.FaultCount}, []int64{highest, faults})
		}
		for _, g := range r.Gaps {
			for page := g.First; page <= g.Last; page++ {
				if got := r.Channels[g.Channel-1].Listen.Start + g.Slots; got != within[page] {
					fail("delivery", g, within[page])
				}
				delete(within, page)
			}
		}
		if len(within) > 0 {
			fail("pages with no gap", within, "none")
		}
		if r.Cycle().Int64() != sent.cycle() {
			fail("cycle", r.Cycle(), sent.cycle())
		}
		for i, c := range r.Channels {
			own := sent[i : i+1]
			if c.Listen != listen[i] || c.Cycle().Int64() != own.cycle() || c.Pages != int64(len(own.gaps())) {
				fail("channel", c, []any{listen[i], own.cycle(), own.gaps()})
			}
		}
		if r.Valid() {
			valid++
		}
	}
	if share := float64(valid) / trials; math.Abs(share-0.5) > 0.35 {
		t.Errorf("%.0f%% of the trials were valid, which tests one side too little", 100*share)
	}
}

func TestNeedsClock(t *testing.T) {
	for second, want := range map[string]bool{"(3 1)": true, "(1 3)": false, "(3 4)": false} {
		if r := judge(coretest.List(4, 4, 4, 4), evaluate.Receiver{}, "(1 2)", second); r.NeedsClock != want {
			t.Errorf("(1 2) beside %s: NeedsClock is %t", second, r.NeedsClock)
		}
	}
}
