// Package report is what plan, verify, schedule and simulate say about a plan, in
// files named after those commands. Those named "describe" serve several.
package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
)

// sessionView shows a plan whose items share its channels.
type sessionView struct {
	*plan.Plan
	setup sizing.Setup
}

func newSessionView(p *plan.Plan) sessionView { return sessionView{p, setupOf(p)} }

// Document returns the answer, its figures, each channel's winner, and the items.
func (v sessionView) Document() *render.Document {
	p, s := v.Plan, v.setup
	d := &render.Document{Answer: headline(p, s)}
	if len(p.Missed) > 0 {
		d.Answer = p.Shortfall
		for _, advice := range p.Advice {
			d.Line("%s", advice)
		}
		d.Line("Here is %s.", Fallback(p))
		d.Line("%s.", headline(p, s))
	}
	describe(d, p, s)
	for _, line := range slices.Concat([]string{proof(p, s), gain(p)}, claims(p), p.Notes) {
		if line != "" {
			d.Line("%s", line)
		}
	}
	channels(d, p, s, func(i int) (string, any) { return "strategy", render.Words(p.Channels[i].Strategy) })
	if !s.IsSingle() {
		items(d, p, s)
	}
	return d
}

// Fallback returns what to call a plan that missed its goal.
func Fallback(p *plan.Plan) string {
	if slices.Contains(p.Missed, sizing.ReceiverStorage) {
		return "a plan that needs more than the receiver's storage"
	}
	return "the best plan that was found"
}

func (v sessionView) Detail(d *render.Document, detail Detail) {
	if detail.Standings {
		v.standings(d, detail.Declined)
	}
	if detail.Explain {
		v.explain(d)
	}
	if detail.Trees != nil {
		v.trees(d, detail.Trees)
	}
}

func (v sessionView) Headline() []string {
	p, s := v.Plan, v.setup
	return slices.DeleteFunc([]string{headline(p, s) + ".", floor(p, s)}, func(line string) bool { return line == "" })
}

// proof says what is proven of the question that was asked, if anything is.
func proof(p *plan.Plan, s sizing.Setup) string {
	var claim string
	switch where := onLink(p, s); {
	case len(p.Listed) > 0 && p.Question == sizing.FewestChannels:
		return fewerChannels(p, s)
	case p.Proof == "" || len(p.Listed) > 0:
		return ""
	case p.Question == sizing.MostPages:
		claim = fmt.Sprintf("holds more pages %s at first window %d", where, p.FirstWindow)
	case p.Question == sizing.ShortestWait:
		claim = fmt.Sprintf("waits fewer slots %s with these pages", where)
	case p.Question == sizing.FewestChannels:
		claim = "meets the goal on fewer channels with these pages"
	default:
		claim = fmt.Sprintf("meets these deadlines on less than %s with %s of %s pages",
			sizing.Rate(p.Bandwidth), digits.Count(s.Channels, "channel"), render.Size(float64(s.PageBytes())))
	}
	names := []string{p.Channels[0].Strategy}
	for _, c := range slices.Concat(p.Standings, p.Channels[0].Candidates) {
		if !slices.Contains(names, c.Strategy) {
			names = append(names, c.Strategy)
		}
	}
	family := "no layout in the family of " + strings.Join(names, " or ")
	if p.MaxDepth > 0 {
		family = fmt.Sprintf("no layout of depth %d or less, in the family of %s,", p.MaxDepth, strings.Join(names, " or "))
	}
	switch p.Proof {
	case sizing.Proven:
		return fmt.Sprintf("It is proven that no schedule %s.", claim)
	case sizing.ProvenInFamily:
		return fmt.Sprintf("It is proven that %s %s.", family, claim)
	}
	return fmt.Sprintf("A plugin claims, unchecked, that %s %s.", family, claim)
}

// fewerChannels says what is known of a list on fewer channels than its plan has.
func fewerChannels(p *plan.Plan, s sizing.Setup) string {
	if len(p.Missed) > 0 || s.Channels == 1 {
		return ""
	}
	windows, _ := p.Windows() // which a plan that has been judged has
	fewer, least := digits.Count(s.Channels-1, "channel"), windows.ChannelBound(plan.MaxChannels)
	switch {
	case least == s.Channels:
		return fmt.Sprintf("Fewer channels are proven impossible: the list's density is more than %d.", least-1)
	case p.Proof == sizing.Proven:
		return fmt.Sprintf("Fewer channels are proven impossible: a complete search finds no schedule on %s.", fewer)
	}
	return fmt.Sprintf("Whether fewer channels would do is undecided: no schedule was found on %s, but the list's density allows as few as %d.", fewer, least)
}

// claims says which winners call their own layouts the best.
func claims(p *plan.Plan) (lines []string) {
	for _, ch := range p.Channels {
		if p.Proof == "" && p.Question == sizing.MostPages &&
			slices.ContainsFunc(ch.Candidates, func(c plan.Candidate) bool { return c.Claimed && c.Strategy == ch.Strategy }) {
			lines = append(lines, ch.Strategy+" claims that no layout which it can make holds more pages on a channel that it won. That is not checked.")
		}
	}
	slices.Sort(lines)
	return slices.Compact(lines)
}

