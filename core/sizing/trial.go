package sizing

import (
	"cmp"
	"context"
	"math"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/layout"
)

const (
	// leanEnough is the bandwidth in use, over what the pages need, past which it is
	// worth a second contest to free more turns.
	leanEnough = 1.002

	// An outage that makes fewer bundles than this gets less effort. Their small windows would
	// take long searches, and rounding to whole bundles outweighs what those gain.
	fewBundles = 1000

	// The model of a receiver that turns late can find no wait long enough, where a real one does.
	// So it is believed only up to this factor.
	mostStretch = 3
)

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

	// listen says when a receiver takes each channel, unless that is as soon as it can.
	listen []evaluate.Interval

	// notes say how the search came to the setup.
	notes []string
}

func (t *trial) fits() bool { return t.fault == nil && t.outcome.Pages == t.paging.Demand.Len() }

// isPlan reports whether a trial makes a broadcast. Part of a list does, and so does
// any number of pages where there is no count to reach.
func (t *trial) isPlan() bool {
	return t.fits() || t.fault == nil && t.outcome.Pages > 0 && (len(t.Listed) > 0 || !t.paging.Windows.IsFinite())
}

// isLate reports, exactly, whether some title waits longer than its limit.
func (t *trial) isLate() bool {
	for i := range t.Items {
		switch it := &t.Items[i]; {
		case it.MaxWait == 0:
		case !t.fixesPages():
			return t.outcome.Pages < pagesForWait(t.FirstWindows[i], *it)
		case t.FirstWindows[i] > t.Slots(it.MaxWait):
			return true
		}
	}
	return false
}

// isBetter reports whether a trial has a narrower link than another, or else shorter waits.
func (t *trial) isBetter(other trial) bool {
	return cmp.Or(cmp.Compare(t.Bandwidth, other.Bandwidth), t.Channels-other.Channels, cmp.Compare(t.meanWait(), other.meanWait())) < 0
}

// relaxed returns a lone title's trial at a longer wait, which its layouts also serve.
func (t trial) relaxed(m int64) trial {
	t.Setup = t.waiting(m)
	return t
}

