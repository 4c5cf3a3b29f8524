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
	"github.com/subchan/subchan/core/internal/arrivals"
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

	// More titles than this get coarse bounds, or those would take minutes. Their pages are
	// coarseness times as large, and their storage counts as coarseFill of itself.
	manyTitles = 32
	coarseness = 32
	coarseFill = 0.945
)

var errNoRoom = errors.New("the receiver has too little storage")

// Storage is the most that a receiver holds of a title: so many bytes, or else a share of
// the title. The zero value is no limit.
type Storage struct {
	Bytes int64   `json:"bytes,omitempty"`
	Share float64 `json:"share,omitempty"`
}

// allStorage holds a whole title, and so is no limit.
var allStorage = Storage{Share: 1}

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

// settle gives each title the lookahead at which an average viewer just fills the storage. Where that
// is a tiny part of a title, every page within it must fit, and so those need not be bundled.
func (l storageLimit) settle(s *Setup) error {
	var titles, tiny int
	isTiny := func(it media.Item) bool { return 2*l.storage.shareOf(it)*arrivals.MostLookaheads < 1 }
	for _, it := range s.Items {
		if it.IsTitle() {
			titles++
		}
		if it.IsTitle() && isTiny(it) {
			tiny++
		}
	}
	s.CoarseBuffers = titles > manyTitles || tiny > 0
	s.Unbundled = s.Unbundled || tiny == titles && s.Outage == 0
	seconds := make([]float64, len(s.Items))
	for i, it := range s.Items {
		if !it.IsTitle() {
			continue
		}
		share := s.aimedFill(firstFill) * l.storage.shareOf(it)
		if isTiny(it) && !s.Limited {
			share /= 2
		}
		seconds[i] = s.holding(i).lookaheadFor(share)
	}
	s.setLookaheads(seconds)
	return nil
}

// aimedFill returns a share of the storage to aim at, less what a coarse bound takes.
func (s *Setup) aimedFill(fill float64) float64 {
	if s.CoarseBuffers {
		return fill * coarseFill
	}
	return fill
}

// solve adjusts the lookaheads until the layouts keep within the storage. If none do, the
// finding does not fit.
func (l storageLimit) solve(ctx context.Context, s solver, next func(solver) finding) finding {
	if l.storage == allStorage {
		return next(s)
	}
	best := failure(s.Setup, errNoRoom)
	var tooLong []float64 // the last lookaheads that overfilled the storage
	for round := range mostLookaheads {
		f, fills := l.try(ctx, s, next)
		if fills == nil && tooLong != nil && s.lookaheads != nil && !best.fits() && !cancelled(ctx) {
			s.lookaheads = halfway(s.lookaheads, tooLong) // since those were too short for the link
			continue
		}
		if fills == nil {
			break
		}
		fullest := slices.Max(fills)
		if fullest > 1 {
			tooLong = s.lookaheads
		} else if !best.fits() || f.isBetter(best.trial) {
			best = f
		}
		if best.fits() && (fullest > s.aimedFill(goodFill) || s.lookaheads == nil || round > 0 || ctx.Err() != nil) {
			break
		}
		if s.lookaheads != nil { // the pages that were picked for one lookahead do for the next
			s.PageSize, s.PageDuration = f.PageSize, f.PageDuration
		}
		s.adjustLookaheads(fills, s.fillMargin(ctx, round))
	}
	return best
}

func halfway(a, b []float64) []float64 {
	middle := make([]float64, len(a))
	for i := range a {
		middle[i] = (a[i] + cmp.Or(b[i], a[i])) / 2
	}
	return middle
}

// try answers the question with the solver's lookaheads, and returns the share of the storage
// that each item can then take. That is nil if nothing fits.
func (l storageLimit) try(ctx context.Context, s solver, next func(solver) finding) (f finding, fills []float64) {
	// The demand is of bundles, whose small windows would take a long search for little gain.
	if s.lookaheads != nil && s.fixesPages() && !s.Limited { // open pages get less effort anyway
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
		f.listen = f.lateListening()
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

// fillMargin returns how far below the storage the round after some round aims.
func (s *Setup) fillMargin(ctx context.Context, round int) float64 {
	margin := 0.002
	if s.CoarseBuffers {
		margin = 0.02
	}
	if ctx.Err() != nil { // so the next round should be the last
		margin = 0.05
	}
	return math.Ldexp(margin, round)
}

// adjustLookaheads scales each title's lookahead by how well it filled the storage. Coarse bounds
// are hard to predict, so with those no lookahead is lengthened while some title overfills.
func (s *Setup) adjustLookaheads(fills []float64, margin float64) {
	seconds := make([]float64, len(s.Items))
	copy(seconds, s.lookaheads)
	mayLengthen := !s.CoarseBuffers || slices.Max(fills) <= 1
	for i, fill := range fills {
		// The further a bound is from the mean, the harder it is to predict.
		aimed := fill * (1 + margin + math.Abs(fill-1)/10)
		if aimed > 1 || mayLengthen && fill > 0 && seconds[i] > 0 {
			h := s.holding(i)
			seconds[i] = h.lookaheadFor(h.peak(seconds[i]) / aimed)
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

// shape states the lookaheads in slots. A receiver that takes part of the link has none, since it
// would miss what comes while it is on a channel. It turns to each channel late instead.
func (storageLimit) shape(s *Setup) {
	if s.lookaheads == nil || s.Slot() == nil {
		return
	}
	s.Tuners = s.allTuners()
	if s.IsLimited() {
		s.Lookahead = nil
		s.Tuners = s.usefulTuners()
		return
	}
	s.Lookahead = make([]int64, len(s.lookaheads))
	for i, seconds := range s.lookaheads {
		if seconds > 0 {
			s.Lookahead[i], _ = s.LookaheadFor(i, duration(seconds))
		}
	}
}

// isFineForStorage reports whether the setup's pages are small enough for its lookahead.
func (s *Setup) isFineForStorage() bool {
	enough := float64(fineLookahead)
	if s.CoarseBuffers {
		enough /= coarseness
	}
	for i, seconds := range s.lookaheads {
		if seconds == 0 || s.IsLimited() || s.Unbundled {
			continue
		}
		if _, pages := s.LookaheadFor(i, duration(seconds)); pages < enough {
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
			q.Receiver.Storage = allStorage
			a.showCost(ReceiverStorage, q)
		}
		return
	}
	if slices.Contains(a.answer.Missed, ReceiverStorage) && len(a.answer.Missed) > 1 { // so no storage would be enough
		return
	}
	largest := slices.MaxFunc(a.answer.Items, func(a, b media.Item) int { return cmp.Compare(content.Bytes(a), content.Bytes(b)) })
	share := 1.03 * max(l.storage.shareOf(largest), a.answer.leastStorage())
	for raises := 0; q.Receiver.Storage != allStorage; raises++ {
		q.Receiver.Storage = Storage{Share: min(1, digits.Round(share, 2, math.Ceil))}
		if l.storage.Bytes > 0 && share < 1 {
			q.Receiver.Storage = Storage{Bytes: int64(digits.Round(share*float64(content.Bytes(largest)), 2, math.Ceil))}
		}
		if a.offer(ReceiverStorage, q) {
			return
		}
		share *= 1.25
		if raises >= mostRaises { // so the estimate was far off
			share *= 2
		}
	}
}
