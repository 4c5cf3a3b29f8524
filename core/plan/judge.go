package plan

import (
	"cmp"
	"math"
	"slices"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/sizing"
)

// Judge judges the plan by its trees. It sets the plan's figures, its channels' and its items'
// to what it finds, and lists those that were stated otherwise. A plan that fails gives a
// verdict with a fault; an error means that it cannot be judged. A plan built by hand needs only
// its trees and windows.
func (p *Plan) Judge() (*Verdict, error) {
	p.dropOlderFigures()
	p.Format = max(p.Format, p.oldestFormat())
	p.Policy = cmp.Or(p.Policy, policy.FixedDelay)
	if err := p.validate(); err != nil {
		return nil, err
	}
	j := judge{p, new(Verdict)}
	judgeAll := j.session
	if p.Service {
		judgeAll = j.service
	}
	if err := judgeAll(); err != nil {
		return nil, err
	}
	p.zeros = nil
	return j.Verdict, nil
}

// Evaluate is Judge, but says nothing of the figures that the plan stated.
func (p *Plan) Evaluate() (*evaluate.Report, error) {
	v, err := p.Judge()
	if err != nil {
		return nil, err
	}
	return v.Report, nil
}

// session judges a plan whose items share its channels.
func (j judge) session() error {
	p := j.plan
	setup, err := p.Setup()
	if err != nil {
		return err
	}
	var listen []evaluate.Interval
	for _, c := range p.Channels {
		if c.Listen != nil {
			listen = append(listen, *c.Listen)
		}
	}
	v, err := setup.Judge(p.Trees(), listen)
	if err != nil {
		return err
	}
	j.Report = v.Report
	j.Paging = v.Paging
	j.Broken = v.Broken

	setup.Bandwidth = p.link(&setup)
	restate(j, Figure{Key: "tuners"}, &p.Tuners, setup.Tuners)
	if len(p.Items) > 0 {
		restate(j, Figure{Key: "first_window"}, &p.FirstWindow, firstWindow(&setup, v.Paging.Demand))
	} else if len(p.Listed) > 0 {
		restate(j, Figure{Key: "first_window"}, &p.FirstWindow, slices.Min(p.Listed))
	}
	if windows := v.Paging.Windows; p.VideoPages > 0 && windows.IsFinite() {
		restate(j, Figure{Key: "video_pages"}, &p.VideoPages, windows.Len())
	}
	figures := measure(&setup, v, p.Policy)
	if p.misses(sizing.Windows) && p.PageBound > figures.PageBound { // it is then of the whole list, which the plan does not hold
		figures.PageBound = p.PageBound
	}
	j.restateFigures(figures)
	j.restateChannels(&setup)
	j.checkDepth()
	j.restateItems(&setup, v)
	j.weighProofs(&setup)
	return nil
}

// link returns the bandwidth that a plan may state. That is its own if the channels fit in it and
// leave no room for one more, and else just theirs.
func (p *Plan) link(s *sizing.Setup) int64 {
	channels := int64(math.Ceil(float64(s.Channels) * s.Rate()))
	spare := s.Rate()
	switch {
	case p.Question == "" || s.Channels == MaxChannels || s.HasMinGap() && p.Question != sizing.LeastBandwidth: // whose slots may be those of a much slower link
		spare = math.Inf(1)
	case p.Question == sizing.LeastBandwidth && s.ReceiverBandwidth == 0:
		spare = float64(s.Channels)
	}
	if float64(s.Bandwidth-channels) > spare {
		return channels
	}
	return s.Bandwidth
}

func (j judge) restateChannels(s *sizing.Setup) {
	for i, found := range j.Report.Channels {
		c := &j.plan.Channels[i]
		at := func(key string) Figure { return Figure{Channel: i + 1, Key: key} }
		restate(j, at("pages"), &c.Pages, found.Pages)
		restate(j, at("first_page"), &c.FirstPage, found.First)
		restate(j, at("last_page"), &c.LastPage, found.Last)
		restate(j, at("degree"), &c.Degree, c.Tree.Degree())
		restate(j, at("depth"), &c.Depth, found.Depth)
		if 1 <= found.First && found.First <= j.Paging.Windows.Len() {
			restate(j, at("first_window"), &c.FirstWindow, j.Paging.Window(found.First)-found.Listen.Start)
		}
		if s.Tuners > 0 && c.Listen == nil {
			c.Listen = &found.Listen
		}
	}
}

func (j judge) restateItems(s *sizing.Setup, v *sizing.Verdict) {
	p := j.plan
	if len(p.Items) == 0 {
		return
	}
	slot := s.Seconds(1)
	for i, usage := range j.Paging.Usage(p.Trees(), j.Report) {
		it := &p.Items[i]
		slots := usage.Gap
		if it.IsTitle() {
			slots = it.FirstWindow
		}
		wait := p.SlotSeconds * float64(slots)
		if slot > 0 {
			wait = s.Seconds(float64(slots))
		}
		at := func(key string) Figure { return Figure{Item: cmp.Or(it.Name, sizing.VideoName), Key: key} }
		restate(j, at("pages"), &it.Pages, usage.Pages)
		restate(j, at("used_bps"), &it.UsedRate, tidy(usage.Channels*s.Rate()))
		restate(j, at("max_wait_seconds"), &it.MaxWaitSeconds, wait)
		restate(j, at("buffer_bound_bytes"), &it.BufferBoundBytes, boundBytes(v, i))
	}
}

// weighProofs lists as claims the proofs that do not follow from the page bound.
func (j judge) weighProofs(s *sizing.Setup) {
	p := j.plan
	var isShown bool
	switch p.Question {
	case sizing.MostPages:
		isShown = p.Pages == p.PageBound
	case sizing.ShortestWait:
		isShown = p.BoundWaitSeconds > 0 && p.MaxWaitSeconds <= p.BoundWaitSeconds
	case sizing.FewestChannels:
		isSoonest := len(p.Listed) > 0 || p.BoundWaitSeconds > 0 && p.MaxWaitSeconds <= p.BoundWaitSeconds
		isShown = isSoonest && j.Paging.Windows.ChannelBound(MaxChannels) == s.Channels
	}
	if isShown {
		return
	}
	if p.Proof != "" {
		j.Claims = append(j.Claims, Figure{Key: "proof", Stated: p.Proof})
	}
	for i, c := range p.Channels {
		if c.Proven {
			j.Claims = append(j.Claims, Figure{Channel: i + 1, Key: "proven", Stated: true})
		}
	}
}
