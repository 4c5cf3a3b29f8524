package plan

import (
	"math"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/internal/digits"
	"github.com/subchan/subchan/core/sizing"
)

// measureItems sets the figures of each item.
func (p *Plan) measureItems(paging *content.Paging, report *evaluate.Report) {
	if len(p.Items) == 0 {
		return
	}
	for i, usage := range paging.Usage(p.Trees(), report) {
		it, slots := &p.Items[i], usage.Gap
		if it.IsTitle() {
			slots = it.FirstWindow
		}
		it.Pages, it.UsedRate = usage.Pages, tidy(usage.Channels*paging.Rate())
		it.MaxWaitSeconds = p.SlotSeconds * float64(slots)
		if paging.Slot() != nil {
			it.MaxWaitSeconds = paging.Seconds(float64(slots))
		}
	}
}

// measureBuffers sets the buffers, and finds it a fault if one may outgrow the storage.
func (p *Plan) measureBuffers(paging *content.Paging, report *evaluate.Report) {
	var fullest float64
	pageBytes := p.PageBytes()
	for i, b := range paging.Buffers(p.Trees(), report, p.Policy, p.Unsynchronized) {
		if b.Bound == 0 {
			continue
		}
		share, bytes := digits.Round(b.Bound/b.Whole, 4, math.Ceil), math.Ceil(tidy(b.Bound*pageBytes))
		if p.BufferBoundShare, p.BufferBoundBytes = max(p.BufferBoundShare, share), max(p.BufferBoundBytes, bytes); len(p.Items) > 0 {
			p.Items[i].BufferBoundBytes = bytes
		}
		if b.Mean > fullest {
			fullest, p.BufferShare, p.BufferBytes = b.Mean, digits.Round(b.Mean/b.Whole, 3, math.Round), digits.Round(b.Mean*pageBytes, 3, math.Round)
		}
		if p.ReceiverStorage.Fill(b, pageBytes) > 1 && !p.missesGoal() {
			report.Reject("a receiver may have to hold %g%% of %s, but its storage is for %s",
				digits.Round(100*share, 4, math.Ceil), title(paging, i), p.ReceiverStorage)
		}
	}
}

func title(paging *content.Paging, item int) string {
	if len(paging.Items) == 1 {
		return "the video"
	}
	return paging.ItemName(item)
}

// setAccount divides the link among what it is spent on.
func (p *Plan) setAccount(setup sizing.Setup, paging *content.Paging) {
	if p.Transport == "" {
		return
	}
	var (
		costs   = paging.Costs()
		payload = setup.Rate() * float64(setup.PageSize) / float64(setup.WireBytes()) // bit/s for each unit of density
		density = paging.Windows.Density()
		bare    = setup.Need()
		headers = density * (setup.Rate() - payload)
		packing = (density-costs.Repair)*payload - bare
		link    = float64(p.Bandwidth)
		over    = func(part, whole float64) float64 { return math.Round(part/whole*1e6) / 1e6 }
	)
	p.TransportCost = TransportCost{Headers: over(headers, bare), Packing: over(packing, bare), Repair: over(costs.Repair*payload, bare)}
	p.Account = Account{
		Content: over(bare, link), Headers: over(headers, link), Padding: over(costs.Padding*payload, link),
		FileTables: over(max(0, packing-(costs.Padding+costs.Opening)*payload), link),
		Openings:   over(costs.Opening*payload, link), Repair: over(costs.Repair*payload, link),
		Unused: over(max(0, link-density*setup.Rate()), link),
	}
}

// tidy drops the last digits of x, which differ between processors.
func tidy(x float64) float64 { return digits.Round(x, 10, math.Round) }
