package sizing

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/internal/carrier"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
)

// Where a question leaves the pages open, sizing tries sizes about √2 apart. It begins
// with one at which the built-in strategies meet the aim, and goes finer if they do not.
const (
	// closeEnough is a cost that is too small to choose by.
	closeEnough = 1.01

	// With a first window of m, forest comes within about √(usualWaste/m) of the floor.
	usualWaste = 0.07

	// A limited receiver loses about a slot on each of its thin channels, so its first
	// window is so many times larger.
	limitedFineness = 8

	// Each step goes so many sizes finer, to pages a quarter as large.
	sizesPerStep = 4

	// A step should halve the distance to the floor. Steps end when one leaves more than
	// this share of the distance, or after mostSteps.
	poorStep  = 0.8
	mostSteps = 6

	// Finer pages are kept only if they shorten the wait by this factor.
	worthwhile = 1.001

	// Some strategies do best at small first windows, so if they use less than this share
	// of the link, each first window up to coarseWindows is tried too.
	poorUse       = 0.98
	coarseWindows = 32

	// finestWindow is the largest first window that is picked where pages have no size.
	// Consecutive pages then come within 0.1% of the floor on each channel.
	finestWindow = 1_000_000
)

// aimAt returns how far above the floor a wait may be before finer pages are tried.
func aimAt(effort strategy.Effort) float64 {
	return [...]float64{0.01, 0.01, 0.002, 0.001}[max(strategy.Low, min(effort, strategy.Max))-strategy.Low]
}

// A sizeTrial is what one size of page was found to give.
type sizeTrial struct {
	probe
	wait float64 // about the least that fits, which is infinite if none does
}

// choosePages is shortestWait with pages fine enough to come near the floor, and within a
// single title's limit if any can. Finer pages gain far more than a longer search does, so
// the strategies work at one level of effort less.
func (s solver) choosePages(ctx context.Context, setup Setup) finding {
	w, margin := setup.waits(), s.margin
	aim := max(time.Nanosecond.Seconds(), w.floor*(1+margin), w.head)
	if w.limit > w.floor {
		aim = min(aim, w.limit)
	}
	s = s.quickly()
	try := func(sized Setup) sizeTrial { return s.trySize(ctx, w, sized, margin) }
	sizes := pageSizes(setup, min(aim, setup.longestWindow(0)))
	first := firstSize(sizes, margin, s.subject().fineness()*w.spread)
	if setup.hasManyTuners() || setup.isTightened() { // where finer pages still gain next to nothing
		sizes = sizes[:first+1]
	}
	best := refine(ctx, sizes, first, aim, w.floor, try)
	if best.wait > aim && setup.isScalable() && (best.paging == nil || best.usedLoad() < poorUse) {
		best = s.coarser(ctx, w, setup, best)
	}
	f := finding{probe: best.probe}
	if best.fixesPages() {
		k := w.parameter(best.Setup)
		k.tolerance = cmp.Or(k.tolerance, margin/5)
		f = s.search(ctx, k, &best.probe)
	}
	f.proof = "" // other pages may do better
	return f
}

// trySize makes one probe with pages of one size. It is meant to miss, since only a miss
// shows how long the wait has to be.
func (s solver) trySize(ctx context.Context, w waits, setup Setup, margin float64) sizeTrial {
	if !setup.fixesPages() { // the title is cut into as many pages as fit
		t := s.probe(ctx, setup)
		if !t.isPlan() {
			return sizeTrial{probe{trial: t}, math.Inf(1)}
		}
		return sizeTrial{probe{trial: t}, t.meanWait()}
	}
	k := w.parameter(setup)
	v := k.first(full, k.guess+int64(margin/4*float64(k.guess)))
	if setup.IsLimited() && meanBitrate(setup.Items[0]) > 0 { // a near miss tells more than a wide one
		lead := setup.thinLead(setup.ownCut())
		v = max(v, min(setup.Slots(duration(lead/(1+margin/4))), k.max))
	}
	p := probe{s.probe(ctx, k.at(v)), v}
	switch {
	case p.fits():
	case p.paging == nil || p.outcome.Pages == 0:
		return sizeTrial{p, math.Inf(1)}
	default:
		v = k.aim(p)
		v += int64(margin / 10 * float64(v)) // as the search for it may end that much high
	}
	return sizeTrial{p, setup.Seconds(float64(v))}
}

