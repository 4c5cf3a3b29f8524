package compare

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/strategy"
)

// longWait is the seconds from which a wait that stands alone is in minutes and hours.
const longWait = 1000

// A Row is one question, and what each contender made of it.
type Row struct {
	Cells []Cell
	Flat  Cell

	Effort strategy.Effort

	// With KeepsPlans, Runs holds every answer with its plan, and Flat's among them.
	KeepsPlans bool
	Runs       []Cell

	// Verdict is that on a list of windows, by all runs together.
	Verdict Verdict

	// FirstWindow and PageBound are 0 unless the question settles them.
	FirstWindow, PageBound int64

	// Bound is the figure that nothing can beat, and Floor the least wait with pages
	// of any size. Each is 0 if it is not known.
	Bound, Floor float64

	// inSeconds says that some wait in the row's table is in seconds, and so all are.
	inSeconds bool

	measure  *measure
	question sizing.Question
	setup    sizing.Setup
}

// NewRow returns a question's row, with no cells. Where the question leaves the pages
// open, it has those that the picker's plan has: each contender alone would pick its own,
// and come about equally near the floor.
func NewRow(ctx context.Context, q sizing.Question, picker plan.Planner) (Row, error) {
	row, err := RowOf(q)
	if err != nil || row.FirstWindow > 0 || q.Pages.Size > 0 || q.Pages.Duration > 0 || row.setup.PageSize > 0 && row.setup.HasTitle() {
		return row, err
	}
	picker.Brief = true
	picker.Advice = plan.NoAdvice
	p, err := picker.Answer(ctx, q)
	if _, none := errors.AsType[*plan.NoLayoutError](err); none {
		return row, nil // each contender will give its reason
	} else if err != nil {
		return row, err
	}
	picked, err := p.Setup()
	if err != nil {
		return row, err
	}
	return RowOf(q.WithPagesOf(picked))
}

// RowOf works out what is the same for all of a question's cells. It picks no pages.
func RowOf(q sizing.Question) (Row, error) {
	m, err := measureOf(q)
	if err != nil {
		return Row{}, err
	}
	s, err := q.Setup()
	if err != nil {
		return Row{}, err
	}
	if m.opensLink { // each contender finds its own
		s.Channels = q.Link.Channels
		s.Bandwidth = 0
	}
	r := Row{measure: m, FirstWindow: s.FirstWindows[0], question: q, setup: s}
	if !m.opensLink && s.IsSingle() {
		r.Floor = render.Round(s.Floor(), 10) // as a plan has it
	}
	if r.FirstWindow > 0 && m != leastChannels && (s.IsHarmonic() || len(s.Listed) > 0 || s.Slot() != nil) {
		if paging, err := s.Paging(); err == nil {
			r.PageBound = paging.Windows.PageBound(s.Channels)
		}
	}
	return r, nil
}

// Question returns the row's question, with the pages that were picked for it.
func (r *Row) Question() sizing.Question { return r.question }

// blank returns a cell with no plan, and with what the question alone settles.
func (r *Row) blank(label string, p policy.Policy) Cell {
	return Cell{
		Strategy: label, Policy: p, FirstWindow: r.FirstWindow, PageBound: r.PageBound, Floor: r.Floor,
		Channels: r.setup.Channels, Bandwidth: r.setup.Bandwidth, PageSize: r.setup.PageSize,
	}
}

// Finish gives the row its figures and its bound, and drops each plugin's claim of proof
// that another cell beats. It takes Flat from among the cells, and keeps so many of them.
func (r *Row) Finish(flat, keep int) {
	m := r.measure
	best := 0.0
	for i := range r.Cells {
		if c := &r.Cells[i]; c.Pages > 0 {
			c.Figure = m.of(c)
			if m.beats(c.Figure, best) {
				best, r.Floor = c.Figure, c.Floor // several items have a floor only if they can fit
			}
		}
	}
	for i := range r.Cells {
		if c := &r.Cells[i]; c.Proof == sizing.Claimed && c.Figure != best {
			c.Proof = ""
		}
		r.Cells[i].Run = i
	}
	r.setVerdicts(keep)
	if r.KeepsPlans {
		r.Runs = slices.Clone(r.Cells)
		for i := range r.Cells {
			r.Cells[i].Plan = nil
		}
	}
	r.Bound = m.bound(r)
	r.inSeconds = (m == longestWait || m == meanWait) && 0 < cmp.Or(r.Floor, r.Bound, best) && cmp.Or(r.Floor, r.Bound, best) < longWait
	r.Flat = r.Cells[flat]
	r.Cells = r.Cells[:keep]
}

