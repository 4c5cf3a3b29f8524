package analyze

import (
	"context"
	"fmt"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/chart"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/paper"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/digits"
)

// Remainders is the subchannels of one split, each with its pages and remainder.
type Remainders struct{ paper.Split }

// Columns names the values of each record.
func (Remainders) Columns() []string {
	return []string{"first_window", "subchannels", "subchannel", "pages", "remainder"}
}

// Stream writes a record for each subchannel.
func (a Remainders) Stream(_ context.Context, records render.Records) error {
	for k, sub := range paper.Subchannels(a.M, a.S) {
		if err := records.Write(a.M, a.S, k, sub.Pages, sub.Remainder); err != nil {
			return err
		}
	}
	return nil
}

func (a Remainders) title() string {
	return fmt.Sprintf("At first window m = %d with s = %s, the mean remainder is %s, so a(m, s) = %s", a.M, digits.Count(a.S, "subchannel"), render.Fixed(a.MeanRemainder, 2), render.Fixed(a.A(), 3))
}

// Document lists the first subchannels.
func (a Remainders) Document(context.Context) (*render.Document, error) {
	d := &render.Document{Answer: a.title()}
	d.Line("The subchannels hold %s.", digits.Count(a.Pages, "page"))
	d.Line("%s %s", rMeaning, aMeaning)
	t := d.Table("subchannel", "pages", "remainder")
	for k, sub := range paper.Subchannels(a.M, a.S) {
		if k > rowsShown {
			d.Line("--format csv lists all %d subchannels.", a.S)
			break
		}
		t.Row(k, sub.Pages, sub.Remainder)
	}
	return d, nil
}

// Chart returns Fig. 6.
func (a Remainders) Chart(context.Context) (chart.Chart, error) {
	var (
		remainders = chart.Series{Name: "remainder", Style: chart.Dots, Colour: 1}
		steps      = chart.Series{Name: "step to the next remainder, modulo s", Style: chart.Dotted, Colour: 5}
		mean       = chart.Series{Name: "mean remainder", Style: chart.Dashed, Colour: 3}
		uniform    = chart.Series{Name: "(s - 1)/2, the mean of an even spread", Style: chart.Dashed}
	)
	notes := []string{rMeaning + " " + aMeaning}
	every := 1 + a.S/pointsPlotted
	if every > 1 {
		notes = append(notes, fmt.Sprintf("One subchannel in %d is drawn.", every))
	}
	for k, sub := range paper.Subchannels(a.M, a.S) {
		if (k-1)%every == 0 {
			remainders.Add(float64(k), float64(sub.Remainder))
			steps.Add(float64(k), float64(sub.Pages%a.S))
			mean.Add(float64(k), a.MeanRemainder)
			uniform.Add(float64(k), float64(a.S-1)/2)
		}
	}
	return chart.Chart{Title: a.title(), Notes: notes, Panels: []chart.Panel{{
		X: chart.Axis{Label: "subchannel", Whole: true}, Y: chart.Axis{Label: "slots", Whole: true, Zero: true},
		Series: []chart.Series{remainders, steps, mean, uniform}, Tall: true,
	}}}, nil
}
