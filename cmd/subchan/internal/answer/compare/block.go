package compare

import (
	"context"
	"errors"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/window"
)

// A block is some consecutive rows.
type block struct {
	Comparison
	columns      []plan.Contender
	firstWindows []int64

	// like has a row for each channel count, if the block is counted. The others differ
	// from those only by their first windows.
	like []Row
}

func (b *block) run(ctx context.Context, emit func(*Row) error) error {
	counted := make([]*counts, len(b.columns))
	if !b.IsFew() && !b.KeepsPlans && b.isPlain() {
		for _, channels := range b.ChannelCounts {
			row, err := RowOf(b.At(b.firstWindows[0], channels))
			if err != nil {
				return err
			}
			b.like = append(b.like, row)
		}
		for i, contender := range b.columns {
			counted[i] = b.count(ctx, contender)
		}
	}

	// What was not counted is planned on all cores, a batch of rows at a time. Flat
	// goes first, so that slower searches cannot use up the time of every gain's base.
	total := len(b.firstWindows) * len(b.ChannelCounts)
	cores := runtime.GOMAXPROCS(0)
	batch := 8 * cores
	_, flat := b.WithFlat()
	if b.IsFew() {
		batch = total
	}
	rows := make([]Row, batch)
	for first := 0; first < total; first += batch {
		rows = rows[:min(batch, total-first)]
		cells := make([]Cell, len(rows)*len(b.columns))
		for i := range rows {
			if err := b.begin(ctx, &rows[i], first+i); err != nil {
				return err
			}
			rows[i].Effort = b.Effort
			rows[i].KeepsPlans = b.KeepsPlans
			rows[i].Cells = slices.Clip(cells[i*len(b.columns):][:len(b.columns)])
		}
		var group errgroup.Group
		group.SetLimit(cores)
		for i := range len(rows) * len(b.columns) {
			row := &rows[i%len(rows)]
			column := (flat + i/len(rows)) % len(b.columns)
			if counted[column] != nil {
				row.Cells[column] = counted[column].cell(row, first+i%len(rows))
				continue
			}
			group.Go(func() (err error) {
				defer b.done(1)
				row.Cells[column], err = row.Answer(ctx, b.columns[column])
				return err
			})
		}
		if err := group.Wait(); err != nil {
			return err
		}
		if errors.Is(ctx.Err(), context.Canceled) {
			return ctx.Err()
		} else if ctx.Err() != nil && !b.IsFew() {
			return ErrTimeout
		}
		for i := range rows {
			rows[i].Finish(flat, len(b.Runs()))
			rows[i].Fold(b.Over)
			if err := emit(&rows[i]); err != nil {
				return err
			}
		}
	}
	return nil
}

// begin sets a row to the block's at an index, with no cells.
func (b *block) begin(ctx context.Context, row *Row, index int) (err error) {
	m := b.firstWindows[index/len(b.ChannelCounts)]
	position := index % len(b.ChannelCounts)
	if b.like == nil {
		*row, err = NewRow(ctx, b.At(m, b.ChannelCounts[position]), plan.Planner{Contenders: b.columns, Effort: b.Effort, Brief: true})
		return err
	}
	if like := &b.like[position]; row.measure == nil || row.question.Link != like.question.Link { // a row is slow to copy
		*row = *like
	}
	row.FirstWindow = m
	row.question.Pages.FirstWindow = m
	row.setup.FirstWindows = []int64{m}
	row.PageBound = window.Harmonic(m).PageBound(row.setup.Channels)
	return nil
}

func (b *block) done(cells int) {
	if b.Progress != nil {
		b.Progress(cells)
	}
}
