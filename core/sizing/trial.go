package sizing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/strategy"
)

const (
	// leanEnough is the bandwidth in use, over what the pages need, past which it is
	// worth a second contest to free more turns.
	leanEnough = 1.002

	// An outage that makes fewer bundles than this gets less effort. Their small windows would
	// take long searches, and rounding to whole bundles outweighs what those gain.
	fewBundles = 1000

	// shortList is the most pages for which a search spares no strategy.
	shortList = 5000
)

// A solver answers one question.
type solver struct {
	posed
	contest Contest
	effort  strategy.Effort

	// margin is how far above the floor a wait may be before finer pages are tried.
	margin float64

	// enough, if it is not 0, is a link at which the search for a page size may stop.
	enough float64
}

func newSolver(p posed, contest Contest, effort strategy.Effort) solver {
	return solver{posed: p, contest: contest, effort: effort, margin: aimAt(effort)}
}

// quickly returns the solver at about a tenth of the cost.
func (s solver) quickly() solver {
	s.effort = max(strategy.Low, s.effort-1)
	return s
}

// A trial is the contest for one setup.
type trial struct {
	Setup
	outcome Outcome
	paging  *content.Paging // nil if the setup has no windows

	// fault says why the setup has no windows, or why the layouts are of no use.
	fault error

	// laid holds the layouts of the real pages, once they are made. packed is the
	// outcome that they come from.
	laid   []layout.Tree
	packed Outcome

	// notes say how the search came to the setup.
	notes []fmt.Stringer
}

func (t trial) fits() bool { return t.fault == nil && t.outcome.Pages == t.paging.Demand.Len() }

func (s solver) problem(t trial) Problem {
	if t.ReceiverBandwidth > 0 && t.hasManyTuners() {
		// Each of so many thin channels has windows within a few percent of each other,
		// where ten times the work gains under 0.1%.
		s = s.quickly()
	}
	if t.Outage > 0 && t.paging.Demand.Len() < fewBundles {
		s = s.quickly()
	}
	return Problem{
		Windows: t.paging.Demand, Channels: t.Channels, Tuners: t.Tuners, Handover: t.Handover(), Pause: t.Pause(), Effort: s.effort,
		LastResort: s.kind == windowList || !t.HasWaits() && (s.unknown == Fit || t.paging.Demand.Len() <= shortList),
	}
}

// try holds the contest for a setup.
func (s solver) try(ctx context.Context, setup Setup) trial {
	return s.tryAs(ctx, setup, func(*Problem) {})
}

// probe is try for one step of a search.
func (s solver) probe(ctx context.Context, setup Setup) trial {
	return s.tryAs(ctx, setup, func(p *Problem) { p.Probe = !p.LastResort })
}

func (s solver) tryAs(ctx context.Context, setup Setup, amend func(*Problem)) trial {
	setup = setup.withLookahead()
	t := trial{Setup: setup}
	if t.fault = setup.check(); t.fault != nil {
		return t
	}
	if t.paging, t.fault = setup.Paging(); t.fault != nil {
		t.paging = nil
		return t
	}
	hold := func(t *trial, regular bool) {
		problem := s.problem(*t)
		// A bundle on several leaves would loosen the bound on the buffer past foretelling.
		problem.Regular = regular || t.LooksAhead()
		amend(&problem)
		if t.outcome = s.contest.Hold(ctx, problem); t.fits() && t.needsJudging() {
			s.lay(ctx, t)
		}
	}
	if hold(&t, false); t.fault == nil {
		return t
	}
	strict := trial{Setup: setup}
	if strict.paging, strict.fault = t.paging.Strict(); strict.fault == nil {
		if hold(&strict, true); strict.fits() {
			return strict
		}
	}
	return t
}

// needsJudging reports whether only the real layouts show that all the rules are kept.
func (s Setup) needsJudging() bool { return s.HasMinGap() || s.Outage > 0 }

// lay makes the layouts of a trial's real pages. Where spare turns are to be idle, it
// holds a second contest for layouts that use fewer.
func (s solver) lay(ctx context.Context, t *trial) {
	if t.laid != nil {
		return
	}
	used := math.Inf(1)
	consider := func(o Outcome) {
		trees, err := t.paging.Lay(o.Trees)
		if err != nil {
			t.fault = err
			return
		}
		report, err := t.paging.Judge(trees, evaluate.Receiver{Unsynchronized: s.Question.Link.Unsynchronized})
		if err == nil {
			err = report.Err()
		}
		if t.fault = err; err == nil && report.Used < used {
			t.laid, t.packed, used = trees, o, report.Used
		}
	}
	padded, ok := t.paging.Padded(len(t.outcome.Trees))
	if !ok && !t.needsJudging() || !t.fits() {
		t.packed = t.outcome
		t.laid, t.fault = t.paging.Lay(t.outcome.Trees)
		return
	}
	if consider(t.outcome); ok && used > leanEnough*t.paging.Demand.Density() {
		problem := s.problem(*t)
		problem.Windows, problem.Channels, problem.LastResort = padded, len(t.outcome.Trees), false
		if o := s.contest.Hold(ctx, problem); o.Pages >= t.paging.Demand.Len() {
			consider(o)
		}
	}
	if t.laid != nil {
		t.fault = nil
	}
}

// meanWait returns a single title's wait in a trial, or the weighted mean of several, in seconds.
func (t trial) meanWait() float64 {
	var sum, weights float64
	for i, it := range t.Items {
		if !it.HasPeriod() {
			sum, weights = sum+Weight(it)*t.Time(float64(t.FirstWindows[i]), t.outcome.Pages), weights+Weight(it)
		}
	}
	return sum / max(weights, math.SmallestNonzeroFloat64)
}

// asked returns the load of the trial's demand.
func (t trial) asked() float64 { return t.paging.Demand.Density() / float64(t.Channels) }

// used returns the load of the pages that the trial fitted.
func (t trial) used() float64 {
	return t.paging.Demand.Take(t.outcome.Pages).Density() / float64(t.Channels)
}

// stretch returns about how many times longer a title's wait would have to be for all
// pages to fit. It takes the pages that fit to grow in proportion to the wait.
func (t trial) stretch() float64 {
	if t.paging == nil || t.outcome.Pages == 0 {
		return math.Inf(1)
	}
	if !t.IsSingle() || t.LooksAhead() {
		// Such pages are worth very different bandwidths, and a wait
		// grows e times for each of their bitrates that is missing.
		var bitrates float64
		for _, it := range t.Items {
			bitrates += float64(meanBitrate(it))
		}
		return math.Exp((t.asked() - t.used()) * cmp.Or(float64(t.Bandwidth), float64(t.Channels)) / cmp.Or(bitrates, 1))
	}
	return float64(t.paging.Demand.Len()) / float64(t.outcome.Pages)
}

// cancelled reports whether nobody wants an answer any more. Past a mere deadline,
// the search goes on with what the strategies have so far.
func cancelled(ctx context.Context) bool { return errors.Is(ctx.Err(), context.Canceled) }
