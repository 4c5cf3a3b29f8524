package compare

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/chart"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/content"
)

// A close-up leaves out the contenders that are far behind flat subchannels on average, and
// farBehind says how far that is. It is drawn only if it magnifies the differences between the
// others by a factor of worthZooming or more.
const (
	farBehind    = 0.15
	worthZooming = 5
)

// colour is the same for both kinds of tree at one depth. A line of the free kind is dashed.
func (s *Summary) colour(i int) int {
	if r := s.named[i]; s.hasBothKinds() {
		twin := slices.IndexFunc(s.named, func(other namedContender) bool { return other.depth == r.depth })
		if twin < chart.Colours && twin < i {
			return twin + 1 + chart.Colours
		}
		return i + 1
	}
	return chart.ColourOf(i, len(s.named))
}

// curves returns each contender's series, in percent, of one of the bins' means.
func (s *Summary) curves(of func(bin) []band, less float64) []chart.Series {
	series := s.emptySeries()
	percent := func(m mean) float64 { return 100 * render.Tidy(m.value()-less) }
	for _, bin := range s.bins {
		for i, m := range of(bin) {
			if m.n > 0 {
				series[i].Add(bin.x.value(), percent(m.mean))
				series[i].Spread(bin.x.value(), percent(m.best), percent(m.worst))
			}
		}
	}
	return series
}

func (s *Summary) emptySeries() []chart.Series {
	series := make([]chart.Series, len(s.named))
	for i, r := range s.named {
		series[i] = chart.Series{Name: render.Clean(r.name), Colour: s.colour(i)}
	}
	return series
}

// againstBound returns the axis and the series of how near each comes to the bound.
func (s *Summary) againstBound() (chart.Axis, []chart.Series) {
	of := func(t bin) []band { return t.overBound }
	if s.measure.isCost {
		return chart.Axis{Label: s.measure.name + " above the bound (%)", Zero: true}, s.curves(of, 1)
	}
	return chart.Axis{Label: "pages (% of the " + s.lastRow().goalName() + ")"}, s.curves(of, 0)
}

// closeUp adds a chart's lower panel. The upper one has every contender that has a plan.
func (s *Summary) closeUp(c *chart.Chart, panel chart.Panel) {
	var (
		near             []chart.Series
		far, none, holes []string
	)
	for i, t := range s.tallies[len(s.tallies)-1] {
		change := t.overFlat.change.value()
		name := s.named[i].name
		if points := len(panel.Series[i].Points); points == 0 {
			none = append(none, name)
			continue
		} else if points < len(s.bins) || len(s.FirstWindows) > 1 && t.plans < s.Done {
			holes = append(holes, name)
		}
		if math.Abs(change) > farBehind && s.measure.beats(1, 1+change) {
			far = append(far, fmt.Sprintf("%s (%s against flat)", name, signed(change)))
		} else {
			near = append(near, panel.Series[i])
		}
	}
	if len(far) > 0 && len(chart.Merged(near)) > 1 && worthZooming*spread(near) <= spread(panel.Series) {
		panel.Series = near
		c.Notes = append(c.Notes, "The lower panel is a close-up. Only the upper one has "+strings.Join(far, ", ")+".")
	}
	if len(holes) > 0 {
		c.Notes = append(c.Notes, "Drawn only where there is a plan to compare: "+strings.Join(holes, ", ")+".")
	}
	if len(none) > 0 {
		c.Notes = append(c.Notes, "Not drawn, since there is no plan to compare: "+strings.Join(none, ", ")+".")
	}
	if len(none) < len(s.named) {
		panel.Series = chart.Merged(panel.Series)
		c.Panels = append(c.Panels, panel)
	}
}

// spread returns the height that some series take up.
func spread(series []chart.Series) float64 {
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, c := range series {
		for _, p := range c.Points {
			lo = min(lo, p.Y)
			hi = max(hi, p.Y)
		}
	}
	return hi - lo
}