// Measure names what the cells' figures are.
func (r *Row) Measure() string { return r.measure.name }

// Beats reports whether one figure is better than another. Any is better than 0, which
// stands for no plan.
func (r *Row) Beats(figure, other float64) bool { return r.measure.beats(figure, other) }

// Format returns a figure with its unit, if it has one.
func (r *Row) Format(figure float64) string {
	if r.inSeconds && figure >= longWait {
		return fmt.Sprintf("%.0fs", math.Ceil(render.Tidy(figure)))
	}
	return r.measure.format(figure)
}

func (r *Row) formatBound(bound float64) string {
	if r.inSeconds && bound >= longWait {
		return fmt.Sprintf("%.0fs", math.Floor(render.Tidy(bound)))
	}
	return r.measure.formatBound(bound)
}

// Say returns a figure in words, as in "a wait of 5s".
func (r *Row) Say(figure float64) string { return r.measure.say(figure) }

// Shown returns a cell's figure as a table has it, or why it has none.
func (r *Row) Shown(c *Cell) string { return c.or(r.Format(c.Figure)) + r.shownSpread(c) }

// ShownBound returns the bound as a table has it, or nothing if none is known.
func (r *Row) ShownBound() string {
	if r.Bound == 0 {
		return ""
	}
	return r.formatBound(r.Bound)
}

// Share returns how near a figure comes to a better one, from 0 for no plan to 1.
func (r *Row) Share(figure, better float64) float64 {
	switch {
	case figure == 0 || better == 0:
		return 0
	case r.measure.isCost:
		return better / figure
	}
	return figure / better
}

// Goal returns the figure that people are shown shares of. That is the bound but, where a list is
// to be placed, its length: a part of a list is never the whole, even if no more would fit.
func (r *Row) Goal() float64 {
	if r.PlacesList() {
		return float64(r.Listed())
	}
	return r.Bound
}

// PlacesList reports whether the question is how much of a list fits on some channels.
func (r *Row) PlacesList() bool { return r.Listed() > 0 && r.measure == mostPages }

// goalName says what Goal is.
func (r *Row) goalName() string {
	if r.PlacesList() {
		return "list"
	}
	return "bound"
}

// Listed returns the number of windows that the question lists, if it lists them.
func (r *Row) Listed() int64 { return int64(len(r.setup.Listed)) }

// Winners returns the indexes of the cells that no other beats.
func (r *Row) Winners() (winners []int) {
	m := r.measure
	best := 0.0
	for i := range r.Cells {
		if figure := r.Cells[i].Figure; m.beats(figure, best) {
			best = figure
			winners = append(winners[:0], i)
		} else if figure == best && best > 0 {
			winners = append(winners, i)
		}
	}
	return winners
}

// hasPagesWait reports whether a single title has the same kind of pages for every
// contender, in this row and in those of other channel counts.
func (r *Row) hasPagesWait() bool {
	s := r.setup
	return s.IsSingle() && s.Carrier().IsPlain() && (s.Slot() != nil || s.IsHarmonic() && r.question.Link.Bandwidth == 0)
}

// pagesWait returns the least wait in whole slots with those pages, or 0.
func (r *Row) pagesWait() float64 {
	i := slices.IndexFunc(r.Cells, func(c Cell) bool { return c.Pages > 0 })
	if i < 0 || !r.hasPagesWait() {
		return 0
	}
	return r.Cells[i].BoundWait
}

// staggered returns the longest wait when each channel repeats the whole video, and
// their starts are evenly spread. It is 0 if the channels have some other rate.
func (r *Row) staggered() float64 {
	q := &r.question
	s := &r.setup
	if len(q.Items) > 0 || s.Channels == 0 || !s.IsHarmonic() && (q.Video.Bitrate > 0 || q.Link.Bandwidth > 0 || s.Transport != "") {
		return 0
	}
	return content.Length(s.Items[0]).Seconds() / float64(s.Channels)
}
