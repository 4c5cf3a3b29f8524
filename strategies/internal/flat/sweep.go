package flat

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
	"github.com/subchan/subchan/strategies/internal/parallel"
)

// longestSweep bounds the memory of a sweep, at 16 bytes a window per worker.
const longestSweep = 1 << 17

// Optima returns what a search finds for each of the ascending first windows. It
// declines if effort does not let the search finish for all of them.
func Optima(ctx context.Context, firstWindows []int64, search string, effort strategy.Effort) ([]Optimum, error) {
	if err := CheckAscending(firstWindows); err != nil {
		return nil, err
	}
	if n := len(firstWindows); n > 0 && !surelyAffordable(firstWindows[n-1], search, effort) {
		return nil, strategy.Decline("first window %d is too large for this effort", firstWindows[n-1])
	}
	optima := make([]Optimum, len(firstWindows))
	var alone []int
	for start := 0; start < len(firstWindows); {
		// A sweep pays for every m in its range and √m orbits besides, and one
		// m on its own for √m steps per count.
		end, lo := start+1, firstWindows[start]
		for end < len(firstWindows) && firstWindows[end]-lo < longestSweep &&
			firstWindows[end]-firstWindows[end-1] <= Likely(firstWindows[end])/8+1 {
			end++
		}
		if hi := firstWindows[end-1]; int64(end-start) > Likely(hi) {
			swept, err := sweep(ctx, lo, hi, search)
			if err != nil {
				return nil, err
			}
			for ; start < end; start++ {
				optima[start] = swept[firstWindows[start]-lo].optimum(firstWindows[start])
			}
		}
		for ; start < end; start++ {
			alone = append(alone, start)
		}
	}
	return optima, parallel.For(ctx, len(alone), func(i int) {
		optima[alone[i]] = solve(ctx, window.Harmonic(firstWindows[alone[i]]), search, effort).Optimum
	})
}

// CheckAscending returns an error unless first windows rise from 1 or more.
func CheckAscending(firstWindows []int64) error {
	if len(firstWindows) > 0 && firstWindows[0] < 1 || !slices.IsSorted(firstWindows) {
		return errors.New("first windows must be at least 1, and in ascending order")
	}
	return nil
}

// surelyAffordable reports whether solve finishes for every first window to m.
func surelyAffordable(m int64, search string, effort strategy.Effort) bool {
	span := Tried(search, m)
	if search == Proven {
		span.Hi = min(span.Hi, 3*Likely(m)) // open ends near 2·Likely(m)
	}
	return span.steps()*harmonicStepWork <= float64(effort.Scale(normalWork))
}

// A score packs the first window left unserved above the count that reaches it,
// so that the greater score has more pages, or else fewer subchannels.
type score int64

const countBits = 22

func newScore(end, s int64) score { return score(end<<countBits - s) }

func (c score) optimum(m int64) Optimum {
	end := int64(c)>>countBits + 1
	return Optimum{Pages: end - m, Subchannels: end<<countBits - int64(c)}
}

// A sweeper scores a range of first windows, one subchannel count at a time.
type sweeper struct {
	lo     int64
	scores []score // the best so far, from lo on
	ends   []int64 // scratch space
	seeds  []int64 // scratch space
}

// sweep returns the best score for each first window from lo to hi.
func sweep(ctx context.Context, lo, hi int64, search string) ([]score, error) {
	sweepers := make([]sweeper, parallel.Workers())
	for i := range sweepers {
		sweepers[i] = sweeper{lo: lo, scores: make([]score, hi-lo+1), ends: make([]int64, hi-lo+1)}
	}
	scores := sweepers[0].scores
	spanOf := func(m int64) Span { return Tried(search, m) }
	if search == Proven {
		// The bounds need a good layout to beat, and one count is good for a
		// long stretch of m.
		for m := lo; m <= hi; m += m/4 + 1 {
			sweepers[0].try(min(m, Likely(m+m/8)), m, min(hi, m+m/4))
		}
		spanOf = func(m int64) Span { return open(m, scores[m-lo].optimum(m).Pages) }
	}

	ranges := windowsByCount(lo, hi, spanOf)
	err := parallel.With(ctx, sweepers, len(ranges), func(w *sweeper, s int) {
		if r := ranges[s]; r.Lo <= r.Hi {
			w.try(int64(s), r.Lo, r.Hi)
		}
	})
	for _, other := range sweepers[1:] {
		for i, c := range other.scores {
			scores[i] = max(scores[i], c)
		}
	}
	return scores, err
}

// windowsByCount turns the counts to try for each first window into the first
// windows to try for each count. Where the spans' ends never fall as m rises the
// two are the same; elsewhere the result covers a little more.
func windowsByCount(lo, hi int64, spanOf func(m int64) Span) []Span {
	var ranges []Span
	for m := lo; m <= hi; m++ {
		span := spanOf(m)
		for int64(len(ranges)) <= span.Hi {
			ranges = append(ranges, Span{Lo: m, Hi: math.MinInt64})
		}
		ranges[span.Lo].Hi = m
	}
	for s := 1; s < len(ranges); s++ {
		ranges[s].Hi = max(ranges[s].Hi, ranges[s-1].Hi)
	}
	return ranges
}

// try scores s subchannels for each first window from lo to hi, where lo ≥ s.
//
// Let end(m) be the step f applied s times to m. Then end(f(m)) = f(end(m)), so a
// window that is the image of an earlier one costs one step instead of s.
func (w *sweeper) try(s, lo, hi int64) {
	scores, ends := w.scores[lo-w.lo:hi-w.lo+1], w.ends[:hi-lo+1]
	if s == 1 {
		for i := range scores {
			scores[i] = max(scores[i], newScore(2*(lo+int64(i)), 1))
		}
		return
	}
	f := newStep(s)
	w.seed(s, lo, hi)

	// From ks to ks+s-1, f adds k.
	for m, k := lo, lo/s; m+k <= hi; m, k = (k+1)*s, k+1 {
		last := min((k+1)*s+k, hi+1)
		f.carry(ends[m-lo:last-k-lo], ends[m+k-lo:last-lo], scores[m+k-lo:last-lo], s)
	}
}

// carry sets the ends of some windows' images from their own, and scores those. The ends may
// overlap their images.
func (f step) carry(ends, images []int64, scores []score, s int64) {
	images, scores = images[:len(ends)], scores[:len(ends)]
	for i, end := range ends {
		end = f.apply(end)
		images[i] = end
		if c := newScore(end, s); c > scores[i] {
			scores[i] = c
		}
	}
}

// seed follows and scores the orbit of each window from lo to hi that is the image of
// no other: those below f(lo), and the one that f skips at each multiple of s.
func (w *sweeper) seed(s, lo, hi int64) {
	f := newStep(s)
	seeds := w.seeds[:0]
	for m := lo; m < f.apply(lo) && m <= hi; m++ {
		seeds = append(seeds, m)
	}
	for k := lo/s + 1; k*s+k-1 <= hi; k++ {
		seeds = append(seeds, k*s+k-1)
	}
	for len(seeds)%sharedLanes != 0 {
		seeds = append(seeds, lo)
	}
	w.seeds = seeds
	for ; len(seeds) > 0; seeds = seeds[sharedLanes:] {
		for i, end := range f.followAll([sharedLanes]int64(seeds), s) {
			w.ends[seeds[i]-lo] = end
			w.scores[seeds[i]-w.lo] = max(w.scores[seeds[i]-w.lo], newScore(end, s))
		}
	}
}