func (s *Summary) againstWindows() chart.Chart {
	c := chart.Chart{Title: render.Capital(s.measure.name) + " " + s.scope(len(s.ChannelCounts)-1)}
	if len(s.ChannelCounts) > 1 {
		c.Notes = append(c.Notes, "The chart is of the most channels. The tables also give the other numbers of channels.")
	}
	if len(s.bins) < s.Done {
		c.Notes = append(c.Notes, "Where first windows crowd together, each point is an average over several.")
	}
	x := chart.Axis{Label: "first window m (slots)", Whole: true, Log: s.isWide()}
	y, series := s.againstBound()
	c.Panels = []chart.Panel{{X: x, Y: y, Series: chart.Merged(series)}}
	if !s.IsFew() && s.has(namedContender.hasAbove) && !s.has(namedContender.isOther) && s.levelGains(&c, x) {
		return c
	}
	c.Notes = append(c.Notes, s.flat())
	y = chart.Axis{Label: s.measure.name + " against flat (%)", Zero: true}
	s.closeUp(&c, chart.Panel{X: x, Y: y, Series: s.curves(func(t bin) []band { return t.overFlat }, 0)})
	return c
}

// levelGains adds a lower panel of what each level gains on the one above, and reports
// whether there is any gain to show. The second level gains a thousand times what the
// fifth does, so the scale is logarithmic.
func (s *Summary) levelGains(c *chart.Chart, x chart.Axis) bool {
	// A faint line at 1% gives the panel the same range of first windows as the upper.
	line := chart.Series{Style: chart.Faint}
	line.Add(s.bins[0].x.value(), 1)
	line.Add(s.bins[len(s.bins)-1].x.value(), 1)
	panel := chart.Panel{X: x, Y: chart.Axis{Label: "level gains (%)", Log: true}, Series: []chart.Series{line}}
	var none []string
	for i, changes := range s.curves(func(t bin) []band { return t.overAbove }, 0) {
		gains := chart.Series{Name: changes.Name, Colour: changes.Colour, Style: chart.Dots}
		for _, p := range changes.Points {
			if s.measure.beats(100+p.Y, 100) {
				gains.Add(p.X, math.Abs(p.Y))
			}
		}
		if gains.Points == nil {
			none = append(none, s.named[i].name)
		}
		panel.Series = append(panel.Series, gains)
	}
	if len(none) == len(s.named) {
		return false
	}
	c.Notes = append(c.Notes, "The lower panel has a dot wherever a level gains on the one above, so none for "+strings.Join(none, ", ")+".")
	c.Panels = append(c.Panels, panel)
	return true
}

func (s *Summary) againstChannels() chart.Chart {
	m := s.measure
	c := chart.Chart{Title: render.Capital(m.name) + " against the number of channels"}
	if length := content.Length(s.Question.Video); length > 0 {
		c.Title += ", for a " + render.Time(length.Seconds()) + " video"
	}
	if first := s.FirstWindows[0]; first > 0 {
		c.Title += fmt.Sprint(", at first window ", first)
	}
	figures := s.emptySeries()
	bound := chart.Series{Name: "bound", Style: chart.Dashed}
	staggered := chart.Series{Name: "staggered", Style: chart.Dotted}
	for i, row := range s.Rows {
		channels := float64(s.ChannelCounts[i])
		if row.Bound > 0 {
			bound.Add(channels, row.Bound)
		}
		if s.showsStaggered() {
			staggered.Add(channels, row.staggered())
		}
		for j, cell := range row.Cells {
			if cell.Pages > 0 {
				best, worst := cell.Ends()
				figures[j].Add(channels, cell.Figure)
				figures[j].Spread(channels, best, worst)
			}
		}
	}
	x, y := chart.Axis{Label: "channels", Whole: true}, axisOf(m)
	y.Log = y.Log || m == mostPages
	c.Panels = []chart.Panel{{X: x, Y: y, Series: append(chart.Merged(figures), bound, staggered)}}
	y, series := s.againstBound()
	s.closeUp(&c, chart.Panel{X: x, Y: y, Series: series})
	return c
}
