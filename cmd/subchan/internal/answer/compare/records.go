package compare

import "github.com/subchan/subchan/cmd/subchan/internal/answer/render"

// Columns names the values of a cell's record.
var Columns = []string{
	"first_window", "channels", "strategy", "pages", "page_bound", "flat_pages", "proven", "policy", "mean_wait_slots",
	"max_wait_seconds", "mean_wait_seconds", "bound_wait_seconds", "staggered_wait_seconds", "declined", "error",
	"proof", "floor_wait_seconds", "bandwidth_bps", "used_bps", "page_size", "filled", "depth", "waste",
	"buffer_bound_share", "buffer_bound_bytes",
}

// AppendRecord appends the values of one of the row's cells.
func (r *Row) AppendRecord(values []any, c *Cell) []any {
	var slots, waste any
	if c.Pages > 0 {
		waste = c.Waste
		if r.setup.IsSingle() {
			_, slots = c.Policy.Wait(c.FirstWindow)
		}
	}
	return append(values, render.OrNil(c.FirstWindow), render.OrNil(int64(c.Channels)), c.Strategy, c.Pages, render.OrNil(c.PageBound),
		r.Flat.Pages, c.Proof.Holds(), string(c.Policy), slots,
		render.OrNil(c.MaxWait), render.OrNil(c.MeanWait), render.OrNil(c.BoundWait), render.OrNil(r.staggered()), c.Declined, c.Failure(),
		string(c.Proof), render.OrNil(c.Floor), render.OrNil(c.Bandwidth), render.OrNil(c.UsedRate), render.OrNil(c.PageSize),
		string(c.Filled), render.OrNil(int64(c.Depth)), waste, render.OrNil(c.BufferShare), render.OrNil(c.BufferBytes))
}

// An Origin says how a comparison's rows were made. It has the last columns of each record.
type Origin struct {
	Version string

	// Sums holds each run's sha256, which is empty for a built-in strategy.
	Sums []string

	IsFolded bool
}

// Columns names the values that Append appends.
func (o *Origin) Columns() []string {
	columns := []string{"verdict", "version", "effort", "sha256"}
	if o.IsFolded {
		columns = append(columns, "runs", "best", "worst")
	}
	return columns
}

// Append appends the last values of a cell's record.
func (o *Origin) Append(values []any, r *Row, c *Cell) []any {
	values = append(values, string(c.Verdict), o.Version, r.Effort.String(), o.Sums[c.Run])
	if o.IsFolded {
		s := c.Range()
		values = append(values, s.Runs, render.OrNil(s.Best), render.OrNil(s.Worst))
	}
	return values
}

// RowWriter returns a function that writes a record for each of a row's cells.
func RowWriter(records render.Records, origin *Origin) func(*Row) error {
	var values []any
	return func(row *Row) error {
		for i := range row.Cells {
			values = row.AppendRecord(values[:0], &row.Cells[i])
			values = origin.Append(values, row, &row.Cells[i])
			if err := records.Write(values...); err != nil {
				return err
			}
		}
		return nil
	}
}