// gain compares the plan with the reference strategy's.
func gain(p *plan.Plan) string {
	r := p.Reference
	if r == nil || p.FirstWindow == 0 && r.Bandwidth == 0 && (r.Channels == len(p.Channels) || p.Question == sizing.ShortestWait) {
		return ""
	}
	gives := digits.Count(r.Pages, "page")
	switch {
	case r.MaxWaitSeconds > 0:
		gives = "a wait of " + sizing.Above(r.MaxWaitSeconds)
	case r.FirstWindow == 0:
		gives = "no wait"
	case r.Pages == p.Pages:
		gives = fmt.Sprint("first window ", r.FirstWindow)
	}
	shorter := 1 - float64(p.FirstWindow)*float64(r.Pages)/(float64(r.FirstWindow)*float64(p.Pages))
	if r.MaxWaitSeconds > 0 && p.MaxWaitSeconds > 0 {
		shorter = render.Tidy(1 - p.MaxWaitSeconds/r.MaxWaitSeconds)
	}
	lead := fmt.Sprintf("Flat subchannels (%s) ", r.Strategy)
	switch {
	case r.Bandwidth > 0 && r.Bandwidth != p.Bandwidth:
		return lead + fmt.Sprintf("need %s with these pages.", sizing.Rate(r.Bandwidth))
	case r.Channels != len(p.Channels):
		return lead + fmt.Sprintf("give %s on %s.", gives, digits.Count(r.Channels, "channel"))
	case r.Pages != p.Pages && (len(p.Listed) > 0 || p.Video.Slot() != nil && p.VideoPages == 0 && len(p.Items) == 0): // the wait is the same
		return lead + fmt.Sprintf("fit %s.", digits.Count(r.Pages, "page"))
	case shorter == 0 || r.Bandwidth > 0:
		return lead + "do as well."
	case shorter > 0:
		return lead + fmt.Sprintf("give %s; this plan's wait is %s shorter.", gives, render.Percent(shorter))
	}
	return lead + fmt.Sprintf("give %s; this plan's wait is %s longer.", gives, render.Percent(-shorter))
}

// standings adds what each strategy makes alone of the plan's windows. Those that declined
// are left out unless all are wanted.
func (v sessionView) standings(d *render.Document, all bool) {
	p, s := v.Plan, v.setup
	standings := slices.Clone(p.Standings)
	if !all {
		standings = slices.DeleteFunc(standings, func(c plan.Candidate) bool { return c.Pages == 0 && c.Declined != "" && !c.Refused })
	}
	if len(standings) == 0 {
		return
	}
	// A video that is cut into as many pages as fit has a wait for each count.
	timed, goal := false, int64(0)
	if p.VideoPages == 0 && len(p.Items) == 0 {
		d.Heading("Each strategy alone, at first window %d", p.FirstWindow)
		timed = p.Video.Slot() == nil && p.Video.Duration > 0
	} else {
		d.Heading("How far each strategy gets alone, with the same deadlines")
		goal = p.Pages
	}
	// To a strategy, pages that must be spread evenly are one.
	spaced := s.HasMinGap() || s.Outage > 0 || s.LooksAhead()
	if spaced {
		paging, _ := s.Paging() // which a plan that has been judged has
		goal = paging.Demand.Len()
	}
	if slices.Contains(p.Missed, sizing.Windows) { // the plan holds only part of its list
		goal = 0
	}
	t := d.Table("strategy", "pages", "wait", "share fitted", "")
	for _, c := range standings {
		var wait, share, remark string
		if timed && c.Pages > 0 {
			wait = sizing.Above(s.Time(float64(p.FirstWindow), c.Pages))
		}
		if goal > 0 && c.Pages > 0 {
			share = render.Percent(float64(c.Pages) / float64(goal))
		}
		switch {
		case c.Error != "":
			remark = "failed"
		case c.Refused:
			wait, remark = "", "a layout was refused"
		case c.Declined != "" && c.Pages > 0:
			wait, remark = "", "declined later channels"
		case c.Declined != "":
			remark = "declined"
		}
		pages := render.OrDash(render.OrNil(c.Pages))
		if spaced {
			pages = ""
		}
		t.Row(render.Words(c.Strategy), pages, wait, share, render.Words(remark))
	}
	t.DropEmpty()
}

// WriteCSV writes one row for each channel or, for several items, one for each of those.
func (v sessionView) WriteCSV(w io.Writer) error {
	p := v.Plan
	if !v.setup.IsSingle() {
		return itemsCSV(w, p)
	}
	records := render.NewRecords(w, render.CSV,
		"channel", "strategy", "pages", "first_page", "last_page", "first_window", "depth", "proven", "start_slot", "stop_slot", "tree")
	for i, c := range p.Channels {
		var start, stop any
		if c.Listen != nil {
			start, stop = c.Listen.Start, c.Listen.Stop
		}
		if err := records.Write(i+1, c.Strategy, c.Pages, c.FirstPage, c.LastPage, c.FirstWindow, c.Depth, c.Proven, start, stop, c.Tree.String()); err != nil {
			return err
		}
	}
	return records.Close()
}
