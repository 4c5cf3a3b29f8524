package sizing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/internal/carrier"
	"github.com/subchan/subchan/core/media"
)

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
)

var errNoRoom = errors.New("the receiver has too little storage")

// Storage is the most that a receiver holds of a title: so many bytes, or else a share of
// the title. The zero value is no limit.
type Storage struct {
	Bytes int64   `json:"bytes,omitempty"`
	Share float64 `json:"share,omitempty"`
}

// String returns the limit, as in "25% of a title" or "700 MB".
func (s Storage) String() string {
	if s.Bytes > 0 {
		return digits.Scaled(float64(s.Bytes), " B", " kB", " MB", " GB", " TB")
	}
	return fmt.Sprintf("%g%% of a title", digits.Round(100*s.Share, 6, math.Round))
}

// shareOf returns the storage as a share of a title.
func (s Storage) shareOf(title media.Item) float64 {
	if s.Bytes > 0 {
		return float64(s.Bytes) / float64(content.Bytes(title))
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

// storageLimit is a receiver with little storage. It records each page only within some time of
// its play: its lookahead. That caps every window, and the receiver then holds about half of its
// lookahead. The evaluator's bound has the last word, so the limit searches for its own cap.
type storageLimit struct {
	plainLimit
	storage Storage
}

func newStorageLimit(q *Question) limit {
	if q.Receiver.Storage == (Storage{}) {
		return nil
	}
	return storageLimit{storage: q.Receiver.Storage}
}

func (storageLimit) setting() Setting { return ReceiverStorage }

func (l storageLimit) refuse(q *Question, has settings) error {
	if err := has.needSlots(ReceiverStorage); err != nil {
		return err
	}
	bytes, share := l.storage.Bytes, l.storage.Share
	switch {
	case bytes < 0 || bytes > media.MaxBytes || !(share >= 0 && share <= 1) || bytes > 0 && share > 0:
		return Errorf("%s must be a size, or a share from 0 to 100%%", ReceiverStorage)
	case bytes > 0 && !has.bytes():
		return Errorf("%s in bytes needs %s; or give it as a share, such as 25%%", ReceiverStorage, Bitrate)
	case has[Items] && !slices.ContainsFunc(q.Items, media.Item.IsTitle):
		return Errorf("%s is the most that is held of a title, and %s has none", ReceiverStorage, Items)
	}
	return nil
}

// declare leaves room in the file tables for a lookahead, unless a stored plan has laid them out.
func (storageLimit) declare(spec *content.Spec) { spec.LimitsStorage = spec.PageMap == nil }

// settle gives each title the lookahead at which an average viewer just fills the storage. A
// receiver that takes part of the link holds less than that, so it is first tried with none.
func (l storageLimit) settle(s *Setup) error {
	if s.Limited {
		return nil
	}
	seconds := make([]float64, len(s.Items))
	for i, it := range s.Items {
		if it.IsTitle() {
			seconds[i] = s.holding(i).lookaheadFor(firstFill * l.storage.shareOf(it))
		}
	}
	s.setLookaheads(seconds)
	return nil
}

// solve adjusts the lookaheads until the layouts keep within the storage. If none do, the
// finding does not fit.
func (l storageLimit) solve(ctx context.Context, s solver, next func(solver) finding) finding {
	best := failure(s.Setup, errNoRoom)
	for round := range mostLookaheads {
		f, fills := l.try(ctx, s, next)
		if fills == nil {
			break
		}
		fullest := slices.Max(fills)
		if fullest <= 1 && (!best.fits() || f.isBetter(best.trial)) {
			best = f
		}
		if best.fits() && (fullest > goodFill || s.lookaheads == nil || round > 0 || ctx.Err() != nil) {
			break
		}
		if s.lookaheads != nil { // the pages that were picked for one lookahead do for the next
			s.PageSize, s.PageDuration = f.PageSize, f.PageDuration
		}
		s.adjustLookaheads(fills, round)
	}
	return best
}

// try answers the question with the solver's lookaheads, and returns the share of the storage
// that each item can then take. That is nil if nothing fits.
func (l storageLimit) try(ctx context.Context, s solver, next func(solver) finding) (f finding, fills []float64) {
	// The demand is of bundles, whose small windows would take a long search for little gain.
	if s.lookaheads != nil && s.fixesPages() { // open pages get less effort anyway
		s = s.quickly()
	}
	f = next(s)
	if f.fits() && !cancelled(ctx) {
		s.lay(ctx, &f.trial)
	}
	if !f.fits() || cancelled(ctx) {
		return f, nil
	}
	if f.IsLimited() && s.lookaheads != nil {
		f.listen = f.latestListening()
	}
	v, err := f.judge(f.paging, f.laid, f.listen)
	if err != nil {
		return f, nil
	}
	for _, b := range v.Buffers {
		fills = append(fills, l.storage.Fill(b, v.PageBytes))
	}
	return f, fills
}

// adjustLookaheads scales each title's lookahead by how well it filled the storage in a round.
func (s *Setup) adjustLookaheads(fills []float64, round int) {
	seconds := make([]float64, len(s.Items))
	copy(seconds, s.lookaheads)
	for i, fill := range fills {
		if fill > 1 || fill > 0 && seconds[i] > 0 {
			// The further a bound is from the mean, the harder it is to predict.
			margin := math.Ldexp(0.002+math.Abs(fill-1)/10, round)
			h := s.holding(i)
			seconds[i] = h.lookaheadFor(h.peak(seconds[i]) / fill / (1 + margin))
		}
	}
	s.setLookaheads(seconds)
}

func (s *Setup) setLookaheads(seconds []float64) {
	s.lookaheads = nil
	if slices.Max(seconds) > 0 {
		s.lookaheads = seconds
	}
}

// withLookahead returns the setup with its lookahead stated in slots. A receiver that takes part of
// the link has none, since it would miss what comes while it is on a channel. Its gaps are capped
// instead, and it turns to each channel late.
func (s Setup) withLookahead() Setup {
	if s.lookaheads == nil || s.Slot() == nil {
		return s
	}
	if s.IsLimited() {
		s.Lookahead = nil
		return s
	}
	s.Lookahead = make([]int64, len(s.lookaheads))
	for i, seconds := range s.lookaheads {
		if seconds > 0 {
			s.Lookahead[i], _ = s.LookaheadFor(i, duration(seconds))
		}
	}
	return s
}

// longestGap returns the most slots between two transmissions of a page that the contest must
// keep to itself, or 0.
func (s *Setup) longestGap() int64 {
	d := carrier.Delivery{Longest: s.LongestGap()}
	if s.lookaheads != nil && s.IsLimited() {
		d.Cap(s.Slots(duration(s.lookaheads[0])))
	}
	return d.Longest
}

// latestListening returns when a receiver takes each channel if it turns to it as late as it can.
// Until then the tuner stays on its last channel, which brings it nothing new.
func (t *trial) latestListening() []evaluate.Interval {
	report, err := t.paging.Judge(t.laid, t.receiver(nil))
	if err != nil {
		return nil
	}
	latest := slices.Repeat([]int64{math.MaxInt64}, len(t.laid))
	for _, g := range report.Gaps {
		latest[g.Channel-1] = min(latest[g.Channel-1], t.paging.Window(g.First)-g.Slots)
	}
	listen := make([]evaluate.Interval, len(t.laid))
	for i, c := range slices.Backward(report.Channels) {
		stay := c.Listen.Stop - c.Listen.Start
		start, stop := latest[i], latest[i]+stay
		if next := i + t.Tuners; next < len(listen) {
			stop = listen[next].Start - t.Pause()
			start = min(start, stop-stay)
		} else if i < t.Tuners {
			stop = stay
		}
		if i < t.Tuners { // a receiver joins its first channels at once
			start = 0
		}
		listen[i] = evaluate.Interval{Start: start, Stop: stop}
	}
	return listen
}

// isFineForStorage reports whether the setup's pages are small enough for its lookahead.
func (s *Setup) isFineForStorage() bool {
	for i, seconds := range s.lookaheads {
		if seconds == 0 {
			continue
		}
		if _, pages := s.LookaheadFor(i, duration(seconds)); pages < fineLookahead {
			return false
		}
	}
	return true
}

func (l storageLimit) check(s *Setup, v *Verdict) {
	for i, b := range v.Buffers {
		if l.storage.Fill(b, v.PageBytes) <= 1 {
			continue
		}
		title := s.ItemName(i)
		if len(s.Items) == 1 {
			title = "the video"
		}
		v.Report.Reject("a receiver may have to hold %g%% of %s, but its storage is for %s",
			digits.Round(100*b.Bound/b.Whole, 4, math.Ceil), title, l.storage)
	}
}

func (storageLimit) describe(s *Setup) string {
	if !s.LooksAhead() {
		return ""
	}
	return "records at most " + Above(s.Seconds(float64(slices.Max(s.Lookahead)))) + " ahead of play"
}

func (storageLimit) mayYield() bool { return true }

func (l storageLimit) excuse(s *Setup, where string) string {
	text := fmt.Sprintf("No plan was found %s that keeps within a storage of %s.", where, l.storage)
	for i, it := range s.Items {
		if it.Preload > 0 && s.holding(i).opening > l.storage.shareOf(it) {
			return text + " The preloaded opening alone takes more than that."
		}
	}
	return text
}

// advise shows what the limit costs or, if the question was missed, looks for about the least
// storage that meets it.
func (l storageLimit) advise(a *adviser, q Question) {
	if a.answer.Miss == Met {
		if a.answer.isTightened() {
			q.Receiver.Storage = Storage{}
			a.showCost(ReceiverStorage, q)
		}
		return
	}
	largest := slices.MaxFunc(a.answer.Items, func(a, b media.Item) int { return cmp.Compare(content.Bytes(a), content.Bytes(b)) })
	share := 1.03 * max(l.storage.shareOf(largest), a.answer.leastStorage())
	for range mostRaises {
		q.Receiver.Storage = Storage{Share: min(1, digits.Round(share, 2, math.Ceil))}
		if l.storage.Bytes > 0 {
			q.Receiver.Storage = Storage{Bytes: int64(digits.Round(share*float64(content.Bytes(largest)), 2, math.Ceil))}
		}
		if a.offer(ReceiverStorage, q) {
			return
		}
		share *= 1.25
	}
}
