package sizing

import (
	"context"
	"slices"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/strategy"
)

// An Answer is the best broadcast that was found for a question.
type Answer struct {
	Unknown Unknown
	Setup

	// Trees holds the layouts of the setup's pages. It is nil if the contest gave none
	// that could make a broadcast, and Fault then says why if the contest is not to blame.
	Trees []layout.Tree
	Fault error

	// Problem and Outcome are the contest for the setup. Source is the contest whose
	// layouts became Trees, which may be another one that left more turns idle.
	Problem         Problem
	Outcome, Source Outcome

	// Proof says how sure it is that the unknown can be no better with these pages.
	Proof Proof

	// Shortfall says how the answer misses the question's deadlines, if it does.
	Shortfall string
	late      bool // a single title waits longer than its limit

	// Notes says what was picked, and what is known of other answers.
	Notes []string
}

// Solve answers a question. Past ctx's deadline it goes on with what the contest gives.
// Its error is an *Error, or ctx.Err() if ctx is cancelled.
func Solve(ctx context.Context, q Question, contest Contest, effort strategy.Effort) (*Answer, error) {
	p, err := q.pose()
	if err != nil {
		return nil, err
	}
	s := solver{p, contest, effort}
	a := &Answer{Unknown: p.unknown}
	f := s.find(ctx)
	if !s.IsSingle() && (!f.fits() || f.isLate()) && (s.unknown == Fit || s.unknown == ShortestWait) {
		f, a.Shortfall = s.widen(ctx, f)
	}
	if f.isPlan() {
		s.lay(ctx, &f.trial)
	}
	if cancelled(ctx) {
		return nil, ctx.Err()
	}
	a.Setup, a.Outcome, a.Source, a.Fault = f.Setup, f.outcome, f.packed, f.fault
	if !f.isPlan() {
		return a, nil
	}
	a.Trees, a.Problem = f.laid, s.problem(f.trial)
	if a.Shortfall == "" {
		a.Shortfall = s.shortfall(f)
	}
	if a.Shortfall == "" || len(f.Listed) > 0 {
		a.Proof = f.proof
	}
	a.Notes, a.late = s.notes(f, a.Shortfall == ""), f.IsSingle() && f.isLate()
	return a, nil
}

func (s solver) find(ctx context.Context) finding {
	switch s.unknown {
	case MostPages:
		return s.mostPages(ctx, s.Setup)
	case FewestChannels:
		return s.fewestChannels(ctx)
	case LeastBandwidth:
		return s.leastBandwidth(ctx)
	}
	if !s.IsSingle() && !s.canMeetLimits() {
		return finding{probe: probe{trial: trial{Setup: s.Setup, fault: errTooNarrow}}}
	}
	if s.unknown == ShortestWait {
		return s.shortestWait(ctx, s.Setup, nil)
	}
	t := s.try(ctx, s.Setup)
	if t.fits() || !s.IsSingle() {
		return finding{probe: probe{trial: t}}
	}
	// Part of a video is no use, so the best to be had is a longer wait.
	f := s.shortestWait(ctx, s.Setup, nil)
	if m := s.FirstWindows[0]; f.fits() && f.FirstWindows[0] < m && f.Transport == "" {
		return finding{probe: probe{trial: f.relaxed(m)}}
	}
	return f
}

// isPlan reports whether a trial makes a broadcast. Part of a list does, and so does
// any number of pages where there is no count to reach.
func (t trial) isPlan() bool {
	return t.fits() || t.fault == nil && t.outcome.Pages > 0 && (len(t.Listed) > 0 || !t.paging.Windows.IsFinite())
}

// isLate reports, exactly, whether some title waits longer than its limit.
func (t trial) isLate() bool {
	for i, it := range t.Items {
		switch {
		case it.MaxWait == 0:
		case !t.fixesPages():
			return t.outcome.Pages < pagesForWait(t.FirstWindows[i], it)
		case t.FirstWindows[i] > t.Slots(it.MaxWait):
			return true
		}
	}
	return false
}

// widen plans items that do not fit their link on the least link that they do fit, and
// says so. A title with no limit is then let wait as long as it plays.
func (s solver) widen(ctx context.Context, narrow finding) (finding, string) {
	q := s.Question.withoutLink(s.Setup)
	q.Items = slices.Clone(q.Items)
	for i, it := range q.Items {
		if isFree(it) {
			q.Items[i].MaxWait = max(1, content.Length(it))
		}
	}
	p, err := q.pose()
	if err != nil {
		return narrow, ""
	}
	wide := solver{p, s.contest, s.effort}.find(ctx)
	if !wide.fits() {
		return wide, ""
	}
	wide.Items = s.Items
	if wide.Bandwidth <= s.Bandwidth && p.unknown == FewestChannels || wide.Bandwidth == s.Bandwidth {
		wide.Setup = s.onBandwidth(wide.Setup, s.Bandwidth) // a second search had better luck
		return finding{probe: wide.probe}, ""
	}
	return wide, s.tooNarrow(narrow.trial, wide.trial)
}

// withoutLink returns the question with its link left open. Channels keep the rate
// that they have in a setup, unless the link was given as a bandwidth alone.
func (q Question) withoutLink(s Setup) Question {
	if q.Link.Bandwidth == 0 || q.Link.ChannelRate > 0 {
		q.Link.Channels, q.Link.ChannelRate = 0, s.ChannelRate
	} else if s.IsSingle() {
		q.Link.Channels = 0
	}
	if q.Link.Bandwidth = 0; len(q.Items) == 0 {
		q.Video = s.Items[0] // whose bitrate may have come from the link
	}
	return q
}

// WithPagesOf returns the question with the pages that were picked for a setup, if it
// leaves them open.
func (q Question) WithPagesOf(s Setup) Question {
	switch {
	case q.Pages.Size > 0 || q.Pages.Duration > 0 || q.Pages.FirstWindow > 0 || len(q.Pages.Windows) > 0:
	case s.PageSize > 0:
		q.Pages.Size = s.PageSize
	case s.PageDuration > 0:
		q.Pages.Duration = s.PageDuration
	default:
		q.Pages.FirstWindow = s.FirstWindows[0]
	}
	return q
}

// Settled returns the question with the pages that an answer picked for it.
//
// Deprecated: Use WithPagesOf.
func (q Question) Settled(a *Answer) Question { return q.WithPagesOf(a.Setup) }
