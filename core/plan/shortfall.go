package plan

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// shortfall says how a plan misses the goal, if it does.
func (c *contest) shortfall(o outcome, plan *Plan) string {
	switch pages := o.windows.Len(); {
	case len(c.Windows) > 0 && !o.fits():
		why := blame(false)
		if plan.Pages < plan.PageBound && o.final() {
			why = "a complete search proves that no more can"
		} else if plan.PageBound < pages {
			why = fmt.Sprintf("the page bound forbids more than %d", plan.PageBound)
		}
		return fmt.Sprintf("Only %d of the %d pages fit: %s.", plan.Pages, pages, why)
	case c.MaxWait > 0 && c.waitsTooLong(plan.FirstWindow, plan.Pages):
		return c.longWait(o, plan)
	case !o.windows.IsFinite() && plan.SpareChannels > 0:
		clauses := []string{fmt.Sprint("No strategy gave a layout for channel ", len(plan.Channels)+1)}
		for _, last := range o.lastWords() {
			if last.Declined != "" {
				clauses = append(clauses, last.Strategy+": "+last.Declined)
			}
		}
		return strings.Join(clauses, "; ") + "."
	}
	return ""
}

// longWait says why a plan waits too long, and notes in it what might help.
func (c *contest) longWait(o outcome, plan *Plan) string {
	if c.Video.Slot() != nil {
		forbidden := c.waitsTooLong(leastFirstWindow(o.windows, o.channels), plan.PageBound)
		return fmt.Sprintf("A wait of %s is out of reach: %s.", c.wait(), blame(forbidden))
	}
	// As the first window grows, the bound's wait falls to this share of the video.
	if limit := 1 / math.Expm1(float64(o.channels)); limit*c.Video.Duration.Seconds() < c.MaxWait.Seconds() {
		plan.Notes = append(plan.Notes, "A larger first window may reach the goal.")
	}
	return fmt.Sprintf("A wait of %s is out of reach at first window %d: %s.",
		c.wait(), plan.FirstWindow, blame(c.waitsTooLong(plan.FirstWindow, plan.PageBound)))
}

// partialVideo says why o, at the goal's first window, holds only part of the video.
func (c *contest) partialVideo(o outcome) string {
	pages := o.windows.Len()
	if c.Channels > 0 {
		return fmt.Sprintf("With first window %d, the video's %d pages do not fit: %s.",
			c.FirstWindow, pages, blame(o.windows.PageBound(o.channels) < pages))
	}
	goal, why := fmt.Sprint("First window ", c.FirstWindow), blame(o.windows.PageBound(MaxChannels) < pages)
	if c.MaxWait > 0 {
		goal = "A wait of " + c.wait()
	}
	if c.Tuners > 0 {
		why += " with so few tuners"
	}
	return fmt.Sprintf("%s is out of reach on any number of channels: %s.", goal, why)
}

// wait returns the goal's longest wait as a user would write it.
func (p *problem) wait() string {
	return strings.NewReplacer("h0m0s", "h", "m0s", "m").Replace(p.MaxWait.String())
}

// waitsTooLong reports, exactly, whether m slots are over the goal's longest wait
// when the video has the given pages.
func (p *problem) waitsTooLong(m, pages int64) bool {
	if p.Video.Slot() == nil {
		return pages < p.pagesForWait()
	}
	slots, _ := p.Video.Slots(p.MaxWait)
	return m > slots
}

func blame(bound bool) string {
	if bound {
		return "the page bound forbids it"
	}
	return "the page bound allows it, but the search fell short"
}

// lastWords returns the last answer of each entrant.
func (o outcome) lastWords() []Candidate {
	var last []Candidate
	for _, a := range o.entries[0].answers {
		last = slices.DeleteFunc(last, func(c Candidate) bool { return c.Strategy == a.Strategy })
		last = append(last, a.Candidate)
	}
	return last
}
