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
// outage cost, and how much preloading would remove the wait. It plans each at low effort.
func Alternatives(ctx context.Context, q Question, answer *Answer, contest Contest) []Alternative {
	a := adviser{ctx: ctx, contest: contest, answer: answer, goal: goals[answer.Unknown]}
	q = q.withDefaults()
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
func (a *adviser) plan(change Setting, q Question) (_ Alternative, cost float64, met bool) {
	if a.ctx.Err() != nil {
		return Alternative{}, 0, false
	}
	b, err := q.Resolve()
	if err != nil {
		return Alternative{}, 0, false
	}
	s := b.solver(a.contest, strategy.Low)
	if len(s.Items) == 1 && s.Items[0].MaxWait > 0 && !s.goal.isHopeful(new(s.unlimited())) {
		return Alternative{}, 0, false
	}
	f := s.solve(a.ctx)
	if !f.isPlan() || f.isLate() {
		return Alternative{}, 0, false
	}
	other := Alternative{Change: change, Question: q, Setup: f.Setup, WaitSeconds: f.meanWait(), Remedy: a.answer.Miss != Met, unknown: b.Unknown}
	return other, a.goal.cost(&f.trial), true
}

// offer keeps another question if its goal is met, and reports whether it is.
func (a *adviser) offer(change Setting, q Question) bool {
	other, _, met := a.plan(change, q)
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
	other, cost, met := a.plan(change, q)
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
		q.Pages = Pages{}
		a.offer(PageSize, q)
	}
}

// widerLink leaves the link open. A title with no limit is let wait as long as in the answer.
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
	if a.offer(Bandwidth, open) && q.Link.Bandwidth > 0 { // the link is then stated as it was asked
		a.found[len(a.found)-1].unknown = LeastBandwidth
	}
}

// morePreloaded looks for about the least preloading that removes a wait which some has left.
func (a *adviser) morePreloaded(q Question) {
	s := a.answer.unlimited()
	if s.longestPreload() == 0 || slices.Max(s.FirstWindows) == 0 || a.goal.opensLink() {
		return
	}
	// The plan's own need stands for all that its link can carry.
	carried := s.Need()
	_, factor := arith.Bisect(0.01, 2, 16, func(factor float64) bool {
		more := s
		more.Items = preloaded(s, factor)
		more.FirstWindows = make([]int64, len(s.Items))
		return more.Need() <= carried
	})
	factor *= 1.003
	for range mostRaises {
		if items := preloaded(s, factor); len(q.Items) > 0 {
			q.Items = items
		} else {
			q.Video.Preload, q.Video.MaxWait = items[0].Preload, NoWait
		}
		if a.offer(Preload, q) {
			return
		}
		factor *= 1.05
	}
}

// preloaded returns a setup's items with no wait. Each title has a multiple of its opening and
// its wait preloaded instead, but not all of itself.
func preloaded(s Setup, factor float64) []media.Item {
	items := slices.Clone(s.Items)
	for i, it := range items {
		if it.IsTitle() {
			opening, _ := content.Opening(it)
			seconds := factor * (opening.Seconds() + s.Seconds(float64(s.FirstWindows[i])))
			items[i].Preload = min(toSegmentEnd(it, duration(digits.Round(seconds, 3, math.Ceil))), content.Length(it)-1)
			items[i].MaxWait, items[i].Weight = NoWait, 0
		}
	}
	return items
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

func (s Setup) longestPreload() (longest time.Duration) {
	for _, it := range s.Items {
		longest = max(longest, it.Preload)
	}
	return longest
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
		return fmt.Sprintf("Finer pages would %s: leave their size and the first window open.", give)
	case Bandwidth:
		return fmt.Sprintf("A link of %s would %s.", link, give)
	case Tuners:
		receiver := cmp.Or(a.Setup.DescribeReceiver(), "a receiver that takes all of it")
		return fmt.Sprintf("On %s, %s would %s.", a.Setup.DescribeLink(), receiver, wait)
	case Preload:
		opening := "the first " + short(a.Setup.longestPreload())
		if len(a.Setup.Items) > 1 {
			opening = "up to " + opening + " of each title"
		}
		return fmt.Sprintf("With %s preloaded, viewers would start at once.", opening)
	case Outage:
		return fmt.Sprintf("With no allowance for a break, %s.", gives)
	case ReceiverStorage:
		if q.Receiver.Storage == (Storage{}) {
			return fmt.Sprintf("With no limit on storage, %s.", gives)
		}
		return fmt.Sprintf("With storage for %s, %s.", q.Receiver.Storage, gives)
	}
	if a.Remedy {
		return fmt.Sprintf("With another %s, %s.", a.Change, gives)
	}
	return fmt.Sprintf("With no %s, %s.", a.Change, gives)
}
