package suite

import (
	"slices"
	"sort"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/chart"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/compare"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
)

// A profile's upper panel ends at the worst factor, within the limits closeUp and farthest. Its
// lower panel ends at the smaller limit.
const (
	closeUp  = 1.2
	farthest = 30
)

// Chart returns Dolan and Moré's performance profile: for each factor, the share of the
// instances on which a contender is within that factor of the best.
func (s *Summary) Chart() chart.Chart {
	factors := make([]runFactors, len(s.Contenders))
	worst := closeUp
	for i := range factors {
		factors[i] = runFactors{
			median: s.factors(i, func(s compare.Spread) float64 { return s.Median }),
			best:   s.factors(i, func(s compare.Spread) float64 { return s.Best }),
			worst:  s.factors(i, func(s compare.Spread) float64 { return s.Worst }),
		}
		for _, factor := range slices.Concat(factors[i].median, factors[i].worst) {
			worst = max(worst, factor)
		}
	}
	c := chart.Chart{
		Title: render.Clean("Performance profile on " + s.scope()),
		Notes: []string{"For each factor, a curve gives the share of the instances on which a strategy comes within that factor of the best one here. " +
			"Higher is better, and at 1 it is how often the strategy is best. An instance with no plan is never counted as within."},
		Panels: []chart.Panel{s.profile(factors, min(worst, farthest))},
	}
	if worst > closeUp {
		c.Panels[0].X.Log = worst > 3
		c.Panels = append(c.Panels, s.profile(factors, closeUp))
		c.Notes = append(c.Notes, "The lower panel is a close-up.")
	}
	if note := s.inTurnNote(s.Results); note != "" {
		c.Notes = append(c.Notes, render.Clean(note))
	}
	if s.Over.Folds() {
		c.Notes = append(c.Notes, render.Clean(s.Over.Note("A band goes from the curve of the worst runs to that of the best.")))
	}
	return c
}

// runFactors holds a contender's factors from the best, in ascending order.
type runFactors struct{ median, best, worst []float64 }

// factors returns those of one of a contender's runs on each instance.
func (s *Summary) factors(contender int, pick func(compare.Spread) float64) (factors []float64) {
	for _, r := range s.Results {
		if share := r.Share(pick(r.Cells[contender].Range()), r.best()); share > 0 {
			factors = append(factors, 1/share)
		}
	}
	slices.Sort(factors)
	return factors
}

// within returns the percentage of the instances whose factor is at most a limit.
func (s *Summary) within(factors []float64, limit float64) float64 {
	n := sort.Search(len(factors), func(i int) bool { return factors[i] > limit })
	return 100 * float64(n) / float64(len(s.Results))
}

// profile returns the curves of some ascending factors, as far as the last one given.
func (s *Summary) profile(factors []runFactors, last float64) chart.Panel {
	var curves []chart.Series
	for i, c := range s.Contenders {
		curve := chart.Series{Name: render.Clean(c.String()), Colour: chart.ColourOf(i, len(s.Contenders)), Style: chart.Bare}
		f := factors[i]
		add := func(x, limit float64) {
			curve.Add(x, s.within(f.median, limit))
			curve.Spread(x, s.within(f.worst, limit), s.within(f.best, limit))
		}
		steps := slices.Concat(f.median, f.best, f.worst)
		slices.Sort(steps)
		before := 1.0
		add(1, 1)
		for _, factor := range slices.Compact(steps) {
			if 1 < factor && factor <= last {
				add(factor, before)
				add(factor, factor)
				before = factor
			}
		}
		add(last, before)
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
