package sizing

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/internal/arith"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/strategy"
)

const (
	// ampleLink is the link, as a multiple of a receiver's bandwidth, on which a receiver
	// must be able to meet a limit for it to be worth advising where the link is open.
	// Channels are cheaper to try than thin cuts, so there the multiple is ampleChannels.
	ampleLink     = 4
	ampleChannels = 8

	// An estimate of the storage or the preload that would do is raised at most so many times.
	mostRaises = 4
)

// An Alternative is another question, which was planned to set beside an answer.
type Alternative struct {
	// Change names what differs: PageSize for the pages, Bandwidth for the link, Tuners for
	// how much of it a receiver takes, or else ReceiverStorage, Preload or Outage.
	Change   Setting
	Question Question

	// Setup is that of its plan, and WaitSeconds its wait, or the mean of several.
	Setup       Setup
	WaitSeconds float64

	// Remedy says that it meets a goal which the answer misses. Any other alternative shows
	// what some setting costs or gains.
	Remedy bool

	unknown Unknown
}

// Alternatives returns the changes to a question that were each found to meet it, if its
// answer does not. Otherwise it returns those that show what a limit on storage and an
// outage cost, and how much preloading would remove the wait. It plans each with the answer's
// effort, so that whoever asks that question gets what it promises. Each differs from the question
// only in settings of the whole, and in none of an item's own.
func Alternatives(ctx context.Context, q Question, answer *Answer, contest Contest) []Alternative {
	a := adviser{ctx: ctx, contest: contest, answer: answer, goal: goals[answer.Unknown]}
	switch {
	case answer.Trees == nil:
	case answer.Miss == StorageTooSmall:
		a.widerLink(q)
		a.otherLimits(q)
	case answer.Miss != Met:
		answer.subject().advise(&a, q)
	case a.goal.opensLink() || slices.Max(answer.FirstWindows) > 0: // so there is something to gain
		a.otherLimits(q)
		a.morePreloaded(q)
	}
	return a.found
}

// Advise returns the sentences of those Alternatives that are remedies.
//
// Deprecated: Use Alternatives.
func Advise(ctx context.Context, q Question, missed *Answer, contest Contest) (advice []string) {
	if missed.Miss != Met {
		for _, a := range Alternatives(ctx, q, missed, contest) {
			advice = append(advice, a.String())
		}
	}
	return advice
}

type adviser struct {
	ctx     context.Context
	contest Contest
	answer  *Answer
	goal    goal
	found   []Alternative
}

// plan answers another question, unless the floor shows that to be in vain. It reports whether
// that question's goal is met.
func (a *adviser) plan(change Setting, q Question, effort strategy.Effort) (_ Alternative, cost float64, met bool) {
	if a.ctx.Err() != nil {
		return Alternative{}, 0, false
	}
	b, err := q.Resolve()
	if err != nil {
		return Alternative{}, 0, false
	}
	s := b.solver(a.contest, effort)
	if len(s.Items) == 1 && s.Items[0].MaxWait > 0 && !s.goal.isHopeful(new(s.unlimited())) {
		return Alternative{}, 0, false
	}
	f := s.solve(a.ctx)
	if !f.isPlan() || f.isLate() || a.ctx.Err() != nil {
		return Alternative{}, 0, false
	}
	other := Alternative{Change: change, Question: q, Setup: f.Setup, WaitSeconds: f.meanWait(), Remedy: a.answer.Miss != Met, unknown: b.Unknown}
	return other, a.goal.cost(&f.trial), true
}

// offer keeps another question if its goal is met, and reports whether it is.
func (a *adviser) offer(change Setting, q Question) bool {
	other, _, met := a.plan(change, q, a.answer.effort)
	if met {
		a.found = append(a.found, other)
	}
	return met
}

// showCost keeps a question that lacks some limit, if the answer meets its own and that one does better.
func (a *adviser) showCost(change Setting, q Question) {
	if a.answer.Miss != Met {
		return
	}
	other, cost, met := a.plan(change, q, a.answer.effort)
	if met && cost < a.goal.cost(&trial{Setup: a.answer.Setup, outcome: a.answer.Outcome}) {
		a.found = append(a.found, other)
	}
}

// otherLimits has each limit try other values of its own.
func (a *adviser) otherLimits(q Question) {
	for _, l := range limitsOf(&q) {
		l.advise(a, q)
	}
}

func (a *adviser) finerPages(q Question) {
	if q.Pages.FirstWindow > 0 || q.Pages.Size > 0 || q.Pages.Duration > 0 {
		q.Pages.FirstWindow, q.Pages.Size, q.Pages.Duration = 0, 0, 0
		a.offer(PageSize, q)
	}
}

