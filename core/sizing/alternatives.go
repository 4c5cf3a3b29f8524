package sizing

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/internal/digits"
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
	a := adviser{ctx: ctx, contest: contest, answer: answer}
	switch {
	case answer.Trees == nil:
	case answer.Miss == Met:
		a.costs(q)
	case answer.Miss == StorageTooSmall:
		a.widerLink(q)
		a.moreStorage(q)
	case answer.Miss == WaitTooLong && answer.IsSingle():
		a.finerPages(q)
		a.widerLink(q)
		a.betterReceiver(q)
		a.moreStorage(q)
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
	found   []Alternative
}

// offer plans a question, unless the floor shows that to be in vain, and keeps it if its
// goal is met.
func (a *adviser) offer(change Setting, q Question) bool {
	p, err := q.pose()
	if err != nil || a.ctx.Err() != nil || p.kind == oneTitle && p.Items[0].MaxWait > 0 && !p.isHopeful() {
		return false
	}
	f := newSolver(p, a.contest, strategy.Low).solve(a.ctx)
	if !f.isPlan() || f.isLate() {
		return false
	}
	a.found = append(a.found, Alternative{
		Change: change, Question: q, Setup: f.Setup, WaitSeconds: f.meanWait(), Remedy: a.answer.Miss != Met, unknown: p.unknown,
	})
	return true
}

// isHopeful reports whether the floor leaves room for a single title's limit on a likely link.
func (p *posed) isHopeful() bool {
	switch receiver := p.Question.Receiver; p.unknown {
	case LeastBandwidth:
		return receiver.Bandwidth == 0 || p.thinLink(ampleLink) > 0
	case FewestChannels:
		return p.onChannels(p.Setup, min(cmp.Or(ampleChannels*receiver.Tuners, MaxChannels), MaxChannels)).canMeetLimits()
	}
	return p.canMeetLimits()
}

func (a *adviser) finerPages(q Question) {
	if q.Pages.FirstWindow > 0 || q.Pages.Size > 0 || q.Pages.Duration > 0 {
		q.Pages = Pages{}
		a.offer(PageSize, q)
	}
}

// widerLink leaves the link open. A title with no limit is let wait as long as in the answer.
func (a *adviser) widerLink(q Question) {
	if a.answer.Unknown.isLink() {
		return
	}
	s, open := a.answer.Setup, q.withoutLink(a.answer.Setup)
	wait := func(item int) time.Duration {
		seconds := s.Time(float64(s.FirstWindows[item]), a.answer.Outcome.Pages)
		return cmp.Or(s.Items[item].MaxWait, max(NoWait, duration(digits.Round(seconds, 2, math.Ceil))))
	}
	if open.Items = slices.Clone(open.Items); len(open.Items) == 0 {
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

// betterReceiver looks for a receiver that meets the limit, a quarter larger at a time.
func (a *adviser) betterReceiver(q Question) {
	most := a.answer.Channels
	if a.answer.Unknown.isLink() {
		most *= ampleChannels
	}
	for tuners := a.answer.Tuners; a.answer.IsLimited() && tuners < most; {
		if tuners = min(tuners+max(1, tuners/4), most); q.Receiver.Bandwidth > 0 {
			q.Receiver.Bandwidth = int64(digits.Round(float64(tuners)*a.answer.Rate(), rateDigits, math.Ceil))
		} else {
			q.Receiver.Tuners = tuners
		}
		if a.offer(Tuners, q) {
			return
		}
	}
}

// moreStorage looks for about the least storage that meets the question.
func (a *adviser) moreStorage(q Question) {
	given := q.Receiver.Storage
	if given == (Storage{}) {
		return
	}
	s, largest := a.answer.unlimited(), int64(1)
	for _, it := range s.Items {
		largest = max(largest, content.Bytes(it))
	}
	share := max(given.shareOf(largest), s.leastStorage())
	for raise := 1.03; raise < 1.03*math.Pow(1.25, mostRaises); raise *= 1.25 {
		if q.Receiver.Storage = (Storage{Share: min(1, digits.Round(share*raise, 2, math.Ceil))}); given.Bytes > 0 {
			q.Receiver.Storage = Storage{Bytes: int64(digits.Round(share*raise*float64(largest), 2, math.Ceil))}
		}
		if a.offer(ReceiverStorage, q) {
			return
		}
	}
}

// costs sets the answer beside those without its limit on storage and without its outage,
// and beside one with enough preloaded to remove its wait.
func (a *adviser) costs(q Question) {
	if !a.answer.Unknown.isLink() && slices.Max(a.answer.FirstWindows) == 0 {
		return // no wait is left to shorten
	}
	if unlimited := q; a.answer.LooksAhead() {
		unlimited.Receiver.Storage = Storage{}
		a.offer(ReceiverStorage, unlimited)
	}
	if unbroken := q; q.Link.Outage > 0 {
		unbroken.Link.Outage = 0
		a.offer(Outage, unbroken)
	}
	a.found = slices.DeleteFunc(a.found, func(other Alternative) bool { return !other.gains(a.answer) })
	a.morePreloaded(q)
}

// gains reports whether an alternative is better than an answer in what was asked for.
func (a Alternative) gains(answer *Answer) bool {
	if answer.Unknown.isLink() {
		return a.Setup.Bandwidth < answer.Bandwidth || a.Setup.Bandwidth == 0 && a.Setup.Channels < answer.Channels
	}
	return a.WaitSeconds < trial{Setup: answer.Setup, outcome: answer.Outcome}.meanWait()
}

// morePreloaded looks for about the least preloading that removes a wait which some has left.
func (a *adviser) morePreloaded(q Question) {
	if s := a.answer.Setup; s.longestPreload() > 0 && slices.Max(s.FirstWindows) > 0 && !a.answer.Unknown.isLink() {
		// The plan's own need stands for all that its link can carry.
		factor := bisect(0, 2, func(factor float64) bool {
			more := s.unlimited()
			more.Items, more.FirstWindows = preloaded(s, factor), make([]int64, len(s.Items))
			return more.Need() <= s.unlimited().Need()
		})
		for raise := 1.003; raise < 1.003*math.Pow(1.05, mostRaises); raise *= 1.05 {
			if items := preloaded(s, factor*raise); len(q.Items) > 0 {
				q.Items = items
			} else {
				q.Video.Preload, q.Video.MaxWait = items[0].Preload, NoWait
			}
			if a.offer(Preload, q) {
				return
			}
		}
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
		if end += p.Duration; end >= t {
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
