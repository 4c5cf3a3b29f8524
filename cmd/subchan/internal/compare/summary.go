package compare

import (
	"cmp"
	"slices"

	"github.com/subchan/subchan/core/plan"
)

// chartPoints is about how many points a summary keeps of each curve.
const chartPoints = 100

// A Summary gathers rows as they come, in little memory however many there are.
type Summary struct {
	Comparison

	// Rows holds every row if the first windows are few.
	Rows []Row

	// Tallies has one entry for each channel count and contender.
	Tallies [][]Tally

	// Stretches cuts the rows of the first channel count into runs of Stretch.
	Stretches []Stretch
	Stretch   int

	// Done is how many first windows have all their rows in.
	Done int

	rows int
}

// A Tally is one contender's record over the first windows.
type Tally struct {
	Plans, Unproven int
	Pages           int64

	// Wins counts the rows in which nobody did better, and SoleWins those in which
	// nobody did as well.
	Wins, SoleWins int

	// OverFlat is against the flat optimum, and OverLast against the contender
	// listed before, or the flat optimum for the first.
	OverFlat, OverLast Margin

	// The sums of each plan's share of the bound, and of its mean wait in slots.
	ShareOfBound, MeanWait float64

	// Declined and Error are the first of each.
	Declined, Error string
}

// A Margin is one contender's record against another, where both have a plan.
type Margin struct {
	Rows, Ahead, Behind int

	// Gain is the sum of the gains. The places are first windows.
	Gain, Largest                      float64
	LargestAt, FirstAhead, FirstBehind int64
}

// A Stretch is the sums over some neighbouring rows.
type Stretch struct {
	Rows                   int
	FirstWindow, PageBound float64

	// For each contender: its plans, their pages, and their pages over flat.
	Plans, Pages, Gained []float64
}

// NewSummary returns an empty summary of a comparison.
func NewSummary(c Comparison) *Summary {
	s := &Summary{Comparison: c, Stretch: max(1, len(c.FirstWindows)/chartPoints)}
	for range c.ChannelCounts {
		s.Tallies = append(s.Tallies, make([]Tally, len(c.Contenders)))
	}
	return s
}

// Add takes in the next row.
func (s *Summary) Add(row Row) {
	if s.IsFew() {
		s.Rows = append(s.Rows, row)
	}
	position := s.rows % len(s.ChannelCounts)
	if position == 0 {
		s.extend(row)
	}
	s.rows++
	s.Done = s.rows / len(s.ChannelCounts)

	winners, last := row.Winners(), row.Flat
	for i, cell := range row.Cells {
		t := &s.Tallies[position][i]
		t.add(cell, row.Flat, last)
		if slices.Contains(winners, i) {
			if t.Wins++; len(winners) == 1 {
				t.SoleWins++
			}
		}
		last = cell
	}
}

func (t *Tally) add(cell, flat, last Cell) {
	t.Declined, t.Error = cmp.Or(t.Declined, cell.Declined), cmp.Or(t.Error, cell.Error)
	if cell.Pages == 0 {
		return
	}
	if t.Plans++; !cell.Proven {
		t.Unproven++
	}
	_, mean := cell.Policy.Wait(cell.FirstWindow)
	t.Pages, t.ShareOfBound, t.MeanWait = t.Pages+cell.Pages, t.ShareOfBound+cell.ShareOfBound(), t.MeanWait+mean
	t.OverFlat.add(cell, flat)
	t.OverLast.add(cell, last)
}

func (m *Margin) add(cell, other Cell) {
	if other.Pages == 0 {
		return
	}
	gain := cell.Gain(other)
	if m.Rows++; m.Rows == 1 || gain > m.Largest {
		m.Largest, m.LargestAt = gain, cell.FirstWindow
	}
	if m.Gain += gain; gain > 0 {
		m.Ahead, m.FirstAhead = m.Ahead+1, cmp.Or(m.FirstAhead, cell.FirstWindow)
	} else if gain < 0 {
		m.Behind, m.FirstBehind = m.Behind+1, cmp.Or(m.FirstBehind, cell.FirstWindow)
	}
}

func (s *Summary) extend(row Row) {
	if n := len(row.Cells); s.Done%s.Stretch == 0 {
		s.Stretches = append(s.Stretches, Stretch{Plans: make([]float64, n), Pages: make([]float64, n), Gained: make([]float64, n)})
	}
	stretch := &s.Stretches[len(s.Stretches)-1]
	stretch.Rows++
	stretch.FirstWindow += float64(row.Flat.FirstWindow)
	stretch.PageBound += float64(row.Flat.PageBound)
	for i, cell := range row.Cells {
		if cell.Pages > 0 && row.Flat.Pages > 0 {
			stretch.Plans[i]++
			stretch.Pages[i] += float64(cell.Pages)
			stretch.Gained[i] += float64(cell.Pages - row.Flat.Pages)
		}
	}
}

// HasPlan reports whether any contender gave a plan for any row.
func (s *Summary) HasPlan() bool {
	return slices.ContainsFunc(slices.Concat(s.Tallies...), func(t Tally) bool { return t.Plans > 0 })
}

// Candidates returns each contender's first refusal and first failure, and whether
// all its plans are proven.
func (s *Summary) Candidates() []plan.Candidate {
	candidates := make([]plan.Candidate, len(s.Contenders))
	for i, contender := range s.Contenders {
		c := plan.Candidate{Strategy: contender.String(), Proven: true}
		for _, tallies := range s.Tallies {
			t := tallies[i]
			c.Declined, c.Error, c.Proven = cmp.Or(c.Declined, t.Declined), cmp.Or(c.Error, t.Error), c.Proven && t.Unproven == 0
		}
		candidates[i] = c
	}
	return candidates
}

// Failures returns the candidates that failed.
func (s *Summary) Failures() []plan.Candidate {
	return slices.DeleteFunc(s.Candidates(), func(c plan.Candidate) bool { return c.Error == "" })
}
