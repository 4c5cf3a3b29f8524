package report

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/sizing"
)

// setupOf returns the setup of a plan that has been judged, which therefore has one.
func setupOf(p *plan.Plan) sizing.Setup {
	s, _ := p.Setup()
	return s
}

// onLink returns the link and any limit on the receiver, as the condition of a claim.
func onLink(p *plan.Plan, s sizing.Setup) string {
	where := "on " + s.DescribeLink()
	if p.Bandwidth > 0 && (p.Question == sizing.FewestChannels || len(p.Items) == 0 && s.Channels > 1) {
		where = fmt.Sprintf("on %s (%s)", digits.Count(s.Channels, "channel"), s.DescribeLink())
	}
	if receiver := s.DescribeReceiver(); receiver != "" {
		where += ", for " + receiver
	}
	return where
}

func headline(p *plan.Plan, s sizing.Setup) string {
	where, pages := onLink(p, s), digits.Count(p.Pages, "page")
	wait := "viewers wait " + sizing.Above(p.MaxWaitSeconds)
	if isPreloaded(p) && p.MaxWaitSeconds == 0 {
		wait = "viewers start at once"
	} else if p.Policy == policy.FixedStart {
		wait = "viewers wait up to " + sizing.Above(p.MaxWaitSeconds)
	}
	switch length := content.Length(s.Items[0]).Seconds(); {
	case len(p.Items) == 1 && !s.HasTitle() && s.HasWaits():
		return fmt.Sprintf("%s %s: it comes every %s", countItems(p), where, sizing.Above(p.MaxWaitSeconds))
	case !s.HasTitle() && countWaits(p) == 1:
		return fmt.Sprintf("%s %s: the one with a weight comes every %s", countItems(p), where, sizing.Above(p.MaxWaitSeconds))
	case !s.HasTitle() && s.HasWaits():
		return fmt.Sprintf("%s %s: those with a weight come every %s on average, and every %s at most",
			countItems(p), where, sizing.Above(p.MeanWaitSeconds), sizing.Above(p.MaxWaitSeconds))
	case !s.HasTitle():
		verb := "using"
		if s.HasFileTables() {
			verb = "reserving" // a short packet leaves part of its slot free
		}
		return fmt.Sprintf("%s %s: every deadline is met, %s %s", countItems(p), where, verb, render.Rate(p.UsedRate))
	case !s.IsSingle() && countWaits(p) > 1 && p.MaxWaitSeconds > 0:
		return fmt.Sprintf("%s %s: viewers wait %s on average, and %s at most",
			countItems(p), where, sizing.Above(p.MeanWaitSeconds), sizing.Above(p.MaxWaitSeconds))
	case !s.IsSingle():
		return fmt.Sprintf("%s %s: %s", countItems(p), where, wait)
	case slices.Contains(p.Missed, sizing.Windows) && p.KeepOrder:
		return fmt.Sprintf("Some pages are left out %s, so this plan is not valid", where)
	case isPreloaded(p):
		return fmt.Sprintf("A %s video %s, with %s preloaded: %s", render.Time(length), where, render.Time(s.Items[0].Preload.Seconds()), wait)
	case p.MaxWaitSeconds > 0 && length > 0:
		return fmt.Sprintf("A %s video %s: %s", render.Time(length), where, wait)
	case p.MaxWaitSeconds > 0:
		return fmt.Sprintf("%s %s: %s", pages, where, wait)
	case slices.Contains(p.Missed, sizing.Windows):
		return fmt.Sprintf("%s %s", pages, where)
	case len(p.Listed) > 0:
		return fmt.Sprintf("Every page fits: %s %s", pages, where)
	}
	return fmt.Sprintf("%s at first window %d, %s", pages, p.FirstWindow, where)
}

// floor says what no broadcast can beat, if that is known.
func floor(p *plan.Plan, s sizing.Setup) string {
	// On a link that is far more than the content can use, the floor is a time too short to mean anything.
	if p.FloorWaitSeconds == 0 || p.FloorWaitSeconds < min(p.SlotSeconds/10, time.Microsecond.Seconds()) {
		return ""
	}
	wait, what := p.MaxWaitSeconds, "wait"
	if !s.HasTitle() {
		what = "period"
	}
	least := leastWait(p, what)
	if countWaits(p) > 1 {
		wait, what = p.MeanWaitSeconds, "mean"
	}
	where := onLink(p, s)
	if s.IsLimited() {
		where += ","
	}
	if !s.IsSingle() {
		where = "of these items " + where + meetsDeadlines(p)
	} else if len(s.Items[0].Parts) > 0 {
		where = "of these segments " + where
	}
	var ignored []string
	if s.LooksAhead() || s.IsLimited() && p.ReceiverStorage != (sizing.Storage{}) {
		ignored = append(ignored, "unlimited storage")
	}
	if extras := s.Carrier().Describe().Extras; extras != "" {
		ignored = append(ignored, "no "+extras)
	}
	switch ratio := wait / p.FloorWaitSeconds; {
	case ignored != nil:
		return fmt.Sprintf("No broadcast %s beats %s, even with %s.", where, least, strings.Join(ignored, " and "))
	case ratio >= 1000:
		return fmt.Sprintf("No broadcast %s beats %s.", where, least)
	case ratio >= 3:
		return fmt.Sprintf("No broadcast %s beats %s; this %s is %.3g times as long.", where, least, what, ratio)
	default:
		return fmt.Sprintf("No broadcast %s beats %s; this %s is %s longer.", where, least, what, render.Percent(ratio-1))
	}
}

