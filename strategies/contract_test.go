package strategies_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/strategy/conformance"
	"github.com/subchan/subchan/core/window"
	"github.com/subchan/subchan/strategies"
)

// counters holds the strategies of consecutive pages, with each kind of option.
var counters = []string{
	"fdpb", "hhb", "fdpb:search=exhaustive", "fdpb:search=paper", "fdpb:search=theorem", "fdpb:search=sqrt",
	"grouped", "grouped:max_groups=1", "grouped:groups=3",
	"recursive", "recursive:max_depth=1", "recursive:max_depth=2", "recursive:max_depth=3", "recursive:max_depth=6",
}

func declined(err error) bool {
	_, ok := errors.AsType[*strategy.Declined](err)
	return ok
}

func TestConformance(t *testing.T) {
	names := append([]string{"fdpb:subchannels=3", "recursive:max_depth=31"}, counters...)
	for _, c := range strategies.All() {
		if name := c.Strategy.Describe().Name; !slices.Contains(names, name) && !testing.Short() {
			names = append(names, name)
		}
	}
	for _, name := range names {
		c := builtIn("%s", name)
		if err := conformance.Check(t.Context(), c.Strategy, c.Options); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestOptionsThatAreLeftOutTakeTheirDefaults(t *testing.T) {
	recursive, req := builtIn("recursive").Strategy, strategy.Request{Windows: window.Harmonic(100), Channels: 1}
	if _, report, err := evaluate.Strategy(t.Context(), recursive, req); err != nil || report.Pages != 158 {
		t.Errorf("recursive gives %+v, %v", report, err)
	}
	req.Options = strategy.Options{"max_depth": "three"}
	if _, _, err := evaluate.Strategy(t.Context(), recursive, req); err == nil {
		t.Error("a bad value is no error")
	}
}

func TestCountsEqualTheEvaluators(t *testing.T) {
	// A dense range, one with holes, lone values and a repeat each take their own path.
	firstWindows := through(3, size(400, 100))
	for m := int64(1000); m < 1000+size(150, 10); m += 2 {
		firstWindows = append(firstWindows, m)
	}
	firstWindows = append(firstWindows, 1545, 1545, 4000)
	for _, name := range counters {
		c := builtIn("%s", name)
		for i, got := range count(t, c, firstWindows) {
			if want := ask(t, c, window.Harmonic(firstWindows[i])).Pages; got != want {
				t.Fatalf("%s counts %d pages at m = %d, but its tree holds %d", name, got, firstWindows[i], want)
			}
		}
	}
}

func TestCountDeclinesWhatItCannotVouchFor(t *testing.T) {
	for name, m := range map[string]int64{
		"fdpb": 1e10, "fdpb:search=exhaustive": 1e6, "fdpb:subchannels=3": 9,
		"grouped:groups=3": 2, "recursive": 100_001, "recursive:max_depth=7": 9,
	} {
		c := builtIn("%s", name)
		if _, err := c.Strategy.(strategy.Counter).Count(t.Context(), []int64{m}, c.Options, strategy.Normal); !declined(err) {
			t.Errorf("%s at m = %d gives %v", name, m, err)
		}
	}
}

func TestCountRefuses(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, c := range []plan.Contender{builtIn("fdpb"), builtIn("recursive")} {
		counter := c.Strategy.(strategy.Counter)
		for _, firstWindows := range [][]int64{{0, 1}, {9, 8}} {
			if _, err := counter.Count(t.Context(), firstWindows, c.Options, strategy.Normal); err == nil || declined(err) {
				t.Errorf("the first windows %v give %v", firstWindows, err)
			}
		}
		if _, err := counter.Count(cancelled, through(1, 1000), c.Options, strategy.Normal); !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled, it gives %v", err)
		}
	}
}

func TestProvenEqualsExhaustive(t *testing.T) {
	var sequences []window.Sequence
	for _, m := range through(1, size(2000, 300)) {
		sequences = append(sequences, window.Harmonic(m))
	}
	random := rand.New(rand.NewPCG(9, 9))
	for range size(1000, 50) {
		sequences = append(sequences, randomWindows(random, 500))
	}
	// Only 101 subchannels waste nothing here, far from the likely 12.
	sequences = append(sequences, must(window.List(append(slices.Repeat([]int64{101}, 50), slices.Repeat([]int64{202}, 200)...)...)))

	proven, exhaustive := builtIn("fdpb"), builtIn("fdpb:search=exhaustive")
	for _, windows := range sequences {
		got, want := ask(t, proven, windows), ask(t, exhaustive, windows)
		if got.Trees[0].String() != want.Trees[0].String() || !got.Proven || !want.Proven {
			t.Fatalf("on %v, proven gives %v and exhaustive %v", windows, got.Trees, want.Trees)
		}
	}
}

func TestAboveTheProvableSizeSearchesStayClose(t *testing.T) {
	for name, m := range map[string]int64{"fdpb:search=exhaustive": 40_000, "grouped": 200_001, "recursive": 20_001} {
		c := builtIn("%s", name)
		narrow, best := askAt(t, c, window.Harmonic(m), strategy.Low), ask(t, c, window.Harmonic(m))
		if narrow.Proven || !best.Proven || narrow.Pages > best.Pages || narrow.Pages < best.Pages-best.Pages/1000 {
			t.Errorf("%s at m = %d: %d pages at low effort, proven: %t; the best is %d", name, m, narrow.Pages, narrow.Proven, best.Pages)
		}
	}
}

func TestTheLargestWindows(t *testing.T) {
	for _, name := range []string{"fdpb", "fdpb:search=exhaustive", "fdpb:search=sqrt", "grouped", "recursive"}[:size(5, 1)] {
		for _, windows := range []window.Sequence{window.Harmonic(5e10), window.Harmonic(window.Max).Take(1e11)} {
			if got := askAt(t, builtIn("%s", name), windows, strategy.Low); got.Pages < min(windows.First(), windows.Len()) {
				t.Errorf("%s on %v does worse than a carousel, with %d pages", name, windows, got.Pages)
			}
		}
	}
}

func TestPastTheDeadlineSearchesGiveATreeUnproven(t *testing.T) {
	ctx, cancel := context.WithDeadline(t.Context(), time.Unix(0, 0))
	defer cancel()
	for _, name := range []string{"fdpb", "grouped", "recursive"} {
		c := builtIn("%s", name)
		proposal, report, err := evaluate.Strategy(ctx, c.Strategy, request(c, window.Harmonic(100_000), strategy.Normal))
		if err != nil || proposal.Proven || report.Pages < 171_000 {
			t.Errorf("%s gives %v, proven: %t", name, err, proposal.Proven)
		}
	}
}
