package strategies_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
	"github.com/subchan/subchan/strategies"
)

// must returns v, and panics on an error that no test expects.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// builtIn returns the contender for a text such as "recursive:max_depth=3", with
// its options resolved.
func builtIn(format string, args ...any) plan.Contender {
	name, option, _ := strings.Cut(fmt.Sprintf(format, args...), ":")
	options := strategy.Options{}
	if key, value, ok := strings.Cut(option, "="); ok {
		options[key] = value
	}
	for _, c := range strategies.All() {
		if d := c.Strategy.Describe(); d.Name == name {
			c.Options = must(d.Resolve(options))
			return c
		}
	}
	panic("no strategy is called " + name)
}

// only returns a planner for the given built-ins alone.
func only(texts ...string) (planner plan.Planner) {
	for _, text := range texts {
		planner.Contenders = append(planner.Contenders, builtIn("%s", text))
	}
	return planner
}

func request(c plan.Contender, windows window.Sequence, effort strategy.Effort) strategy.Request {
	return strategy.Request{Windows: windows, Channels: 1, Policy: policy.FixedDelay, Options: c.Options, Effort: effort}
}

// An answer is a proposal for one channel, and the evaluator's verdict on it.
type answer struct {
	strategy.Proposal
	evaluate.Channel
}

func askAt(t testing.TB, c plan.Contender, windows window.Sequence, effort strategy.Effort) answer {
	t.Helper()
	proposal, report, err := evaluate.Strategy(t.Context(), c.Strategy, request(c, windows, effort))
	if err != nil {
		t.Fatalf("%v on the windows %v: %v", c.Options, windows, err)
	}
	return answer{proposal, report.Channels[0]}
}

func ask(t testing.TB, c plan.Contender, windows window.Sequence) answer {
	t.Helper()
	return askAt(t, c, windows, strategy.Normal)
}

func count(t testing.TB, c plan.Contender, firstWindows []int64) []int64 {
	return must(c.Strategy.(strategy.Counter).Count(t.Context(), firstWindows, c.Options, strategy.Normal))
}

// through returns the numbers from first to last.
func through(first, last int64) []int64 { return window.Harmonic(first).Take(last - first + 1).Slice() }

func sum(numbers []int64) (total int64) {
	for _, n := range numbers {
		total += n
	}
	return total
}

// gains returns the first windows, counted from 1, at which more beats fewer.
func gains(more, fewer []int64) (firstWindows []int64) {
	for i := range more {
		if more[i] > fewer[i] {
			firstWindows = append(firstWindows, int64(i)+1)
		}
	}
	return firstWindows
}

// randomWindows returns a list with a first window of up to m, which has plateaus
// and jumps, and may end before a channel is full.
func randomWindows(random *rand.Rand, m int64) window.Sequence {
	w := 1 + random.Int64N(m)
	windows, plateau := make([]int64, 1+random.Int64N(4*w)), 1+random.Int64N(8)
	for i := range windows {
		if windows[i] = w; random.Int64N(plateau) == 0 {
			w += random.Int64N(3 * plateau)
		}
	}
	return must(window.List(windows...))
}

// size returns full, or short under -short.
func size(full, short int64) int64 {
	if testing.Short() {
		return short
	}
	return full
}

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
}
