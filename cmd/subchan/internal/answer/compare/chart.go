package compare

import (
	"fmt"
	"slices"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/chart"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
)

// longestBar is how many times the least cost a bar can show.
const longestBar = 10

// timeSteps are the seconds that an axis of waits may mark.
var timeSteps = []float64{1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1, 0.3, 1, 3, 10, 30, 60, 180, 600, 1800, 3600, 7200, 21600, 86400, 864000}

// Chart plots against the first window if there are several, on the most channels;
// otherwise against the channels; otherwise as bars. Its notes name whatever it
// leaves out.
func (s *Summary) Chart() chart.Chart {
	var c chart.Chart
	switch {
	case len(s.FirstWindows) > 1:
		c = s.againstWindows()
	case len(s.ChannelCounts) > 1:
		c = s.againstChannels()
	default:
		c = s.bars()
	}
	if s.lastRow().Bound > 0 {
		c.Notes = slices.Insert(c.Notes, 0, s.measure.condition(s.lastRow()))
	}
	c.Notes = append(c.Notes, s.InTurnNotes()...)
	if s.Over.Folds() {
		c.Notes = append(c.Notes, s.Over.Note("A band or a black line goes from the worst run to the best."))
	}
	for i, note := range c.Notes {
		c.Notes[i] = render.Clean(note)
	}
	return c
}

func (s *Summary) bars() chart.Chart {
	m := s.measure
	row := s.lastRow()
	c := chart.Chart{Title: render.Capital(m.name) + " " + s.scope(0)}
	longest := row.Goal()
	label := m.name + " (% of the " + row.goalName() + ")"
	if m.isCost && s.HasPlan() {
		// One very poor plan must not shrink all the other bars to nothing.
		best := row.Cells[row.Winners()[0]].Figure
		cut := []string(nil)
		for i, cell := range row.Cells {
			if cell.Figure > longestBar*best {
				cut = append(cut, s.named[i].name)
			} else {
				_, worst := cell.Ends()
				longest = max(longest, min(worst, longestBar*best))
			}
		}
		label = fmt.Sprintf("%s (%% of %s; less is better)", m.name, m.format(longest))
		if cut != nil {
			c.Notes = append(c.Notes, "Off the scale: "+strings.Join(cut, ", ")+".")
		}
	}
	panel := chart.Panel{X: chart.Axis{Label: label}}
	for i, cell := range row.Cells {
		r := s.named[i]
		bar := chart.Bar{Name: render.Clean(r.name), Caption: "no plan"}
		if cell.Pages > 0 {
			bar.Value = 100 * cell.Figure / longest
			bar.Caption = cell.or(m.say(cell.Figure)) + row.shownSpread(&cell)
			best, worst := cell.Ends()
			bar.From = 100 * min(best, worst) / longest
			bar.To = 100 * max(best, worst) / longest
		}
		if r.hasAbove() && cell.Pages > 0 && row.Cells[r.above].Pages > 0 {
			bar.Caption += fmt.Sprintf(" (%s on depth %d)", cell.Against(row.Cells[r.above]), s.named[r.above].depth)
		}
		if r.free {
			bar.Colour = 2
		}
		panel.Bars = append(panel.Bars, bar)
	}
	if row.Bound > 0 {
		caption := fmt.Sprintf(m.phrase, m.formatBound(row.Bound))
		if m == mostPages || m == leastChannels {
			caption = m.say(row.Bound)
		}
		panel.Bars = append(panel.Bars, chart.Bar{Name: "bound", Caption: caption, Value: 100 * row.Bound / longest, Colour: 3})
	}
	if s.has(namedContender.hasAbove) {
		c.Panels = append(c.Panels, s.againstDepth())
	}
	c.Panels = append(c.Panels, panel)
	return c
}

// againstDepth has a line for each kind of tree.
func (s *Summary) againstDepth() chart.Panel {
	row := s.lastRow()
	consecutive := chart.Series{Name: "consecutive pages", Colour: 1}
	free := chart.Series{Name: "free placement", Colour: 2}
	bound := chart.Series{Name: "bound", Style: chart.Dashed}
	order := make([]int, len(s.named))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return s.named[a].depth - s.named[b].depth })
	for _, i := range order {
		r := s.named[i]
		figure := row.Cells[i].Figure
		kind := &consecutive
		if r.isOther() || figure == 0 {
			continue
		}
		if r.free {
			kind = &free
		}
		best, worst := row.Cells[i].Ends()
		kind.Add(float64(r.depth), figure)
		kind.Spread(float64(r.depth), best, worst)
		if row.Bound > 0 {
			bound.Add(float64(r.depth), row.Bound)
		}
	}
	y := axisOf(s.measure)
	y.Log = false
	y.Zero = true
	return chart.Panel{X: chart.Axis{Label: "depth", Whole: true}, Y: y, Series: []chart.Series{bound, free, consecutive}}
}

func axisOf(m *measure) chart.Axis {
	switch m {
	case mostPages, leastChannels:
		return chart.Axis{Label: m.name, Whole: true}
	case longestWait, meanWait:
		return chart.Axis{Label: m.name, Log: true, Steps: timeSteps, Format: render.Time}
	}
	return chart.Axis{Label: m.name, Format: render.Rate}
}
