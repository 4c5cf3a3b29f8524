package analyze

import (
	"context"
	"fmt"
	"slices"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/chart"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/paper"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
)

const (
	// pointsPlotted is about the most points of one curve, and curvesPlotted the
	// most curves.
	pointsPlotted = 2000
	curvesPlotted = 200
)

// Chart returns Figs. 2, 4 and 5 for one first window, and Fig. 3 for several.
func (a Splits) Chart(ctx context.Context) (chart.Chart, error) {
	x := chart.Axis{Label: "number of subchannels s", Whole: true, Log: a.counts(slices.Max(a.FirstWindows)) > pointsPlotted}
	y := chart.Axis{Label: "pages on the channel", Whole: true}
	if len(a.FirstWindows) > 1 {
		notes := []string{mMeaning}
		every := 1 + len(a.FirstWindows)/curvesPlotted
		if every > 1 {
			notes = append(notes, fmt.Sprintf("One curve in %d is drawn.", every))
		}
		series, err := a.family(ctx, every)
		return chart.Chart{
			Title: "Pages on one channel, at first windows m = " + render.Series(a.FirstWindows), Notes: notes,
			Panels: []chart.Panel{{X: x, Y: y, Series: series, Tall: true}},
		}, err
	}
	var (
		m        = a.FirstWindows[0]
		pages    = chart.Series{Name: "exact count", Colour: 1}
		estimate = chart.Series{Name: "estimate (Eq. 4)", Colour: 2}
		lower    = chart.Series{Name: "bounds (Corollary 4)", Style: chart.Dashed}
		upper    = chart.Series{Style: chart.Dashed}
		errors   = []chart.Series{estimate, {Name: "the same, given the true mean remainder", Colour: 3}}
		shares   = []chart.Series{{Name: "a(m, s)", Colour: 1}, {Name: "1/2, as the estimate assumes", Style: chart.Dashed}, {Name: "1/3, the limit in Lemma 6", Style: chart.Dotted}}
	)
	for p := range a.spread(m, pointsPlotted) {
		s := float64(p.S)
		least, most := p.Bounds()
		pages.Add(s, float64(p.Pages))
		estimate.Add(s, p.Estimate())
		lower.Add(s, least)
		upper.Add(s, most)
		errors[0].Add(s, 100*p.Error(p.Estimate()))
		errors[1].Add(s, 100*p.Error(p.InformedEstimate()))
		for i, share := range []float64{p.A(), 1.0 / 2, 1.0 / 3} {
			shares[i].Add(s, share)
		}
	}
	return chart.Chart{Title: fmt.Sprint("Pages on one channel, at first window m = ", m), Notes: []string{mMeaning + " " + rMeaning + " " + aMeaning + " " + source}, Panels: []chart.Panel{
		{X: x, Y: y, Series: []chart.Series{estimate, pages, lower, upper}},
		{X: x, Y: chart.Axis{Label: "error of the estimate (%)", Zero: true}, Series: errors},
		{X: x, Y: chart.Axis{Label: "a(m, s)", Zero: true}, Series: shares},
	}}, nil
}

// family returns a curve for one first window in every so many, and their peaks.
func (a Splits) family(ctx context.Context, every int) ([]chart.Series, error) {
	var faint, bold []chart.Series
	peaks := chart.Series{Name: "the highest point of each", Style: chart.Dots}
	for i, m := range a.FirstWindows {
		picked := len(a.FirstWindows) <= chart.Colours || slices.Contains(a.Highlights, m)
		if !picked && i%every != 0 || a.counts(m) == 0 {
			continue
		}
		curve := chart.Series{Style: chart.Faint}
		best := paper.Split{}
		for p := range a.spread(m, pointsPlotted/4) {
			curve.Add(float64(p.S), float64(p.Pages))
			if p.Pages > best.Pages {
				best = p
			}
		}
		peaks.Add(float64(best.S), float64(best.Pages))
		if picked {
			bold = append(bold, chart.Series{Name: fmt.Sprint("m = ", m), Points: curve.Points, Colour: len(bold) + 1})
		} else {
			faint = append(faint, curve)
			faint[0].Name = "one curve for each m"
		}
	}
	return slices.Concat(faint, bold, []chart.Series{peaks}), ctx.Err()
}
