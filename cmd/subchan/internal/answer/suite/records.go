package suite

import (
	"slices"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/compare"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
)

// timeDigits is how many digits of a time are worth keeping.
const timeDigits = 3

// Columns names the values that AppendRecord appends.
var Columns = slices.Concat([]string{"instance", "family"}, compare.Columns,
	[]string{"measure", "figure", "bound", "share_of_bound", "density", "fitted", "seconds"})

// AppendRecord appends the values of one of the result's cells.
func (r *Result) AppendRecord(values []any, c *compare.Cell) []any {
	var share, fitted any
	if r.Bound > 0 {
		share = render.Round(r.Share(c.Figure, r.Bound), 9)
	}
	if r.Listed() > 0 {
		fitted = c.Verdict == compare.Fitted
	}
	values = r.Row.AppendRecord(append(values, r.Name, r.Family), c)
	return append(values, r.Measure(), render.OrNil(c.Figure), render.OrNil(r.Bound), share, render.OrNil(r.density()), fitted, c.Seconds)
}

// Columns names the values that WriteRecords writes.
func (s *Summary) Columns() []string {
	if s.Against != nil {
		return slices.Concat(Columns, []string{"old_figure", "change"}, s.Origin.Columns())
	}
	return slices.Concat(Columns, s.Origin.Columns())
}

// WriteRecords writes a record for each contender's answer to an instance.
func (s *Summary) WriteRecords(records render.Records, r *Result) error {
	for i := range r.Cells {
		values := r.AppendRecord(nil, &r.Cells[i])
		if s.Against != nil {
			old, change := s.Against.compare(r, i)
			values = append(values, render.OrNil(old.figure), string(change))
		}
		if err := records.Write(s.Origin.Append(values, &r.Row, &r.Cells[i])...); err != nil {
			return err
		}
	}
	return nil
}

// density returns the sum of 1/window over a list, or 0 for any other instance.
func (r *Result) density() (sum float64) {
	for _, w := range r.Question().Pages.Windows {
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
