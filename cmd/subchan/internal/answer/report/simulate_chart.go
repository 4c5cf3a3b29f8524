package report

import (
	"fmt"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/chart"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/sizing"
)

// Chart returns the largest buffer over time, the items, and the viewings on time under loss.
func (r *Replay) Chart() (chart.Chart, error) {
	c := chart.Chart{Title: render.Clean(r.headline())}
	if r.paging.HasTitle() {
		c.Panels = append(c.Panels, r.bufferPanel())
	}
	if !r.paging.IsSingle() {
		listed := r.listed()
		c.Panels = append(c.Panels, r.itemPanels(listed)...)
		if len(listed) < len(r.plan.Items) {
			c.Notes = append(c.Notes, fmt.Sprintf("Of the %d items, the chart shows those that fail and those that take most of the link.", len(r.plan.Items)))
		}
	}
	if random, bursty := r.Result.Random, r.Result.Bursty; random != nil {
		c.Panels = append(c.Panels, chart.Panel{X: chart.Axis{Label: "viewings on time with " + r.loss() + " of packets lost (%)"}, Bars: []chart.Bar{
			{Name: lossModel(random), Value: 100 * random.OnTime, Caption: render.Percent(random.OnTime)},
			{Name: lossModel(bursty), Value: 100 * bursty.OnTime, Caption: render.Percent(bursty.OnTime)},
		}})
	}
	return c, nil
}

func (r *Replay) bufferPanel() chart.Panel {
	trace := r.Result.Buffer
	end := trace[len(trace)-1].Time
	x, perSlot := chart.Axis{Label: "time since arrival (slots)", Zero: true}, 1.0
	if length := r.seconds(end); length > 600 {
		x.Label, perSlot = "time since arrival (minutes)", r.seconds(1)/60
	} else if length > 0 {
		x.Label, perSlot = "time since arrival (seconds)", r.seconds(1)
	}
	y, perPage := chart.Axis{Label: "buffer (pages)", Zero: true}, 1.0
	if size := r.plan.PageBytes(); size > 0 {
		y.Label = "buffer (MB)"
		perPage = size / 1e6
	}
	held := chart.Series{Name: "the largest buffer", Colour: 1}
	for _, level := range trace {
		held.Add(level.Time*perSlot, level.Pages*perPage)
	}
	peak := chart.Series{Name: "peak, " + render.Clean(r.bufferOfTitle()), Style: chart.Dashed}
	peak.Add(0, r.Result.PeakBuffer*perPage)
	peak.Add(end*perSlot, r.Result.PeakBuffer*perPage)
	return chart.Panel{X: x, Y: y, Series: []chart.Series{held, peak}}
}

// itemPanels returns how near items come to their deadlines, and their shares of the link.
func (r *Replay) itemPanels(listed []int) []chart.Panel {
	const failing = 2 // a colour
	times := chart.Panel{X: chart.Axis{Label: "longest gap or wait seen (% of the deadline)"}}
	shares := chart.Panel{X: chart.Axis{Label: "share of the link (%)"}}
	for _, i := range listed {
		it, seen := r.seenItem(i), r.Result.Items[i]
		bar, longest := chart.Bar{Name: render.Clean(it.Name)}, max(it.MaxWait, it.LongestGap)
		if seen.Late > 0 || seen.Overdue || seen.Crowded {
			bar.Colour = failing
		}
		bar.Value = 100 * it.Share
		bar.Caption = render.Rate(it.UsedRate)
		if it.Deadline == 0 {
			bar.Caption += ", wait " + sizing.Above(longest)
		}
		shares.Bars = append(shares.Bars, bar)
		if it.Deadline > 0 {
			bar.Value, bar.Caption = min(100, 100*longest/it.Deadline), sizing.Above(longest)+" of "+sizing.Above(it.Deadline)
			times.Bars = append(times.Bars, bar)
		}
	}
	if times.Bars == nil {
		return []chart.Panel{shares}
	}
	return []chart.Panel{times, shares}
}
