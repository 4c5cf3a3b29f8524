package sizing

import (
	"context"
	"math"

	"github.com/subchan/subchan/core/internal/arith"
)

const (
	// aimedProbes is how many probes are aimed before the search falls back on
	// doubling and halving.
	aimedProbes = 5

	// A search ends once it is within one part in precision of the least value, if it
	// has done patientWork by then. At that point the strategies' luck outweighs the rest.
	precision   = 2000
	patientWork = 1e8

	// Once time has run out, the first step is one part in hastyStep longer than it would have
	// been. No step is doubled more than maxDoublings times.
	hastyStep    = 32
	maxDoublings = 10

	// After a wide miss, the aim for a limited receiver is often too high by one part in roughAim of its step.
	roughAim = 8

	// A miss is near if it is within one part in nearMiss of a fit.
	nearMiss = 25

	// triesBelow is how many values are tried below one that fell short, whatever they
	// cost. It doubles with each level of effort. Beyond that the search goes on only
	// while it is cheap: within cheapWork in all, counting probeWork for judging each outcome.
	triesBelow = 2
	cheapWork  = 50_000_000
	probeWork  = 100_000

	// Windows that follow no formula cost more to work out than a simple strategy does. With those it
	// also ends after luckyTries, once a fit would take more than the factor mostLuck of the best
	// use of the channels that it has seen.
	luckyTries = 24
	mostLuck   = 1.005
)

// A parameter is one number that settles a setup. The higher it is, the easier the setup.
type parameter struct {
	min, max, guess int64
	at              func(int64) Setup

	// isWait says that the number is a time in slots.
	isWait bool

	// isExact says that no window shrinks as the number rises, so that a proof at one
	// number covers those below it.
	isExact bool

	// tolerance, if it is not 0, is how far above the least value that fits the search may
	// end, as a share of it.
	tolerance float64
}

// first returns the least value at which the load is at most the given one. Where that proves
// nothing, it may be a little too high.
func (k parameter) first(load float64, guess int64) int64 {
	if k.isExact {
		return arith.Crossing(k.min, k.max, guess, 0, load, k.load)
	}
	return k.about(load, guess)
}

// about is first, but may always be a little too high.
func (k parameter) about(load float64, guess int64) int64 {
	return arith.Crossing(k.min, k.max, guess, 0.1/precision, load, k.load)
}

func (k parameter) load(v int64) float64 { return k.at(v).Load() }

// A probe is a trial at one value of a parameter.
type probe struct {
	trial
	value int64
}

// A finding is the trial at the least value that was found to fit, or one that does
// not fit if there was none.
type finding struct {
	probe
	proof Proof
}

// found returns the finding of a trial that needed no search.
func found(t trial) finding { return finding{probe: probe{trial: t}} }

// failure returns the finding of a setup for which no contest is worth holding.
func failure(s Setup, fault error) finding { return found(trial{Setup: s, fault: fault}) }

// search looks for the least value of a parameter at which every page fits. If known is not
// nil, it is a probe that has been made already.
func (s solver) search(ctx context.Context, k parameter, known *probe) finding {
	best := s.searchAlone(ctx, k, known)
	if best.paging == nil {
		return best
	}
	// With few tuners even proven searches can miss far above a fit.
	for _, contest := range s.contest.Rivals(s.problem(&best.trial)) {
		if isOver(ctx, best.fits()) {
			break
		}
		rival := s
		rival.contest = contest
		f := rival.searchAlone(ctx, k, nil)
		if !f.fits() || best.fits() && f.value >= best.value {
			continue
		}
		best = f
		if t := s.try(ctx, k.at(f.value)); t.fits() {
			best.trial = t
		}
	}
	return best
}

// searchAlone is search with no rivals.
func (s solver) searchAlone(ctx context.Context, k parameter, known *probe) finding {
	k.tolerance = max(k.tolerance, s.tolerance)
	bound := k.first(full, k.guess)
	b := bracket{parameter: k, lo: bound - 1, hi: k.max + 1}
	b.narrow(ctx, s, known)
	if b.fit == nil {
		return finding{probe: *b.miss}
	}
	f := finding{probe: *b.fit}
	adjacent := b.miss != nil && b.miss.value == b.fit.value-1
	if adjacent && k.isWait && k.tolerance == 0 {
		if lower := s.lookBelow(ctx, k, bound, *b.miss); lower.fits() {
			f.probe = lower
			adjacent = false
		}
	}
	if k.isExact && f.value == bound {
		f.proof = Proven
	} else if k.isExact && adjacent {
		f.proof = b.miss.outcome.Proof
	}
	return f
}

// A bracket holds the least value that fits: it is above lo, and at most hi.
type bracket struct {
	parameter
	lo, hi int64

	// There is no miss if the page bound is met, and no fit if none was found, or the search
	// was cancelled first. A miss keeps no trees.
	fit, miss *probe

	probes int
	stride int64 // of the next step down from a fit
	floor  int64 // below which the last miss makes a fit unlikely
}

// narrow closes the bracket, aiming each probe by how well the last miss used its bandwidth.
func (b *bracket) narrow(ctx context.Context, s solver, known *probe) {
	var (
		v         = b.start(ctx, s, known)
		patience  = float64(s.effort.Scale(patientWork))
		contested *probe // the last miss for which a contest was held
		haste     int64  // the steps that have been taken since time ran out
	)
	for !b.isClosed(patience > 0) && (b.probes == 0 && b.fit == nil || !isOver(ctx, b.fit != nil)) {
		if ctx.Err() != nil { // any fit will do now, so each step goes further than the last
			v += (v/hastyStep + 1) << min(haste, maxDoublings)
			haste++
		}
		var isNew bool
		v, isNew = b.distinct(max(b.lo+1, min(v, b.hi-1)))
		if !isNew {
			continue
		}
		t := s.probe(ctx, b.at(v))
		patience -= t.outcome.Work + probeWork
		v = b.add(probe{t, v})
		if !t.fits() && t.paging != nil {
			contested = b.miss
		}
	}
	if b.fit == nil && contested != nil && contested.outcome.Pages == 0 {
		b.miss = contested // the strategies' reasons are the cause, and not the limits that the search ran into
	}
}

