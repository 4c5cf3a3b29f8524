package plan

import (
	"cmp"
	"math"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/sizing"
)

// Evaluate judges the plan by its trees, and sets its figures, its channels' and its
// items' to what it finds. A plan that fails gives a report with faults; an error means
// that it cannot be judged. A plan built by hand needs only its trees and windows.
func (p *Plan) Evaluate() (*evaluate.Report, error) {
	p.Format, p.Policy = max(p.Format, p.oldestFormat()), cmp.Or(p.Policy, policy.FixedDelay)
	if err := p.validate(); err != nil {
		return nil, err
	}
	setup, err := p.Setup()
	if err != nil {
		return nil, err
	}
	paging, err := setup.Paging()
	if err != nil {
		return nil, err
	}
	receiver := evaluate.Receiver{Unsynchronized: p.Unsynchronized, Tuners: setup.Tuners}
	for _, c := range p.Channels {
		if c.Listen != nil {
			receiver.Listen = append(receiver.Listen, *c.Listen)
		}
	}
	report, err := paging.Judge(p.Trees(), receiver)
	if err != nil {
		return nil, err
	}
	for i := range p.Items {
		it := &p.Items[i]
		it.Pages, it.MaxWaitSeconds, it.UsedRate, it.BufferBoundBytes = 0, 0, 0, 0
		if it.MaxWait > 0 && !p.missesGoal() && setup.Slot() != nil && it.FirstWindow > setup.Slots(it.MaxWait) {
			report.Reject("viewers of %s wait %s, but its max_wait is %s",
				setup.ItemName(i), sizing.Above(setup.Seconds(float64(it.FirstWindow))), sizing.Above(it.MaxWait.Seconds()))
		}
	}
	for i, found := range report.Channels {
		c := &p.Channels[i]
		c.Pages, c.FirstPage, c.LastPage = found.Pages, found.First, found.Last
		c.Degree, c.Depth = c.Tree.Degree(), found.Depth
		if 1 <= found.First && found.First <= paging.Windows.Len() {
			c.FirstWindow = paging.Window(found.First) - found.Listen.Start
		}
		if setup.Tuners > 0 && c.Listen == nil {
			c.Listen = &found.Listen
		}
	}
	p.Tuners = setup.Tuners
	p.Figures = Figures{
		Pages:      report.Pages,
		PageBound:  paging.Windows.PageBound(setup.Channels),
		Waste:      math.Round(report.Waste*1e9) / 1e9, // the last digits differ between processors
		NeedsClock: report.NeedsClock || p.Policy == policy.FixedStart,
		Bandwidth:  setup.Bandwidth,
		UsedRate:   tidy(report.Used * setup.Rate()),
	}
	if p.KeepOrder { // the pages that fit need not be the first
		p.Pages = 0
		for _, g := range report.Gaps {
			p.Pages += g.Last - g.First + 1
		}
	}
	if p.Pages > 0 {
		p.setWaits(setup, paging)
		p.measureItems(paging, report)
		p.measureBuffers(paging, report)
		p.setAccount(setup, paging)
	}
	return report, nil
}

func (p *Plan) setWaits(setup sizing.Setup, paging *content.Paging) {
	pages := p.Pages
	if paging.Windows.IsFinite() {
		pages = paging.Windows.Len()
	}
	if p.SlotSeconds = setup.Time(1, pages); p.SlotSeconds == 0 {
		return
	}
	p.BoundWaitSeconds, p.FloorWaitSeconds = setup.BoundWait(p.Pages), tidy(setup.Floor())
	var sum, weights float64
	for i, it := range setup.Items {
		if !it.HasPeriod() {
			longest, mean := p.Policy.Wait(setup.FirstWindows[i])
			p.MaxWaitSeconds = max(p.MaxWaitSeconds, setup.Time(longest, pages))
			sum, weights = sum+sizing.Weight(it)*setup.Time(mean, pages), weights+sizing.Weight(it)
		}
	}
	if weights > 0 {
		p.MeanWaitSeconds = sum / weights
	}
}

// missesGoal reports whether the plan says that it missed its goal. It is then still a
// broadcast, and is not held to the limits that it missed.
func (p *Plan) missesGoal() bool { return p.Shortfall != "" }
