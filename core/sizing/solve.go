package sizing

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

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

	// Miss says how the answer falls short of the question, and Shortfall says so in words.
	Miss      Miss
	Shortfall string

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
	s := newSolver(p, contest, effort)
	f, short := s.nearest(ctx)
	if f.isPlan() {
		s.lay(ctx, &f.trial)
	}
	if cancelled(ctx) {
		return nil, ctx.Err()
	}
	a := &Answer{Unknown: p.unknown, Setup: f.Setup, Outcome: f.outcome, Source: f.packed, Fault: f.fault}
	if f.isPlan() && short.Miss == Met {
		short = s.diagnose(f)
	}
	if a.Miss, a.Shortfall = short.Miss, short.String(); !f.isPlan() {
		return a, nil
	}
	a.Trees, a.Problem = f.laid, s.problem(f.trial)
	if a.Miss == Met || a.Miss == PagesLeftOut {
		a.Proof = f.proof
	}
	for _, note := range s.notes(f, a.Miss == Met) {
		a.Notes = append(a.Notes, note.String())
	}
	return a, nil
}

// nearest is solve, but gives up the limit on storage or the link where that is what keeps
// the question from having a plan.
func (s solver) nearest(ctx context.Context) (finding, shortfall) {
	f := s.solve(ctx)
	if errors.Is(f.fault, errNoRoom) {
		unlimited := s
		unlimited.Question.Receiver.Storage = Storage{}
		f, short := unlimited.nearest(ctx)
		if f.isPlan() && short.Miss == Met {
			short = s.tooLittleStorage(f.trial)
		}
		return f, short
	}
	if s.kind == someItems && !s.unknown.isLink() && (!f.fits() || f.isLate()) {
		return s.widen(ctx, f)
	}
	return f, shortfall{}
}

// solve looks for the best value of the unknown.
func (s solver) solve(ctx context.Context) finding {
	if s.Question.Receiver.Storage != (Storage{}) {
		return s.withinStorage(ctx)
	}
	if s.picksFilePages() {
		return s.chooseFilePages(ctx)
	}
	return s.find(ctx)
}

// find is solve with the setup's own lookahead, whatever storage that takes.
func (s solver) find(ctx context.Context) finding {
	switch {
	case s.unknown == MostPages:
		return s.mostPages(ctx, s.Setup)
	case s.unknown == FewestChannels:
		return s.fewestChannels(ctx)
	case s.unknown == LeastBandwidth:
		return s.leastBandwidth(ctx)
	case s.kind == someItems && !s.canMeetLimits():
		return failure(s.Setup, errTooNarrow)
	case s.unknown == ShortestWait:
		return s.shortestWait(ctx, s.Setup, nil)
	}
	t := s.try(ctx, s.Setup)
	if t.fits() || s.kind == someItems {
		return finding{probe: probe{trial: t}}
	}
	// Part of a video is no use, so the best to be had is a longer wait.
	f := s.shortestWait(ctx, s.Setup, nil)
	if m := s.FirstWindows[0]; f.fits() && f.FirstWindows[0] < m && f.hasPlainWindows() {
		return finding{probe: probe{trial: f.relaxed(m)}}
	}
	return f
}

// failure returns the finding of a setup for which no contest is worth holding.
func failure(s Setup, fault error) finding {
	return finding{probe: probe{trial: trial{Setup: s, fault: fault}}}
}

// isLink reports whether the link is what is asked for.
func (u Unknown) isLink() bool { return u == FewestChannels || u == LeastBandwidth }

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

// longestShare is how often a file with a weight is sent on a link that had to be widened.
const longestShare = time.Hour

// widen plans items that missed their link on the least link that they fit, and says so if
// that is wider. A title with no limit is then let wait as long as it plays.
func (s solver) widen(ctx context.Context, narrow finding) (finding, shortfall) {
	q := s.Question.withoutLink(s.Setup)
	q.Items = slices.Clone(q.Items)
	for i, it := range q.Items {
		if isFree(it) && it.IsTitle() {
			q.Items[i].MaxWait = max(1, content.Length(it))
		} else if isFree(it) {
			q.Items[i].Every, q.Items[i].Weight = longestShare, 0
		}
	}
	p, err := q.pose()
	if err != nil {
		return narrow, shortfall{}
	}
	open := newSolver(p, s.contest, s.effort)
	open.enough = float64(s.Bandwidth)
	wide := open.solve(ctx)
	if !wide.fits() {
		return wide, shortfall{}
	}
	wide.Items, wide.FirstWindows = s.Items, slices.Clone(wide.FirstWindows)
	for i, it := range s.Items {
		if isFree(it) && !it.IsTitle() {
			wide.FirstWindows[i] = wide.paging.Deadline(i)
		}
	}
	switch {
	case wide.Bandwidth > s.Bandwidth:
		return wide, s.tooNarrow(narrow.trial, wide.trial)
	case p.unknown == FewestChannels: // a second search had better luck
		wide.Setup, wide.notes = s.onBandwidth(wide.Setup, s.Bandwidth), nil
	case wide.Bandwidth < s.Bandwidth:
		// A faster link can keep the slots of a slower one, and so all its deadlines and gaps.
		wide.notes = []fmt.Stringer{slotsSlowed{wide.Bandwidth}}
		wide.Bandwidth = s.Bandwidth
	}
	return finding{probe: wide.probe}, shortfall{}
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