// widerLink looks for about the least link that meets the question. To estimate that, it leaves the
// link open, and lets a title with no limit wait as long as in the answer.
func (a *adviser) widerLink(q Question) {
	if a.goal.opensLink() {
		return
	}
	s := a.answer.Setup
	open := s.withoutLink()
	wait := func(item int) time.Duration {
		seconds := s.Time(float64(s.FirstWindows[item]), a.answer.Outcome.Pages)
		return cmp.Or(s.Items[item].MaxWait, max(NoWait, duration(digits.Round(seconds, 2, math.Ceil))))
	}
	open.Items = slices.Clone(open.Items)
	if len(open.Items) == 0 {
		open.Video.MaxWait = wait(0)
	}
	for i, it := range open.Items {
		if it.IsTitle() {
			open.Items[i].MaxWait, open.Items[i].Weight = wait(i), 0
		}
	}
	least, _, met := a.plan(Bandwidth, open, strategy.Low)
	for raise := 0; met && raise < mostRaises; raise++ {
		more := 1 + 0.002*math.Pow(5, float64(raise))
		link := int64(digits.Round(more*float64(least.Setup.Bandwidth), rateDigits, math.Ceil))
		if a.offer(Bandwidth, q.onLink(link, least.Setup.Channels+raise)) {
			return
		}
	}
}

// onLink returns the question on another link: a bandwidth if it gives one, and else so many channels.
func (q Question) onLink(bandwidth int64, channels int) Question {
	if q.Link.Bandwidth == 0 {
		q.Link.Channels = channels
		return q
	}
	q.Link.Bandwidth = bandwidth
	if q.Link.ChannelRate > 0 && q.Link.Channels > 0 {
		q.Link.Channels = int(bandwidth / q.Link.ChannelRate)
	}
	return q
}

// morePreloaded looks for about the least preloading that removes a wait which some has left.
func (a *adviser) morePreloaded(q Question) {
	s := a.answer.unlimited()
	hasOwn := func(it media.Item) bool { return it.Preload > 0 || it.MaxWait > 0 }
	if q.Video.Preload == 0 || slices.ContainsFunc(q.Items, hasOwn) || slices.Max(s.FirstWindows) == 0 || a.goal.opensLink() {
		return
	}
	// The plan's own need stands for all that its link can carry.
	carried := s.Need()
	_, seconds := arith.Bisect(q.Video.Preload.Seconds(), media.MaxDuration.Seconds(), 24, func(seconds float64) bool {
		more := s
		more.Items = slices.Clone(s.Items)
		more.FirstWindows = slices.Clone(s.FirstWindows)
		for i, it := range s.Items {
			if it.IsTitle() {
				more.Items[i].Preload = min(duration(seconds), content.Length(it)-1)
				more.FirstWindows[i] = 0
			}
		}
		return more.Need() <= carried
	})
	seconds *= 1.003
	q.Video.MaxWait = NoWait
	for range mostRaises {
		q.Video.Preload = toSegmentEnd(s.Items[0], duration(digits.Round(seconds, 3, math.Ceil)))
		if a.offer(Preload, q) {
			return
		}
		seconds *= 1.05
	}
}

// toSegmentEnd rounds a time in a title up to the end of a segment, if it has any.
func toSegmentEnd(it media.Item, t time.Duration) time.Duration {
	var end time.Duration
	for _, p := range it.Parts {
		end += p.Duration
		if end >= t {
			return end
		}
	}
	return t
}

// String says what the alternative would give.
func (a Alternative) String() string {
	q := a.Question
	wait, give := "wait "+Above(a.WaitSeconds), "give "+Above(a.WaitSeconds)
	if a.WaitSeconds == 0 {
		wait, give = "start at once", "let viewers start at once"
	}
	link := digits.Count(a.Setup.Channels, "channel")
	if q.Link.Bandwidth > 0 || a.unknown == LeastBandwidth {
		link = Rate(a.Setup.Bandwidth)
	}
	gives := "viewers would " + wait
	if goal := goals[a.unknown]; goal != nil && goal.opensLink() {
		gives = link + " would do"
	} else if len(a.Setup.Items) > 1 && a.WaitSeconds > 0 {
		gives += " on average"
	}
	switch a.Change {
	case PageSize:
		return fmt.Sprintf("Finer pages would %s.", give)
	case Bandwidth:
		if !a.Setup.HasTitle() {
			give = "carry the items"
		} else if len(a.Setup.Items) > 1 && a.WaitSeconds > 0 {
			give = "give a mean wait of " + Above(a.WaitSeconds)
		}
		return fmt.Sprintf("A link of %s would %s.", link, give)
	case Tuners:
		receiver := cmp.Or(a.Setup.DescribeReceiver(), "a receiver that takes all of it")
		return fmt.Sprintf("On %s, %s would %s.", a.Setup.DescribeLink(), receiver, wait)
	case Preload:
		opening := "the first " + short(q.Video.Preload)
		if len(a.Setup.Items) > 1 {
			opening += " of each title"
		}
		return fmt.Sprintf("With %s preloaded, viewers would start at once.", opening)
	case Outage:
		return fmt.Sprintf("With no allowance for a break, %s.", gives)
	case ReceiverStorage:
		if q.Receiver.Storage == allStorage {
			return fmt.Sprintf("With no limit on storage, %s.", gives)
		}
		return fmt.Sprintf("With storage for %s, %s.", q.Receiver.Storage, gives)
	}
	if a.Remedy {
		return fmt.Sprintf("With another %s, %s.", a.Change, gives)
	}
	return fmt.Sprintf("With no %s, %s.", a.Change, gives)
}
