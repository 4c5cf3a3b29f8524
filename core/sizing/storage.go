package sizing

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/evaluate"
)

// A receiver with little storage records each page only within some time of its play: its
// lookahead, which a plan states in slots. That caps every window, and the
// receiver then holds about half of its lookahead. The evaluator's bound has the last word.
const (
	// The first lookahead is for a mean holding of this share of the storage.
	firstFill = 0.995

	// A bound of this share of the storage is not worth another search, of which there are
	// at most mostLookaheads.
	goodFill       = 0.99
	mostLookaheads = 6

	// Pages are picked so that at least so many play within a lookahead. The bound is then within
	// about 0.2% of the mean.
	fineLookahead = 700_000

	// A title is taken in so many stretches of constant bitrate to estimate its holding.
	holdingStretches = 96
)

// Storage is the most that a receiver holds of a title: so many bytes, or else a share of
// the title. The zero value is no limit.
type Storage struct {
	Bytes int64   `json:"bytes,omitempty"`
	Share float64 `json:"share,omitempty"`
}

// shareOf returns the storage as a share of a title of so many bytes.
func (s Storage) shareOf(bytes int64) float64 {
	if s.Bytes > 0 {
		return float64(s.Bytes) / float64(bytes)
	}
	return s.Share
}

// Fill returns the share of the storage that a buffer's bound takes, or 0 if there is no limit.
func (s Storage) Fill(b content.Buffer, pageBytes float64) float64 {
	switch {
	case s.Bytes > 0:
		return b.Bound * pageBytes / float64(s.Bytes)
	case s.Share > 0 && b.Bound > 0:
		return min(1, b.Bound/b.Whole) / s.Share
	}
	return 0
}

// withinStorage is find for a receiver with limited storage. If no plan keeps within that,
// the finding does not fit.
func (s solver) withinStorage(ctx context.Context) finding {
	lookahead := make([]float64, len(s.Items))
	for i, it := range s.Items {
		if it.IsTitle() {
			lookahead[i] = newHolding(s.need(i, 1)).lookaheadFor(firstFill * s.Question.Receiver.Storage.shareOf(content.Bytes(it)))
		}
	}
	var best finding
	for round := range mostLookaheads {
		if s.lookaheadTimes = nil; slices.Max(lookahead) > 0 && !s.Limited {
			s.lookaheadTimes = slices.Clone(lookahead)
		}
		f := s.findAhead(ctx)
		if !f.fits() || cancelled(ctx) {
			break
		}
		if s.lay(ctx, &f.trial); !f.fits() {
			break
		}
		fills := s.fills(f.trial)
		fullest := slices.Max(fills)
		if fullest <= 1 && (best.paging == nil || f.isBetter(best.trial)) {
			best = f
		}
		if best.paging != nil && (fullest > goodFill || s.lookaheadTimes == nil || round > 0) || s.Limited {
			break
		}
		if s.lookaheadTimes != nil { // and the pages that were picked for one lookahead do for the next
			s.PageSize, s.PageDuration = f.PageSize, f.PageDuration
		}
		for i, fill := range fills {
			if s.Items[i].IsTitle() && fill > 0 && (fill > 1 || lookahead[i] > 0) {
				// The further a bound is from the mean, the less it can be foretold.
				h, margin := newHolding(s.need(i, 1)), (0.002+math.Abs(fill-1)/10)*math.Pow(2, float64(round))
				lookahead[i] = h.lookaheadFor(h.peak(lookahead[i]) / fill / (1 + margin))
			}
		}
	}
	if best.paging == nil {
		return failure(s.Setup, errNoRoom)
	}
	return best
}

// findAhead is find, at less effort where there is a lookahead. The demand is then of bundles,
// whose small windows would take a long search for little gain.
func (s solver) findAhead(ctx context.Context) finding {
	if s.lookaheadTimes != nil && s.fixesPages() { // open pages get less effort anyway
		s = s.quickly()
	}
	return s.find(ctx)
}

// isBetter reports whether a trial has a narrower link than another, or else shorter waits.
func (t trial) isBetter(other trial) bool {
	if t.Bandwidth != other.Bandwidth || t.Channels != other.Channels {
		return t.Bandwidth < other.Bandwidth || t.Bandwidth == other.Bandwidth && t.Channels < other.Channels
	}
	return t.meanWait() < other.meanWait()
}

