package compare

import (
	"fmt"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/sizing"
)

// A Verdict says whether a whole list of windows has a schedule. Any other question has none.
type Verdict string

// The verdicts. A list is Impossible by its density or by a complete search, and never on a
// plugin's word.
const (
	Fitted     Verdict = "fitted"
	Impossible Verdict = "impossible"
	Undecided  Verdict = "undecided"
)

// IsTooDense reports whether the row's list needs more than its channels have.
func (r *Row) IsTooDense() bool { return r.PlacesList() && r.PageBound < r.Listed() }

// setVerdicts gives a verdict to so many cells, and to the row that of any which decides.
func (r *Row) setVerdicts(cells int) {
	if r.Listed() == 0 {
		return
	}
	r.Verdict = Undecided
	for i := range cells {
		c := &r.Cells[i]
		switch {
		case c.Pages == r.Listed():
			c.Verdict = Fitted
		case r.IsTooDense() || c.Proof == sizing.Proven:
			c.Verdict = Impossible
		default:
			c.Verdict = Undecided
		}
		if c.Verdict != Undecided && r.Verdict != Fitted {
			r.Verdict = c.Verdict
		}
	}
}

// verdicts says on which channels the comparison's list is fitted, impossible or undecided.
func (s *Summary) verdicts() (lines []string) {
	if s.measure == leastChannels {
		return s.fewerChannels()
	}
	for _, v := range []struct {
		Verdict
		meaning string
	}{
		{Impossible, "it is proven that no schedule holds all of it"},
		{Undecided, "no strategy here placed all of it, or proved that none can"},
		{Fitted, "some strategy here placed all of it"},
	} {
		var channels []int
		for i := range s.Rows {
			if s.Rows[i].Verdict == v.Verdict {
				channels = append(channels, s.Rows[i].setup.Channels)
			}
		}
		if channels == nil {
			continue
		}
		where := render.Spans(channels) + " channels"
		if len(channels) == 1 {
			where = digits.Count(channels[0], "channel")
		}
		lines = append(lines, fmt.Sprintf("The list is %s on %s: %s.", v.Verdict, where, v.meaning))
	}
	return lines
}

// fewerChannels says what is known of the list on fewer channels than any run needed.
func (s *Summary) fewerChannels() []string {
	row := s.lastRow()
	var fewest float64
	for i := range row.Cells {
		if best := row.Cells[i].Range().Best; row.Beats(best, fewest) {
			fewest = best
		}
	}
	if fewest <= 1 {
		return nil
	}
	isProven := fewest == row.Bound
	for _, c := range row.Cells {
		isProven = isProven || c.Figure == fewest && c.Proof == sizing.Proven
	}
	if isProven {
		return []string{fmt.Sprintf("Fewer than %s are proven impossible.", row.Say(fewest))}
	}
	return []string{fmt.Sprintf("Whether fewer than %s would do is undecided.", row.Say(fewest))}
}
