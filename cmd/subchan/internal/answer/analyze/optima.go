package analyze

import (
	"context"
	"fmt"
	"math"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/chart"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/compare"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/paper"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/digits"
)

// Optima is the best s at some first windows, beside the paper's predictions.
type Optima struct {
	FirstWindows []int64
	surveyed     *paper.Survey
}

// survey works through the first windows once, and passes each optimum to emit
// if that is not nil.
func (a *Optima) survey(ctx context.Context, emit func(paper.Optimum) error) (*paper.Survey, error) {
	if a.surveyed != nil && emit == nil {
		return a.surveyed, nil
	}
	a.surveyed = paper.NewSurvey(len(a.FirstWindows))
	return a.surveyed, paper.Optima(ctx, a.FirstWindows, func(o paper.Optimum) error {
		a.surveyed.Add(o)
		if emit == nil {
			return nil
		}
		return emit(o)
	})
}

// Columns names the values of each record.
func (*Optima) Columns() []string {
	columns := []string{"first_window", "subchannels", "pages", "a", "eq8", "middle_subchannels", "middle_pages", "middle_eq4", "middle_eq4_error"}
	for _, rule := range paper.Rules {
		columns = append(columns, rule.Search+"_fewest", rule.Search+"_most", rule.Search+"_pages")
	}
	return columns
}

// Stream writes a record for each first window.
func (a *Optima) Stream(ctx context.Context, records render.Records) error {
	_, err := a.survey(ctx, func(o paper.Optimum) error {
		values := []any{o.M, o.S, o.Pages, render.Tidy(o.A()), render.OrNil(render.Tidy(equation8(o))),
			render.Tidy(paper.MiddleS(o.M)), o.Middle.Pages, render.Tidy(o.MiddleEstimate()), render.Tidy(o.Error(o.MiddleEstimate()))}
		for _, found := range o.Found {
			values = append(values, found.Fewest, found.Most, found.Pages)
		}
		return records.Write(values...)
	})
	return err
}

// equation8 is Eq. (8) at the optimum's own a(m, s), or 0 if that is 0.
func equation8(o paper.Optimum) float64 {
	if o.A() == 0 {
		return 0
	}
	return paper.Equation8(o.M, o.A())
}

// Document returns each optimum if they are few, and where the paper misses.
func (a *Optima) Document(ctx context.Context) (*render.Document, error) {
	s, err := a.survey(ctx, nil)
	if err != nil {
		return nil, err
	}
	if s.Count == 1 {
		return describeOptimum(s.Sample[0]), nil
	}
	d := &render.Document{Answer: fmt.Sprintf("The best number of subchannels s, at first windows m = %s", render.Series(a.FirstWindows))}
	d.Line("Those splits hold %d pages in all. %s %s", s.Pages, source, empirical)
	if s.Count <= compare.Few {
		t := d.Table("m", "best s", "pages", "a(m,s)", "s by Eq. 8", "√(1.58m)", paper.Rules[0].Title, paper.Rules[1].Title)
		for _, o := range s.Sample {
			t.Row(o.M, o.S, o.Pages, render.Fixed(o.A(), 3), render.OrDash(render.OrNil(math.Round(10*equation8(o))/10)), render.Fixed(paper.MiddleS(o.M), 1),
				render.Span(o.Found[0].Fewest, o.Found[0].Most), render.Span(o.Found[1].Fewest, o.Found[1].Most))
		}
		d.Line("%s %s", rMeaning, aMeaning)
	}
	claims(d, s)
	return d, nil
}

// claims adds how often each of the paper's claims fails, and where.
func claims(d *render.Document, s *paper.Survey) {
	t := d.Table("claim", "failures", "first at m", "last at m")
	row := func(claim string, m paper.Misses) {
		if m.Count == 0 {
			t.Row(render.Words(claim), 0, "-", "-")
		} else {
			t.Row(render.Words(claim), m.Count, m.First[0], m.Last)
		}
	}
	row(paper.Rules[0].Title+" holds a best s", s.Losses[0])
	row(paper.Rules[1].Title+" holds a best s", s.Losses[1])
	row(paper.Rules[2].Title+" is best", s.Losses[2])
	row("s = √(1.58m) is best", s.MiddleLosses)
	row("Eq. 4 at that s is within 1% of the best", s.Estimate)
	row("Lemma 3 holds at the best s", s.Lemma3)
	row("Corollary 4 holds at the best s", s.Corollary4)
	row("Lemma 6 holds at the best s", s.Lemma6)
	for i, m := range s.Losses[:2] {
		if m.Count > len(m.First) {
			d.Line("Every best s is outside %s at m = %s, and more; --format csv has them all.", paper.Rules[i].Title, render.Joined(m.First))
		} else if m.Count > 2 { // the table has two
			d.Line("Every best s is outside %s at m = %s.", paper.Rules[i].Title, render.Joined(m.First))
		}
	}
}