// fills returns the share of the storage that each item can take in a trial's layouts.
func (s solver) fills(t trial) []float64 {
	fills := make([]float64, len(t.Items))
	report, err := t.paging.Judge(t.laid, evaluate.Receiver{Unsynchronized: s.Question.Link.Unsynchronized, Tuners: t.Tuners})
	if err != nil {
		return slices.Repeat([]float64{math.Inf(1)}, len(t.Items))
	}
	for i, b := range t.paging.Buffers(t.laid, report, s.Question.Receiver.Policy, s.Question.Link.Unsynchronized) {
		fills[i] = s.Question.Receiver.Storage.Fill(b, float64(t.PageBytes()))
	}
	return fills
}

// leastStorage estimates the least share of each title that a receiver must hold for the
// items to fit the setup's link. A title with no limit is let wait a tenth of its length.
func (s Setup) leastStorage() float64 {
	link := cmp.Or(float64(s.Bandwidth), float64(s.Channels))
	return bisect(0, 1, func(share float64) bool {
		var need float64
		for i, it := range s.Items {
			if !it.IsTitle() {
				need += tableNeed(it)
				continue
			}
			n := s.need(i, joinRatio)
			n.lookahead = cmp.Or(newHolding(n).lookaheadFor(firstFill*share), n.lookahead)
			need += n.at(cmp.Or(it.MaxWait.Seconds(), n.length/10) + n.head)
		}
		return need*closeEnough <= link
	})
}

// bisect returns about the least number from lo to hi at which a test begins to pass.
func bisect(lo, hi float64, passes func(float64) bool) float64 {
	for range 14 {
		if mid := (lo + hi) / 2; passes(mid) {
			hi = mid
		} else {
			lo = mid
		}
	}
	return hi
}

// isFineForStorage reports whether the setup's pages are small enough for its lookahead.
func (s Setup) isFineForStorage() bool {
	for i, seconds := range s.lookaheadTimes {
		if seconds == 0 {
			continue
		}
		if _, pages := s.LookaheadFor(i, duration(seconds)); pages < fineLookahead {
			return false
		}
	}
	return true
}

// withLookahead returns the setup with its lookahead stated in slots.
func (s Setup) withLookahead() Setup {
	if s.lookaheadTimes == nil || s.Slot() == nil {
		return s
	}
	s.Lookahead = make([]int64, len(s.lookaheadTimes))
	for i, seconds := range s.lookaheadTimes {
		if seconds > 0 {
			s.Lookahead[i], _ = s.LookaheadFor(i, duration(seconds))
		}
	}
	return s
}

// A holding estimates the share of a title that an average viewer holds.
type holding struct {
	opening, length float64
	shares          [holdingStretches]float64 // of the title, in each stretch after the opening
}

func newHolding(n need) holding {
	h := holding{length: n.length}
	whole := n.openingBits
	for i := range h.shares {
		if n.segments == nil {
			h.shares[i] = n.bitrate * n.length / holdingStretches
		}
		whole += h.shares[i]
	}
	for _, s := range n.segments {
		h.shares[int(min(s.start/n.length*holdingStretches, holdingStretches-1))] += s.bits
		whole += s.bits
	}
	for i := range h.shares {
		h.shares[i] /= whole
	}
	h.opening = n.openingBits / whole
	return h
}

// peak returns the most that is held at any time with some lookahead, which is 0 for no limit.
func (h holding) peak(lookahead float64) (most float64) {
	if lookahead /= h.length / holdingStretches; lookahead == 0 {
		lookahead = math.Inf(1)
	}
	for t := range holdingStretches {
		var held float64
		for i := t; i < holdingStretches; i++ {
			// Pages are recorded for the time until they are due, or the lookahead if that is
			// shorter, and have come with a chance that grows evenly over that time.
			due, ahead := float64(i)+0.5, float64(i-t)
			if window := min(due, lookahead); ahead < window {
				part := min(1, window-ahead)
				held += h.shares[i] * part * (1 - (ahead+part/2)/window)
			}
		}
		most = max(most, held)
	}
	return h.opening + most
}

// lookaheadFor returns the longest lookahead at which the peak is within a share, in seconds. That
// is 0 if any will do.
func (h holding) lookaheadFor(share float64) float64 {
	if h.peak(0) <= share {
		return 0
	}
	// Its logarithm is as fine for a short lookahead as for a long one.
	return h.length * math.Exp(bisect(-16, 0, func(log float64) bool { return h.peak(h.length*math.Exp(log)) > share }))
}
