package plan

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/sizing"
)

// assemble makes an answer into a plan, and has it judged as a whole.
func assemble(q sizing.Question, a *sizing.Answer) (*Plan, error) {
	if a.Trees == nil {
		return nil, noLayout(a)
	}
	p := &Plan{
		Policy: q.Receiver.Policy, Question: a.Unknown, Proof: a.Proof, Shortfall: a.Shortfall, Notes: a.Notes,
		Unsynchronized: q.Link.Unsynchronized, Tuners: a.Tuners, ReceiverBandwidth: a.ReceiverBandwidth, SpareChannels: a.Channels - len(a.Trees),
		Spare: a.Spare, Transport: a.Transport, Loss: a.Loss, Figures: Figures{Bandwidth: a.Bandwidth},
		Outage: a.Outage, ReceiverStorage: q.Receiver.Storage, ReceiverKind: a.Receiver, LeaveTime: a.LeaveTime, Whole: a.Whole,
	}
	if err := p.carry(q, a); err != nil {
		return nil, err
	}
	for i, round := range rounds(recordOf(a.Source).Best()) {
		p.Channels = append(p.Channels, Channel{Round: round, Tree: a.Trees[i]})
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
	if p.FirstWindow = a.FirstWindows[0]; !first.IsTitle() {
		p.FirstWindow = a.Problem.Windows.First()
	}
	if len(q.Items) > 0 || a.Transport != "" || first.Bitrate > 0 && !a.IsHarmonic() || first.Preload > 0 || a.LooksAhead() {
		return p.carryItems(a.Setup)
	}
	p.Video.Duration, p.Video.Parts = first.Duration, first.Parts
	if a.Problem.Windows.IsFinite() {
		p.VideoPages = pages
	}
	if p.Listed, p.KeepOrder = slices.Clone(a.Listed), a.KeepOrder; !p.KeepOrder && pages < int64(len(p.Listed)) {
		// The plan is of the pages that fit, which are as long as they were.
		p.Video.Duration = p.Video.Duration / time.Duration(len(p.Listed)) * time.Duration(pages)
		p.Listed = p.Listed[:pages]
	}
	return nil
}

func (p *Plan) carryItems(s sizing.Setup) error {
	for i, it := range s.Items {
		if it.Name = cmp.Or(it.Name, sizing.VideoName); s.Transport == "" {
			it.Playlists = nil
		}
		if p.Items = append(p.Items, Item{Item: it, FirstWindow: s.FirstWindows[i]}); s.LooksAhead() {
			p.Items[i].Lookahead = s.Lookahead[i]
		}
	}
	if s.Transport == "" && !s.Whole {
		return nil
	}
	paging, err := s.Paging()
	if err != nil {
		return err
	}
	for i, at := range paging.Placed() {
		p.Items[i].Page, p.Items[i].PageOffset = at.Page, at.Offset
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
	if o := recordOf(a.Outcome); o != nil {
		none.Candidates = candidates(o.Last())
	}
	return none
}