// start returns the first value to probe.
func (b *bracket) start(ctx context.Context, s solver, known *probe) (v int64) {
	bound := b.lo + 1
	switch {
	case known != nil && known.fits():
		b.fit, b.hi = known, known.value
		v = known.value - max(1, (known.value-bound)/4)
	case known != nil:
		return b.add(*known)
	default:
		v = bound
		if ctx.Err() != nil {
			break
		}
		if t := s.quickly().probe(ctx, b.at(bound)); !t.fits() {
			// More effort and a higher value both waste less, so this is high. What a
			// limited receiver wastes stays the same.
			v = b.aim(probe{t, bound})
			if !t.IsLimited() {
				v -= (v - bound) / 5
			}
		}
	}
	b.stride = max(1, (v-bound)/3) // long at first, for only a miss tells where to aim
	return v
}

func (b *bracket) isClosed(patient bool) bool {
	if b.lo+1 >= b.hi || b.fit == nil {
		return b.lo+1 >= b.hi
	}
	if b.tolerance > 0 && float64(b.hi-b.likeliest()) <= b.tolerance*float64(b.hi) {
		return true
	}
	return !patient && b.hi-b.lo <= b.hi/precision
}

// likeliest returns the least value that is likely to fit. Only a near miss foretells that well.
func (b *bracket) likeliest() int64 {
	if b.floor > b.lo && b.floor-b.lo <= b.lo/nearMiss {
		return b.floor
	}
	return b.lo + 1
}

// distinct returns the first of the values that give the same windows as v, which speaks
// for them all. If that has missed already, it returns another value to consider.
func (b *bracket) distinct(v int64) (_ int64, isNew bool) {
	if b.isWait || !b.isExact {
		return v, true
	}
	same := b.first(b.at(v).Load(), v)
	if same <= b.lo && b.miss != nil {
		b.miss.value, b.lo = v, v
		return v + max(1, min((b.hi-v)/2, v-same)), false
	}
	return max(b.lo+1, same), true
}

// add takes in a probe, and returns the value to try next.
func (b *bracket) add(p probe) int64 {
	b.probes++
	v := p.value
	near := max(v/precision, int64(b.tolerance/2*float64(v)))
	if p.fits() {
		step := max(1, b.stride, near)
		b.fit, b.hi = &p, v
		b.stride = 2 * step
		return max(v-step, b.lo+(b.hi-b.lo+1)/2)
	}
	p.outcome.Trees = nil
	b.miss, b.lo = &p, v
	b.floor = b.aim(p)
	switch aim := max(b.floor+int64(b.tolerance/4*float64(v)), v+near); {
	case b.probes < aimedProbes && aim < b.hi:
		b.stride = 1
		if p.IsLimited() && b.isWait && aim-v > v/nearMiss { // a near miss tells more than a fit
			b.stride = max(1, (aim-v)/roughAim)
			aim -= b.stride
		}
		return aim
	case b.fit == nil:
		return max(aim, v+max(1, near)<<min(max(0, b.probes-aimedProbes), 30))
	}
	b.floor = 0
	return v + (b.hi-v)/2
}

// aim returns the value at which all pages would fit, if the channels were used as
// well as in a miss.
func (k parameter) aim(miss probe) int64 {
	switch {
	case miss.paging == nil || miss.fault != nil:
		return miss.value + 1
	case miss.outcome.Pages == 0:
		return min(2*miss.value, k.max)
	case miss.IsLimited() && k.isWait:
		return int64(min(math.Ceil(float64(miss.value)*miss.stretch()), float64(k.max)))
	}
	return k.about(miss.usedLoad()*miss.Load()/miss.askedLoad(), miss.value)
}

// work returns the work of a trial, which is infinite if a strategy did not say.
func (t *trial) work() float64 {
	if t.outcome.Uncounted {
		return math.Inf(1)
	}
	return t.outcome.Work + probeWork
}

// lookBelow returns the probe at the least value below a miss that was found to fit,
// or else the miss. Heuristics can fit one wait and miss a longer one.
func (s solver) lookBelow(ctx context.Context, k parameter, bound int64, miss probe) probe {
	if miss.outcome.Proof.Holds() { // a layout stays valid when its windows grow
		return miss
	}
	var (
		best  = miss
		sure  = miss.value - triesBelow<<max(0, s.effort)
		spare = float64(s.effort.Scale(cheapWork)) - miss.work()
		used  float64
	)
	if miss.value >= precision {
		sure = miss.value
	}
	for v := miss.value - 1; v >= bound && (v >= sure || spare > 0) && ctx.Err() == nil; v-- {
		t := s.quickly().probe(ctx, k.at(v))
		spare -= t.work()
		if t.fits() {
			best = probe{t, v}
		}
		if t.paging == nil || t.paging.Demand.IsHarmonic() {
			continue
		}
		used = max(used, t.usedLoad())
		if v < min(sure, miss.value-luckyTries) && t.askedLoad() > mostLuck*used {
			break
		}
	}
	return best
}
