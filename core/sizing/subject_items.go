package sizing

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/internal/carrier"
	"github.com/subchan/subchan/core/media"
)

const (
	// mostSpread keeps a title of next to no weight from asking for ever finer pages.
	mostSpread = 1000

	// longestShare is how often a file with a weight is sent on a link that had to be widened.
	longestShare = time.Hour

	// costliestShown is how many items are named when they do not all fit.
	costliestShown = 3
)

// severalItems is titles, or files, or both, that share a link.
type severalItems struct{}

func (severalItems) floor(s *Setup) float64 {
	if !s.HasWaits() {
		return 0
	}
	c := newCatalogue(s)
	for i, t := range c.titles {
		if t.pinned && s.Slot() != nil { // whose wait is a whole number of slots
			c.titles[i].limit = min(t.limit, max(s.Seconds(float64(s.FirstWindows[t.item])), t.limit-s.Seconds(1)))
		}
	}
	return c.meanWait(c.price(float64(s.Bandwidth)) * (1 + 1e-12)) // which errs towards shorter waits
}

func (severalItems) canMeetLimits(s *Setup) bool { return s.NeedForDeadlines() <= float64(s.Bandwidth) }

func (severalItems) fitsLink(s *Setup) bool { return s.canMeetLimits() }

func (severalItems) channelsIn(*Setup, int64) int64 { return 1 }

// fineness allows for windows that rise steeply on their one channel.
func (severalItems) fineness() float64 { return 3 }

// waits takes the lead of the title that weighs most, and sets the others' by its price.
func (severalItems) waits(s Setup) waits {
	c := newCatalogue(&s)
	c.countPadding(&s)
	price := c.price(float64(s.Bandwidth))
	var by title
	floor, shortest := 0.0, math.Inf(1)
	for _, t := range c.titles {
		lead := t.leadAt(price)
		if t.pinned || lead <= 0 {
			continue
		}
		shortest = min(shortest, lead)
		if lead*t.weight > floor*by.weight {
			by, floor = t, lead
		}
	}
	return waits{
		head: by.head, floor: floor, spread: max(1, min(floor/shortest, mostSpread)),
		at: func(s Setup, slots int64) Setup { return c.setup(s, by.saving(s.Seconds(float64(slots)))/by.weight) },
	}
}

// nearest plans items that miss their link on the least link that they fit.
func (severalItems) nearest(ctx context.Context, s solver, f finding) (finding, shortfall) {
	var short shortfall
	if !s.goal.opensLink() && (!f.fits() || f.isLate()) {
		f, short = s.widen(ctx, f)
	}
	if short.miss == Met && f.isPlan() && f.isLate() {
		short = missing(WaitTooLong, MaxWait, "Some title's max_wait is shorter than a slot; give a smaller page size.")
	}
	return f, short
}

// widen plans the items with the link left open, and says so if they need a wider one. A title
// with no limit is then let wait as long as it plays.
func (s solver) widen(ctx context.Context, narrow finding) (finding, shortfall) {
	q := s.withoutLink()
	q.Items = slices.Clone(q.Items)
	for i, it := range q.Items {
		if isFree(it) && it.IsTitle() {
			q.Items[i].MaxWait = max(1, content.Length(it))
		} else if isFree(it) {
			q.Items[i].Every, q.Items[i].Weight = longestShare, 0
		}
	}
	b, err := q.Resolve()
	if err != nil {
		return narrow, shortfall{}
	}
	open := b.solver(s.contest, s.effort)
	open.Setup = open.keepingOnly(s.limits)
	open.enough = float64(s.Bandwidth)
	wide := open.solve(ctx)
	if !wide.fits() {
		return wide, shortfall{}
	}
	wide.Items = s.Items
	wide.FirstWindows = slices.Clone(wide.FirstWindows)
	for i := range s.Items {
		if it := &s.Items[i]; it.Size > 0 && it.Every == 0 {
			wide.FirstWindows[i] = wide.paging.Deadline(i)
		}
	}
	switch {
	case wide.Bandwidth > s.Bandwidth:
		return wide, missing(LinkTooNarrow, Bandwidth, "%s", s.tooNarrow(&narrow.trial, &wide.trial))
	case b.Unknown == FewestChannels: // a second search had better luck
		wide.asked = s.asked
		wide.Setup = wide.onBandwidth(s.Bandwidth)
		wide.notes = nil
	case wide.Bandwidth < s.Bandwidth:
		// A faster link can keep the slots of a slower one, and so all its deadlines and gaps.
		wide.notes = []string{fmt.Sprintf("No layout was found for slots at the link's full rate, so they last as long as on %s, "+
			"and each page leaves part of its slot free.", Rate(wide.Bandwidth))}
		wide.Bandwidth = s.Bandwidth
	}
	return finding{probe: wide.probe}, shortfall{}
}

// tooNarrow says why the items miss one link, and what wider one they fit.
func (s *solver) tooNarrow(narrow, wide *trial) string {
	link := Rate(s.Bandwidth)
	text := "The items do not fit " + link
	crowded := narrow.crowded()
	switch {
	case errors.Is(narrow.fault, errTooNarrow):
	case s.picksFilePages(): // so no one size is to blame
		text = "No layout was found for the items on " + link
	case crowded >= 0:
		text += fmt.Sprintf(" in pages of %d bytes, where %s cannot keep its min_gap", narrow.PageBytes(), s.ItemName(crowded))
	case narrow.Load() > full:
		text += fmt.Sprintf(" in pages of %d bytes", narrow.PageBytes())
	case narrow.fault != nil:
		text = "No layout was found that keeps every rule of the items on " + link
	default:
		text = "No layout was found for the items on " + link
	}
	text += ". They fit " + Rate(wide.Bandwidth)
	var conditions []string
	if slices.ContainsFunc(s.Items, func(it media.Item) bool { return isFree(it) && it.IsTitle() }) {
		conditions = append(conditions, "titles with no max_wait wait as long as they play")
	}
	if slices.ContainsFunc(s.Items, func(it media.Item) bool { return isFree(it) && !it.IsTitle() }) {
		conditions = append(conditions, "files with a weight come every "+short(longestShare))
	}
	if conditions != nil {
		text += ", if " + strings.Join(conditions, " and ")
	}
	return text + ". The costliest: " + wide.costliest() + "." + narrow.moreRoom(crowded)
}

// costliest names the items that need most of the link, with their rates.
func (s *Setup) costliest() string {
	rate := func(i int) float64 {
		if s.Whole && s.Items[i].HasPeriod() { // and not that of its page, which it shares
			return carrier.TableNeed(&s.Items[i])
		}
		return s.ItemDensity(i, s.FirstWindows[i]) * s.Rate()
	}
	var names []string
	for _, i := range carrier.Costliest(len(s.Items), costliestShown, rate) {
		names = append(names, fmt.Sprintf("%s (%s)", s.ItemName(i), Rate(int64(digits.Round(rate(i), 3, math.Round)))))
	}
	return strings.Join(names, ", ")
}

// advise offers the link that the answer is on, since that is the same question's on that link.
func (severalItems) advise(a *adviser, q Question) {
	if a.answer.Miss != LinkTooNarrow {
		return
	}
	q = q.onLink(a.answer.Bandwidth, a.answer.Channels)
	if a.answer.HasWaits() { // which the items can then share in a better way
		a.offer(Bandwidth, q)
		return
	}
	a.found = append(a.found, Alternative{Change: Bandwidth, Question: q, Setup: a.answer.Setup, Remedy: true})
}

func (severalItems) deadlines(*Setup) string { return "these deadlines" }

func (severalItems) ampleLink(*Setup) string { return "" }
