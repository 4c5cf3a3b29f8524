package suite

import (
	"slices"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/compare"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
)

// timeDigits is how many digits of a time are worth keeping.
const timeDigits = 3

// Columns names the values that WriteRecords writes.
func (s *Summary) Columns() []string {
	columns := slices.Concat([]string{"instance", "family"}, compare.Columns, []string{"measure", "figure", "bound", "share_of_bound", "density", "fitted", "seconds"})
	if s.Against != nil {
		columns = append(columns, "old_figure", "change")
	}
	return columns
}

// WriteRecords writes a record for each contender's answer to an instance.
func (s *Summary) WriteRecords(records render.Records, r *Result) error {
	for i := range r.Cells {
		c := &r.Cells[i]
		var share, fitted any
		if r.Bound > 0 {
			share = render.Round(r.Share(c.Figure, r.Bound), 9)
		}
		if r.Listed() > 0 {
			fitted = r.fits(i)
		}
		values := append(r.AppendRecord([]any{r.Name, r.Family}, c),
			r.Measure(), render.OrNil(c.Figure), render.OrNil(r.Bound), share, render.OrNil(r.density()), fitted, render.Round(r.Seconds[i], timeDigits))
		if s.Against != nil {
			old, change := s.Against.compare(r, i)
			values = append(values, render.OrNil(old.figure), string(change))
		}
		if err := records.Write(values...); err != nil {
			return err
		}
	}
	return nil
}

// fits reports whether a contender placed all of a list.
func (r *Result) fits(contender int) bool {
	return r.Listed() > 0 && r.Cells[contender].Pages == r.Listed()
}

// density returns the sum of 1/window over a list, or 0 for any other instance.
func (r *Result) density() (sum float64) {
	for _, w := range r.Question.Pages.Windows {
		sum += 1 / float64(w)
	}
	return render.Round(sum, 10)
}

// best returns the best figure, or 0 if nobody has a plan.
func (r *Result) best() float64 {
	if winners := r.Winners(); winners != nil {
		return r.Cells[winners[0]].Figure
	}
	return 0
}
