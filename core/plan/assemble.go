package plan

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/subchan/subchan/core/internal/contest"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/sizing"
)

// assemble makes an answer into a plan, and has it judged as a whole.
func assemble(q sizing.Question, a *sizing.Answer) (*Plan, error) {
	if a.Trees == nil {
		return nil, noLayout(a)
	}
	p := &Plan{
		Question: a.Unknown, Proof: a.Proof, Missed: a.Missed, Shortfall: a.Shortfall, Notes: a.Notes,
		SpareChannels: a.Channels - len(a.Trees), Figures: Figures{Bandwidth: a.Bandwidth},
	}
	p.state(q)
	p.Tuners = a.Tuners
	p.CoarseBuffers = a.CoarseBuffers
	if err := p.carry(q, a); err != nil {
		return nil, err
	}
	for i, round := range rounds(contest.RecordOf(a.Source).Best()) {
		p.Channels = append(p.Channels, Channel{Round: round, Tree: a.Trees[i]})
		if a.Listen != nil {
			p.Channels[i].Listen = &a.Listen[i]
		}
	}
	report, err := p.Evaluate()
	// A list in its own order that does not all fit is invalid, and the shortfall says so.
	if isPartial := p.KeepOrder && a.Miss == sizing.PagesLeftOut; err == nil && !isPartial {
		err = report.Err()
	}
	if err != nil {
		return nil, fmt.Errorf("the winning layouts fail together: %w", err)
	}
	if len(a.Listed) > 0 {
		p.PageBound = a.Problem.Windows.PageBound(a.Channels) // of the whole list, not of what fits
	}
	p.record(a)
	return p, nil
}

// carry sets what the plan carries, in the fields of the oldest format that can say it.
func (p *Plan) carry(q sizing.Question, a *sizing.Answer) error {
	first, pages := a.Items[0], a.Outcome.Pages
	p.Video = media.Video{PageDuration: a.PageDuration, PageSize: a.PageSize, ChannelRate: a.ChannelRate}
	p.FirstWindow = a.FirstWindows[0]
	if len(q.Items) > 0 || a.Transport != "" || first.Bitrate > 0 && !a.IsHarmonic() || first.Preload > 0 || a.LooksAhead() {
		return p.carryItems(a.Setup)
	}
	p.Video.Duration, p.Video.Parts = first.Duration, first.Parts
	if a.Problem.Windows.IsFinite() {
		p.VideoPages = pages
	}
	p.Listed, p.KeepOrder = slices.Clone(a.Listed), a.KeepOrder
	if !p.KeepOrder && pages < int64(len(p.Listed)) {
		// The plan is of the pages that fit, which are as long as they were.
		p.Video.Duration = p.Video.Duration / time.Duration(len(p.Listed)) * time.Duration(pages)
		p.Listed = p.Listed[:pages]
	}
	return nil
}

func (p *Plan) carryItems(s sizing.Setup) error {
	p.Items = make([]Item, len(s.Items))
	isPlain := s.Carrier().IsPlain()
	for i := range p.Items {
		it := &p.Items[i]
		it.Item = s.Items[i]
		it.Name = cmp.Or(it.Name, sizing.VideoName)
		it.FirstWindow = s.FirstWindows[i]
		if s.Lookahead != nil {
			it.Lookahead = s.Lookahead[i]
		}
		if isPlain { // whose pages hold only the parts
			it.Playlists = nil
		}
	}
	if isPlain {
		return nil
	}
	paging, err := s.Paging()
	if err != nil {
		return err
	}
	for i, at := range paging.Placed() {
		p.Items[i].Page, p.Items[i].PageOffset = at.Page, at.Offset
		p.Items[i].PageCopies, p.Items[i].PageStep = at.Copies, at.Step
	}
	if m := paging.Map(); m != nil {
		for i := range p.Items {
			p.Items[i].PageMap = m.Items[i]
		}
		p.Handover = m.Handover
	}
	return nil
}

// noLayout returns the error for an answer with no trees.
func noLayout(a *sizing.Answer) error {
	none := &NoLayoutError{Reason: a.Fault}
	if o := contest.RecordOf(a.Outcome); o != nil {
		none.Candidates = candidates(o.Last())
	}
	return none
}