func describeOptimum(o paper.Optimum) *render.Document {
	d := &render.Document{Answer: fmt.Sprintf("At first window m = %d the best split, into %s, holds %s",
		o.M, digits.Count(o.S, "subchannel"), digits.Count(o.Pages, "page"))}
	d.Line("%s %s %s", mMeaning, source, empirical)
	d.Line("Eq. 8 predicts s = %s, which is √(1.58m), if a(m, s) is 1/2.", render.Fixed(paper.Equation8(o.M, 0.5), 1))
	if s := equation8(o); s > 0 {
		d.Line("With the true a(m, s) of %s, it predicts %s.", render.Fixed(o.A(), 3), render.Fixed(s, 1))
	}
	t := d.Table("way to choose s", "s tried", "best of those", "pages", "pages lost")
	for i, found := range o.Found {
		t.Row(render.Words(paper.Rules[i].Title), render.Span(found.Fewest, found.Most), found.Subchannels, found.Pages, o.Pages-found.Pages)
	}
	t.Row(render.Words("s = √(1.58m)"), o.Middle.S, o.Middle.S, o.Middle.Pages, o.Pages-o.Middle.Pages)
	return d
}

// Chart returns Figs. 7 and 8, and the gap between Fig. 8's curves.
func (a *Optima) Chart(ctx context.Context) (chart.Chart, error) {
	s, err := a.survey(ctx, nil)
	if err != nil {
		return chart.Chart{}, err
	}
	var (
		best     = chart.Series{Name: "the best s", Style: chart.Dots, Colour: 6}
		middle   = chart.Series{Name: "√(1.58m)", Colour: 5}
		ranges   = []chart.Series{{Name: paper.Rules[0].Title, Style: chart.Dashed}, {Style: chart.Dashed}, {Name: paper.Rules[1].Title, Style: chart.Dotted}, {Style: chart.Dotted}}
		pages    = chart.Series{Name: "the best split", Colour: 1}
		estimate = chart.Series{Name: "estimate (Eq. 4) at s = √(1.58m)", Style: chart.Dashed, Colour: 5}
		excess   = chart.Series{Name: estimate.Name, Style: chart.Dots, Colour: 5}
	)
	for _, o := range s.Sample {
		m := float64(o.M)
		best.Add(m, float64(o.S))
		middle.Add(m, paper.MiddleS(o.M))
		for i, found := range o.Found[:2] {
			ranges[2*i].Add(m, float64(found.Fewest))
			ranges[2*i+1].Add(m, float64(found.Most))
		}
		pages.Add(m, float64(o.Pages))
		estimate.Add(m, o.MiddleEstimate())
		excess.Add(m, o.MiddleEstimate()-float64(o.Pages))
	}
	strays := chart.Series{Name: "a best s outside " + paper.Rules[0].Title, Style: chart.Dots, Colour: 4}
	for _, o := range s.Strays {
		strays.Add(float64(o.M), float64(o.S))
	}
	notes := []string{mMeaning + " " + source + " " + empirical}
	if len(s.Sample) < s.Count {
		notes = append(notes, fmt.Sprintf("%d of the %d values of m are drawn, evenly spread.", len(s.Sample), s.Count))
	}
	x := chart.Axis{Label: "first window m (slots)", Whole: true}
	return chart.Chart{Title: "The best number of subchannels, at first windows m = " + render.Series(a.FirstWindows), Notes: notes, Panels: []chart.Panel{
		{X: x, Y: chart.Axis{Label: "number of subchannels s", Whole: true}, Series: append([]chart.Series{best, strays, middle}, ranges...), Tall: true},
		{X: x, Y: chart.Axis{Label: "pages on the channel", Whole: true}, Series: []chart.Series{pages, estimate}},
		{X: x, Y: chart.Axis{Label: "estimate minus the best (pages)", Zero: true}, Series: []chart.Series{excess}},
	}}, nil
}