// refine tries sizes from the first on, and returns the coarsest whose wait meets the aim,
// or else the one that comes nearest.
func refine(ctx context.Context, sizes []pageSize, first int, aim, floor float64, try func(Setup) sizeTrial) sizeTrial {
	best := try(sizes[first].Setup)
	last := best.wait
	for i, steps := first, 0; best.wait > aim && i < len(sizes)-1 && steps < mostSteps && ctx.Err() == nil; steps++ {
		step := sizesPerStep
		if best.wait-floor < 1.3*(aim-floor) { // which half a step should make up
			step /= 2
		}
		i = min(i+step, len(sizes)-1)
		t := try(sizes[i].Setup)
		if t.wait*worthwhile < best.wait || t.wait <= aim {
			best = t
		}
		if !(t.wait-floor < poorStep*(last-floor)) {
			break
		}
		last = t.wait
	}
	return best
}

// coarser returns a trial at a small first window, if one beats the best so far.
func (s solver) coarser(ctx context.Context, w waits, setup Setup, best sizeTrial) sizeTrial {
	for m := int64(coarseWindows); m >= 1 && ctx.Err() == nil; m-- {
		sized := setup.waiting(m)
		if setup.Rate() > 0 { // with just the pages that the page bound could allow
			sized = sized.sized(max(setup.finest().PageSize, int64(w.floor/float64(m)*setup.Rate()/8)))
		} else if !endlessFits(m, setup.Channels) {
			continue
		}
		t := s.probe(ctx, sized)
		if t.paging == nil || t.outcome.Pages == 0 {
			continue
		}
		// The pages that fit are as many whatever their size, so they are made just large enough.
		if setup.Rate() > 0 {
			sized = sized.sized(max(sized.PageSize, (content.Bytes(setup.Items[0])-1)/t.outcome.Pages+1))
		}
		if wait := sized.Time(float64(m), t.outcome.Pages); wait*worthwhile < best.wait {
			if t = s.try(ctx, sized); t.isPlan() {
				best = sizeTrial{probe{t, m}, wait}
			}
		}
	}
	return best
}

// isScalable reports whether a single title's windows in slots are the same for pages of any size.
func (s *Setup) isScalable() bool {
	return len(s.Items) == 1 && len(s.Items[0].Parts) == 0 && !s.needsSlots() && !s.IsLimited()
}

// A pageSize is a setup with pages of one size, and the first window that an aim then is.
type pageSize struct {
	Setup
	slots int64
}

// pageSizes returns a setup with ever finer pages, for an aim of so many seconds. There is
// at least one. Where no rate gives pages a size, their length or the first window is set.
func pageSizes(s Setup, aim float64) (all []pageSize) {
	switch finest := s.finest(); {
	case s.Rate() == 0 && !s.needsSlots():
		for _, m := range roundNumbers(finestWindow) {
			if m == 1 || endlessFits(m, s.Channels) {
				all = append(all, pageSize{s.waiting(m), m})
			}
		}
	case s.Rate() == 0:
		for _, length := range slices.Backward(roundNumbers(int64(duration(aim)) + 1)) {
			s.PageDuration = time.Duration(length)
			if all == nil || s.pageCount() <= MaxPages && s.slotsIn(aim) <= finestWindow {
				all = append(all, pageSize{s, s.slotsIn(aim)})
			}
		}
	default:
		for power := int64(1) << 40; power > 0; power /= 2 {
			for _, size := range slices.Compact([]int64{power + power/2, power}) {
				sized := s.sized(size)
				if slots := sized.slotsIn(aim); slots > 0 && slots < window.Max/2 && size > finest.PageSize {
					all = append(all, pageSize{sized, slots})
				}
			}
		}
		if slots := finest.slotsIn(aim); slots < window.Max/2 || all == nil {
			all = append(all, pageSize{finest, slots})
		}
	}
	return all
}

