package suite

import (
	"slices"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/chart"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
)

// A profile's upper panel goes as far as the worst factor, but from closeUp to farthest.
// Its lower panel is of the factors up to closeUp.
const (
	closeUp  = 1.2
	farthest = 30
)

// Chart returns Dolan and Moré's performance profile: for each factor, the share of the
// instances on which a contender is within that factor of the best.
func (s *Summary) Chart() chart.Chart {
	factors, worst := make([][]float64, len(s.Contenders)), closeUp
	for i := range factors {
		for _, r := range s.Results {
			if share := r.Share(r.Cells[i].Figure, r.best()); share > 0 {
				factors[i], worst = append(factors[i], 1/share), max(worst, 1/share)
			}
		}
		slices.Sort(factors[i])
	}
	c := chart.Chart{
		Title: render.Clean("Performance profile on " + s.scope()),
		Notes: []string{"Each curve is the share of the instances on which a strategy is within some factor of the best one here. " +
			"Higher is better, and at 1 it is how often the strategy is best. An instance with no plan is never counted as within."},
		Panels: []chart.Panel{s.profile(factors, min(worst, farthest))},
	}
	if worst > closeUp {
		c.Panels[0].X.Log = worst > 3
		c.Panels, c.Notes = append(c.Panels, s.profile(factors, closeUp)), append(c.Notes, "The lower panel is a close-up.")
	}
	if note := s.inTurnNote(s.Results); note != "" {
		c.Notes = append(c.Notes, render.Clean(note))
	}
	return c
}

// profile returns the curves of some ascending factors, as far as the last one given.
func (s *Summary) profile(factors [][]float64, last float64) chart.Panel {
	var curves []chart.Series
	for i, c := range s.Contenders {
		curve := chart.Series{Name: render.Clean(c.String()), Colour: chart.ColourOf(i, len(s.Contenders)), Style: chart.Bare}
		within := func(factor float64) float64 {
			n, _ := slices.BinarySearchFunc(factors[i], factor, func(f, limit float64) int {
				if f <= limit {
					return -1
				}
				return 1
			})
			return 100 * float64(n) / float64(len(s.Results))
		}
		height := within(1)
		curve.Add(1, height)
		for _, factor := range slices.Compact(slices.Clone(factors[i])) {
			if 1 < factor && factor <= last {
				curve.Add(factor, height)
				height = within(factor)
				curve.Add(factor, height)
			}
		}
		curve.Add(last, height)
		curves = append(curves, curve)
	}
	frame := chart.Series{Style: chart.Faint} // takes the axes to their ends
	frame.Add(1, 100)
	frame.Add(last*(1+1e-9), 100)
	return chart.Panel{
		X: chart.Axis{Label: "factor from the best"}, Y: chart.Axis{Label: "instances within it (%)", Zero: true},
		Series: append([]chart.Series{frame}, chart.Merged(curves)...),
	}
}