func (s solver) problem(t *trial) Problem {
	if t.ReceiverBandwidth > 0 && (t.hasManyTuners() || t.IsLimited() && t.Channels > defaultTuners) || t.longestLead() > 0 {
		// Each of so many thin channels has windows within a few percent of each other,
		// where ten times the work gains under 0.1%.
		s = s.quickly()
	}
	if t.Outage > 0 && t.paging.Demand.Len() < fewBundles {
		s = s.quickly()
	}
	return Problem{
		Windows: t.paging.Demand, Channels: t.Channels, Effort: s.effort, LastResort: s.goal.isLastResort(t),
		Tuners: t.Tuners, Handover: t.Handover(), Pause: t.Pause(), LongestGap: t.LongestGap(), LongestLead: t.longestLead(),
		Subchannels: t.Spread.Subchannels,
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

// tryAs is try with a change to the problem. If the layouts break a limit, it asks again for
// ones in which each page has one leaf.
func (s solver) tryAs(ctx context.Context, setup Setup, amend func(*Problem)) trial {
	if err := setup.check(); err != nil {
		return trial{Setup: setup, fault: err}
	}
	setup = setup.shaped()
	paging, err := setup.Paging()
	if err != nil {
		return trial{Setup: setup, fault: err}
	}
	hold := func(paging *content.Paging, regular bool) trial {
		t := trial{Setup: setup, paging: paging}
		problem := s.problem(&t)
		// A bundle on several leaves would loosen the bound on the buffer unpredictably.
		problem.Regular = regular || t.lookaheads != nil
		amend(&problem)
		t.outcome = s.contest.Hold(ctx, problem)
		if t.fits() && t.treeLimits() != nil && !s.trustsLayouts {
			s.lay(ctx, &t)
		}
		return t
	}
	t := hold(paging, false)
	if t.fault == nil || t.Unbundled {
		return t
	}
	if strict, err := paging.Strict(); err == nil {
		if second := hold(strict, true); second.fits() {
			return second
		}
	}
	return t
}

// treeLimits returns the limits that only the real layouts show to be kept.
func (s *Setup) treeLimits() (limits []limit) {
	for _, l := range s.limits {
		if l.needsTrees() {
			limits = append(limits, l)
		}
	}
	return limits
}

// lay makes the layouts of a trial's real pages. Where spare turns are to be idle, it
// holds a second contest for layouts that use fewer.
func (s solver) lay(ctx context.Context, t *trial) {
	if t.laid != nil {
		return
	}
	t.packed = t.outcome
	padded, idles := t.paging.Padded(len(t.outcome.Trees))
	if !t.fits() || !idles && t.treeLimits() == nil {
		t.laid, t.fault = t.paging.Lay(t.outcome.Trees)
		return
	}
	var used float64
	t.laid, used, t.fault = t.layAndJudge(t.outcome)
	isLean := t.fault == nil && (used <= leanEnough*t.paging.Demand.Density() || ctx.Err() != nil)
	if !idles || isLean {
		return
	}
	problem := s.problem(t)
	problem.Windows = padded
	problem.Channels = len(t.outcome.Trees)
	problem.LastResort = false
	second := s.contest.Hold(ctx, problem)
	if second.Pages < t.paging.Demand.Len() {
		return
	}
	if trees, less, err := t.layAndJudge(second); err == nil && less < used {
		t.laid, t.packed, t.fault = trees, second, nil
	}
}

// layAndJudge returns the real layouts of an outcome and how many channels they keep busy, or
// else what is wrong with them.
func (t *trial) layAndJudge(o Outcome) (trees []layout.Tree, used float64, err error) {
	trees, err = t.paging.Lay(o.Trees)
	if err != nil {
		return nil, math.Inf(1), err
	}
	report, err := t.paging.Judge(trees, t.receiver(nil))
	if err == nil {
		t.checkLimits(&Verdict{Paging: t.paging, Report: report}, t.treeLimits())
		err = report.Err()
	}
	if err != nil {
		return nil, math.Inf(1), err
	}
	return trees, report.Used, nil
}

// meanWait returns a lone title's wait in a trial, or the weighted mean of several, in seconds.
func (t *trial) meanWait() float64 {
	var sum, weights float64
	for i := range t.Items {
		if it := &t.Items[i]; it.Every == 0 {
			sum += Weight(*it) * t.Time(float64(t.FirstWindows[i]), t.outcome.Pages)
			weights += Weight(*it)
		}
	}
	return sum / max(weights, math.SmallestNonzeroFloat64)
}

// askedLoad returns the load of the trial's demand.
func (t *trial) askedLoad() float64 { return t.paging.Demand.Density() / float64(t.Channels) }

// usedLoad returns the load of the pages that the trial fitted.
func (t *trial) usedLoad() float64 {
	return t.paging.Demand.Take(t.outcome.Pages).Density() / float64(t.Channels)
}

// stretch returns about how many times longer a title's wait would have to be for all
// pages to fit. It takes the pages that fit to grow in proportion to the wait.
func (t *trial) stretch() float64 {
	if t.paging == nil || t.outcome.Pages == 0 {
		return math.Inf(1)
	}
	if t.longestLead() > 0 {
		more := float64(t.paging.Demand.Len()) / float64(t.outcome.Pages)
		return max(more, min(t.thinModel(t.ownCut(), false).stretch(t.lead(), more), mostStretch))
	}
	if len(t.Items) == 1 && !t.LooksAhead() {
		return float64(t.paging.Demand.Len()) / float64(t.outcome.Pages)
	}
	// Other pages are worth very different bandwidths, and a wait grows e times for each of
	// their bitrates that is missing.
	var bitrates float64
	for _, it := range t.Items {
		bitrates += float64(meanBitrate(it))
	}
	return math.Exp((t.askedLoad() - t.usedLoad()) * cmp.Or(float64(t.Bandwidth), float64(t.Channels)) / cmp.Or(bitrates, 1))
}
