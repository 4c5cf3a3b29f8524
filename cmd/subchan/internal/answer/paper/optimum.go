package paper

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/subchan/subchan/strategies/fdpb"
)

// A Rule is one of the paper's ways to pick s.
type Rule struct {
	// Search is fdpb's name for it.
	Search, Title string
}

// Rules are the ranges of s that the paper offers, and the rule that it improves on.
var Rules = []Rule{{"theorem", "Theorem 7's range"}, {"paper", "the empirical range"}, {"sqrt", "s = √m"}}

// An Optimum is the best split at one first window, beside the paper's predictions.
type Optimum struct {
	// Split has the fewest subchannels that hold the most pages.
	Split

	// Found is what each of Rules finds.
	Found []fdpb.Optimum

	// Middle is the split at s = √(1.58m), rounded.
	Middle Split
}

// MiddleS returns √(1.58m), the middle curve of Fig. 7.
func MiddleS(m int64) float64 { return math.Sqrt(1.58 * float64(m)) }

// MiddleEstimate returns Eq. (4) at s = √(1.58m), the top curve of Fig. 8.
func (o Optimum) MiddleEstimate() float64 {
	s := MiddleS(o.M)
	return equation4(float64(o.M), s, (s-1)/2)
}

// Optima passes the optimum at each of the ascending first windows to emit.
func Optima(ctx context.Context, firstWindows []int64, emit func(Optimum) error) error {
	const block = 1 << 17 // long enough for neighbours to share their work
	for windows := range slices.Chunk(firstWindows, block) {
		best, err := fdpb.Optima(ctx, "proven", windows)
		if err != nil {
			return err
		}
		found := make([][]fdpb.Optimum, len(Rules))
		for i, rule := range Rules {
			if found[i], err = fdpb.Optima(ctx, rule.Search, windows); err != nil {
				return err
			}
		}
		for i, m := range windows {
			o := Optimum{Split: NewSplit(m, best[i].Subchannels), Middle: NewSplit(m, min(m, int64(math.Round(MiddleS(m)))))}
			for rule := range Rules {
				o.Found = append(o.Found, found[rule][i])
			}
			if err := cmp.Or(ctx.Err(), emit(o)); err != nil {
				return err
			}
		}
	}
	return nil
}