// leastWait returns the floor of a wait or a period.
func leastWait(p *plan.Plan, what string) string {
	least := sizing.Below(p.FloorWaitSeconds)
	if countWaits(p) > 1 {
		least = "a mean " + what + " of " + least
	}
	if isPreloaded(p) {
		least += " with that much preloaded"
	}
	return least
}

// meetsDeadlines returns the clause that says of which broadcasts of several items the floor is.
func meetsDeadlines(p *plan.Plan) string {
	isPinned := func(it plan.Item) bool { return it.MaxWait > 0 && it.Weight == 0 }
	if pinned := count(p, isPinned); 0 < pinned && pinned < countWaits(p) {
		return " that meets their deadlines, and gives the titles with a max_wait the same waits,"
	} else if slices.ContainsFunc(p.Items, func(it plan.Item) bool { return deadline(it) > 0 }) {
		return " that meets their deadlines"
	}
	return ""
}

func isPreloaded(p *plan.Plan) bool {
	return slices.ContainsFunc(p.Items, func(it plan.Item) bool { return it.Preload > 0 })
}

// describe adds the floor and the figures of the link, the pages and the receiver.
func describe(d *render.Document, p *plan.Plan, s sizing.Setup) {
	for _, line := range []string{floor(p, s), bound(p, s), link(p, s), account(p, s), protection(p, s), pages(p, s), receiver(p, s), opening(s)} {
		if line != "" {
			d.Line("%s", line)
		}
	}
	if _, mean := p.Policy.Wait(p.FirstWindow); p.Policy == policy.FixedStart {
		d.Line("The mean wait is %s.", slots(p, mean))
	}
}

// bound says what no schedule of the same pages can beat, where that adds to the floor.
func bound(p *plan.Plan, s sizing.Setup) string {
	const near = 1.005
	where := "on " + digits.Count(s.Channels, "channel")
	switch open := p.VideoPages == 0 && len(p.Items) == 0; {
	case len(p.Listed) > 0 || !s.IsSingle() || p.Proof == sizing.Proven || p.PageBound > sizing.MaxPages:
	case p.FloorWaitSeconds == 0 && open && s.IsLimited():
		return fmt.Sprintf("At first window %d, no schedule %s holds more than %d pages, even with a tuner for each.", p.FirstWindow, where, p.PageBound)
	case p.FloorWaitSeconds == 0 && open:
		return fmt.Sprintf("At first window %d, no schedule %s holds more than %d pages.", p.FirstWindow, where, p.PageBound)
	case p.BoundWaitSeconds <= near*p.FloorWaitSeconds || p.FirstWindow == 1 && p.Video.Slot() != nil:
	case p.Video.Slot() == nil:
		return fmt.Sprintf("At first window %d, no schedule %s beats %s, which is %d pages.", p.FirstWindow, where, sizing.Below(p.BoundWaitSeconds), p.PageBound)
	default:
		return fmt.Sprintf("With pages of this size, no schedule %s beats %s.", where, sizing.Below(p.BoundWaitSeconds))
	}
	return ""
}

func pages(p *plan.Plan, s sizing.Setup) string {
	text := fmt.Sprint("Pages: ", p.Pages)
	if exact := s.PageBytes(); exact > 0 {
		text += ", of " + digits.Count(exact, "byte") + " each"
	} else if size := p.PageBytes(); size > 0 {
		text += ", of " + render.Size(math.Ceil(size)) + " each"
	}
	if p.SlotSeconds > 0 {
		text += ", in slots of " + render.Time(p.SlotSeconds)
	}
	switch {
	case len(p.Listed) > 0 || !s.IsSingle() || p.FirstWindow == 0:
		return text + "."
	case p.SlotSeconds == 0:
		return fmt.Sprintf("%s; viewers wait %s of the video's length.", text, render.Percent(float64(p.FirstWindow)/float64(p.Pages)))
	}
	return fmt.Sprintf("%s; viewers wait %s.", text, digits.Count(p.FirstWindow, "slot"))
}

// slots returns a time in slots, and in seconds too if a slot's length is known.
func slots(p *plan.Plan, n float64) string {
	if p.SlotSeconds > 0 {
		return fmt.Sprintf("%s (%s)", sizing.Above(n*p.SlotSeconds), digits.Count(n, "slot"))
	}
	return digits.Count(n, "slot")
}
