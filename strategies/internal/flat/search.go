package flat

import (
	"context"

	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
	"github.com/subchan/subchan/strategies/internal/budget"
	"github.com/subchan/subchan/strategies/internal/parallel"
)

const (
	// normalWork proves first windows up to about two billion.
	normalWork = 3_000_000_000

	// Low effort is what a search over waits uses, so its proofs end this much sooner again,
	// at first windows of a few million.
	lowDivisor = 10

	// Other windows than harmonic ones come with a search that asks many times, so
	// the default search gets less. This proves first windows up to about a million.
	normalListWork = 40_000_000

	// A search that cannot finish gets this small a part of its allowance,
	// since the likeliest counts give almost all that there is to gain.
	unfinishedShare     = 100
	unfinishedListShare = 10

	// The work of one step, with the formula and with a list.
	harmonicStepWork = 0.5
	listStepWork     = 10

	// taskSteps is about how many steps a worker takes between looks at the
	// context.
	taskSteps = 1 << 20
)

// An Optimum is the most pages that a search finds, and the fewest subchannels
// that hold them.
type Optimum struct{ Pages, Subchannels int64 }

func (o Optimum) better(p Optimum) Optimum {
	if p.Pages > o.Pages || p.Pages == o.Pages && p.Subchannels < o.Subchannels {
		return p
	}
	return o
}

// A result is an Optimum and how it was reached.
type result struct {
	Optimum
	finished bool // nothing in the search's span is better
	work     int64
}

// solve runs one search for one sequence of windows.
func solve(ctx context.Context, windows window.Sequence, search string, effort strategy.Effort) result {
	m := windows.First()
	span := Tried(search, m)
	if span.Lo == 1 && windows.Len() <= m {
		return result{Optimum{windows.Len(), 1}, true, 1}
	}
	likely := span.clamp(Likely(m))
	best := Optimum{pages(windows, likely), likely}
	if best.Pages == windows.Len() {
		return result{best, true, likely}
	}

	p := pace{likely, effort.Scale(normalWork), harmonicStepWork, unfinishedShare}
	if !windows.IsHarmonic() {
		p.likely, p.stepWork = span.clamp(LikelyFor(windows)), listStepWork
	} else if effort == strategy.Low {
		p.allowance, p.unfinishedShare = p.allowance/lowDivisor, unfinishedShare/lowDivisor
	}
	counts := span
	if search == Proven && windows.IsHarmonic() {
		span = open(m, best.Pages)
		counts = span
	} else if search == Proven {
		// A list has no closed bounds. Need is a good one for the larger counts.
		p.allowance, p.unfinishedShare = effort.Scale(normalListWork), unfinishedListShare
		counts.Hi = min(m, 2*p.likely)
	}
	r := p.scan(ctx, windows, counts)
	if r.Optimum = best.better(r.Optimum); r.finished && counts.Hi < span.Hi {
		meter := budget.New(ctx, p.allowance-r.work)
		best = leap(meter, windows, Span{counts.Hi + 1, span.Hi}, r.Optimum)
		return result{best, !meter.Stopped(), r.work + meter.Spent()}
	}
	return r
}

// A pace is what a search may spend on one kind of windows, and where.
type pace struct {
	likely, allowance         int64
	stepWork, unfinishedShare float64
}

// scan scans span if the allowance covers that, and else the likeliest counts.
func (p pace) scan(ctx context.Context, windows window.Sequence, span Span) result {
	allowed := float64(p.allowance) / p.stepWork
	affordable := span.steps() <= allowed
	if !affordable {
		likely := span.clamp(p.likely)
		reach := min(int64(allowed/p.unfinishedShare/float64(2*likely)), likely/2)
		span = Span{span.clamp(likely - reach), span.clamp(likely + reach)}
	}
	found, err := scan(ctx, windows, span)
	return result{found, affordable && err == nil, int64(span.steps()*p.stepWork) + 1}
}

// scan tries every count in span, or as many as it can before ctx is done.
func scan(ctx context.Context, windows window.Sequence, span Span) (Optimum, error) {
	width := lanes * (taskSteps/lanes/span.Hi + 1)
	bests := make([]Optimum, parallel.Workers())
	err := parallel.With(ctx, bests, int((span.Hi-span.Lo)/width+1), func(own *Optimum, task int) {
		lo := span.Lo + int64(task)*width
		best := *own
		for s := lo; s < lo+width && s <= span.Hi; s += lanes {
			for i, n := range pagesFrom(windows, s) {
				if count := s + int64(i); count <= span.Hi {
					best = best.better(Optimum{n, count})
				}
			}
		}
		*own = best
	})
	var best Optimum
	for _, b := range bests {
		best = best.better(b)
	}
	return best, err
}
