package plan

import (
	"math"

	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/window"
)

// measure returns the figures of the layouts that a verdict is of.
func measure(s *sizing.Setup, v *sizing.Verdict, start policy.Policy) Figures {
	f := Figures{
		Pages:      v.Report.Pages,
		PageBound:  v.Paging.Windows.PageBound(s.Channels),
		Waste:      math.Round(v.Report.Waste*1e9) / 1e9, // the last digits differ between processors
		NeedsClock: v.Report.NeedsClock || start == policy.FixedStart,
		Bandwidth:  s.Bandwidth,
		UsedRate:   tidy(v.Report.Used * s.Rate()),
	}
	if s.KeepOrder { // the pages that fit need not be the first
		f.Pages = 0
		for _, g := range v.Report.Gaps {
			f.Pages += g.Last - g.First + 1
		}
	}
	if f.Pages == 0 {
		return f
	}
	f.setWaits(s, v.Paging.Windows, start)
	f.setBuffers(v)
	if s.WireBytes() > s.PageBytes() {
		f.setAccount(s, v)
	}
	return f
}

// firstWindow returns the first item's wait in slots or, if that is no title, the first window
// that strategies were given.
func firstWindow(s *sizing.Setup, demand window.Sequence) int64 {
	if s.Items[0].IsTitle() {
		return s.FirstWindows[0]
	}
	return demand.First()
}

func (f *Figures) setWaits(s *sizing.Setup, windows window.Sequence, start policy.Policy) {
	pages := f.Pages
	if windows.IsFinite() {
		pages = windows.Len()
	}
	f.SlotSeconds = s.Time(1, pages)
	if f.SlotSeconds == 0 {
		return
	}
	f.BoundWaitSeconds = s.BoundWait(f.Pages)
	f.FloorWaitSeconds = tidy(s.Floor())
	var waits weightedWaits
	for i := range s.Items {
		if it := &s.Items[i]; it.Every == 0 {
			longest, mean := start.Wait(s.FirstWindows[i])
			waits.add(s.Time(longest, pages), s.Time(mean, pages), sizing.Weight(*it))
		}
	}
	f.MaxWaitSeconds, f.MeanWaitSeconds = waits.longest, waits.mean()
}

// weightedWaits sums up the waits of several titles.
type weightedWaits struct{ longest, sum, weights float64 }

func (w *weightedWaits) add(longest, mean, weight float64) {
	w.longest = max(w.longest, longest)
	w.sum += weight * mean
	w.weights += weight
}

func (w *weightedWaits) mean() float64 {
	if w.weights == 0 {
		return 0
	}
	return w.sum / w.weights
}

func (f *Figures) setBuffers(v *sizing.Verdict) {
	var fullest float64
	for i, b := range v.Buffers {
		if b.Bound == 0 {
			continue
		}
		f.BufferBoundShare = max(f.BufferBoundShare, digits.Round(b.Bound/b.Whole, 4, math.Ceil))
		f.BufferBoundBytes = max(f.BufferBoundBytes, boundBytes(v, i))
		if b.Mean > fullest {
			fullest = b.Mean
			f.BufferShare = digits.Round(b.Mean/b.Whole, 3, math.Round)
			f.BufferBytes = digits.Round(b.Mean*v.PageBytes, 3, math.Round)
		}
	}
}

// boundBytes returns the most that a viewer holds of an item.
func boundBytes(v *sizing.Verdict, item int) float64 {
	return math.Ceil(tidy(v.Buffers[item].Bound * v.PageBytes))
}

// setAccount divides a link that carries packets among what it is spent on.
func (f *Figures) setAccount(s *sizing.Setup, v *sizing.Verdict) {
	var (
		costs   = v.Paging.Costs()
		payload = s.Rate() * float64(s.PageSize) / float64(s.WireBytes()) // bit/s for each unit of density
		density = v.Paging.Windows.Density()
		bare    = s.Need()
		headers = density * (s.Rate() - payload)
		packing = (density-costs.Repair)*payload - bare
		link    = float64(f.Bandwidth)
		over    = func(part, whole float64) float64 { return math.Round(part/whole*1e6) / 1e6 }
	)
	padding := max(0, packing)
	if s.HasFileTables() {
		padding = costs.Padding * payload
	}
	f.TransportCost = TransportCost{Headers: over(headers, bare), Packing: over(packing, bare), Repair: over(costs.Repair*payload, bare)}
	f.Account = Account{
		Content:    over(bare, link),
		Headers:    over(headers, link),
		FileTables: over(max(0, packing-padding-costs.Opening*payload), link),
		Padding:    over(padding, link),
		Openings:   over(costs.Opening*payload, link),
		Repair:     over(costs.Repair*payload, link),
		Unused:     over(max(0, link-density*s.Rate()), link),
	}
}

// tidy drops the last digits of x, which differ between processors.
func tidy(x float64) float64 { return digits.Round(x, 10, math.Round) }
