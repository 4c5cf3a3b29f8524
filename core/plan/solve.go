package plan

import (
	"context"
	"fmt"
	"slices"
	"time"
)

// solve answers the problem's question, and says how the answer falls short.
func (c *contest) solve(ctx context.Context) (*Plan, error) {
	var (
		o         outcome
		shortfall string
	)
	switch {
	case c.Channels == 0:
		o = c.fewestChannels(ctx, c.FirstWindow)
	case c.FirstWindow == 0:
		o = c.shortestWait(ctx, c.Channels)
	default:
		o = c.run(ctx, c.FirstWindow, c.Channels, true)
	}
	if c.isVideo() && !o.fits() && c.FirstWindow > 0 && o.channels > 0 {
		// Part of a video is no use, so the best to be had is a longer wait.
		shortfall = c.partialVideo(o)
		o = c.shortestWait(ctx, o.channels)
	}
	if o.fits() && o.windows.First() < c.FirstWindow {
		// What a heuristic found for tighter windows serves the given ones too.
		o.windows, shortfall = o.windows.WithFirst(c.FirstWindow), ""
	}
	if o.best().Pages == 0 || c.isVideo() && !o.fits() {
		return nil, &NoLayoutError{Candidates: o.lastWords()}
	}
	plan, err := c.assemble(o)
	if err != nil {
		return nil, err
	}
	if plan.Shortfall = shortfall; shortfall == "" {
		plan.Shortfall = c.shortfall(o, plan)
	}
	if c.Channels == 0 && plan.Shortfall == "" {
		plan.Notes = append(plan.Notes, "The goal was the fewest channels; the same number may allow a shorter wait.")
	}
	return plan, nil
}

// assemble makes the winning entry into a plan, and has it judged as a whole.
func (c *contest) assemble(o outcome) (*Plan, error) {
	best := o.best()
	plan := &Plan{
		Format: Format, Policy: c.Policy, FirstWindow: o.windows.First(), Notes: slices.Clone(c.notes),
		Unsynchronized: c.Unsynchronized, Tuners: c.Tuners, Video: c.Video,
		Channels: best.channels, SpareChannels: o.channels - len(best.channels),
	}
	if o.windows.IsFinite() {
		plan.VideoPages = best.Pages
	}
	if len(c.Windows) > 0 {
		// The plan is of the pages that fit, which are as long as they were.
		plan.Listed = slices.Clone(c.Windows[:best.Pages])
		if !o.fits() {
			plan.Video.Duration = plan.Video.Duration / time.Duration(len(c.Windows)) * time.Duration(best.Pages)
		}
	}
	report, err := plan.Evaluate()
	if err == nil {
		err = report.Err()
	}
	if err != nil {
		return nil, fmt.Errorf("the winning layouts fail together: %w", err)
	}
	plan.PageBound = o.windows.PageBound(o.channels) // of the whole list, not of what fits

	for i := range plan.Channels {
		ch := &plan.Channels[i]
		if best.Whole {
			ch.Candidates = []Candidate{{Strategy: ch.Strategy, Pages: ch.Pages, Proven: ch.Proven}}
		}
		if len(c.Windows) > 0 && !o.fits() {
			ch.Proven = o.final()
		}
	}
	if len(o.entries) > 1 {
		for _, e := range o.entries {
			plan.Entries = append(plan.Entries, e.Entry)
		}
		plan.Entries[o.winner].Winner = true
	}
	if o.winner > 0 {
		for _, ch := range o.entries[0].channels {
			plan.Rounds = append(plan.Rounds, ch.Round)
		}
	}
	return plan, nil
}

// final reports whether no schedule at all holds more pages than o's winner.
func (o outcome) final() bool {
	pages := o.best().Pages
	for _, e := range o.entries {
		if (e.Whole || o.channels == 1) && slices.ContainsFunc(e.answers, func(a answer) bool { return a.final && a.Pages == pages }) {
			return true
		}
	}
	return pages == o.windows.PageBound(o.channels)
}

// measureReference meets the goal with the reference alone. It returns nil if
// that is what the plan did, or if the reference gives no plan in time.
func (c *contest) measureReference(ctx context.Context) *Reference {
	if len(c.reference) == 0 || slices.Equal(labels(c.entrants), labels(c.reference)) && len(c.perChannel) == 0 {
		return nil
	}
	alone := c.among(c.reference)
	alone.perChannel = nil
	plan, err := alone.solve(ctx)
	if err != nil || ctx.Err() != nil {
		return nil
	}
	return &Reference{
		Strategy: c.reference[0].Label, Channels: len(plan.Channels),
		FirstWindow: plan.FirstWindow, Pages: plan.Pages, MaxWaitSeconds: plan.MaxWaitSeconds,
	}
}