// roundNumbers returns 1, 2, 3, 5, 7, 10, 15, 20 and so on, up to a limit.
func roundNumbers(limit int64) (numbers []int64) {
	for decade := int64(1); decade <= limit && decade < math.MaxInt64/100; decade *= 10 {
		for _, tenths := range []int64{10, 15, 20, 30, 50, 70} {
			if n := decade * tenths / 10; n <= limit && decade*tenths%10 == 0 {
				numbers = append(numbers, n)
			}
		}
	}
	return numbers
}

// firstSize returns the index of the size to begin with. The pages must be so many times finer
// than a lone title's.
func firstSize(sizes []pageSize, margin, fineness float64) int {
	wanted := math.Round(fineness * usualWaste / (margin * margin))
	if sizes[0].IsLimited() {
		wanted = limitedFineness * usualWaste / (0.01 * margin)
	}
	if i := slices.IndexFunc(sizes, func(s pageSize) bool { return float64(s.slots) >= wanted && s.isFineForStorage() }); i >= 0 {
		return i
	}
	return len(sizes) - 1
}

// finest returns the setup with the smallest pages that are picked for titles: a packet
// of a transport stream, unless the limit on pages or a minimum gap asks for more.
func (s Setup) finest() Setup {
	var bytes float64
	size := int64(carrier.TSPacket)
	for i := range s.Items {
		bytes += float64(carrier.Bytes(&s.Items[i]))
		size = max(size, carrier.RoomyPage(&s.Items[i]))
	}
	return s.sized(max(size, 1+int64(bytes/(MaxPages-float64(len(s.Items))))))
}

// pagesForLimits returns the setup with pages fine enough to meet the limits on its link,
// and their trial if that fits, or else the pages that come nearest.
func (s solver) pagesForLimits(ctx context.Context, setup Setup) trial {
	sizes := pageSizes(setup, min(setup.shortestLimit().Seconds(), setup.longestWindow(setup.soonest())))
	first := firstSize(sizes, s.margin, s.subject().fineness())
	if i := slices.IndexFunc(sizes[first:], func(s pageSize) bool { return s.atLimits().Load() <= full }); i >= 0 {
		first += i
	} else if sizes[first].atLimits().Load() > closeEnough*closeEnough { // of equals, the finest
		slices.Reverse(sizes)
		nearest := slices.MinFunc(sizes, func(a, b pageSize) int { return cmp.Compare(a.atLimits().Load(), b.atLimits().Load()) })
		return trial{Setup: nearest.Setup, fault: errTooNarrow}
	}
	// The waits here are in multiples of the limits, which are the margin above the floor.
	return refine(ctx, sizes, first, 1, 1/(1+s.margin), func(sized Setup) sizeTrial {
		t := s.probe(ctx, sized.atLimits())
		if t.fits() {
			return sizeTrial{probe: probe{trial: t}, wait: 1}
		}
		return sizeTrial{probe: probe{trial: t}, wait: max(t.stretch(), math.Nextafter(1, 2))}
	}).trial
}

// aimNotes says so if sizing picked a lone title's pages, and their wait is beyond its aim.
func (s *solver) aimNotes(f *finding, met bool) []string {
	if !met || len(s.Items) > 1 || s.fixesPages() || s.givesWait() || f.IsLimited() || f.isTightened() {
		return nil
	}
	opening, _ := content.Opening(f.Items[0])
	if f.meanWait()+opening.Seconds() <= (1+s.margin)*(f.Floor()+opening.Seconds()) {
		return nil
	}
	note := fmt.Sprintf("No page size that was tried came within %g%% of the floor.", 100*s.margin)
	if f.PageSize == carrier.TSPacket {
		note += fmt.Sprintf(" Pages under %d bytes are used only if you give their size.", carrier.TSPacket)
	}
	return []string{note}
}
