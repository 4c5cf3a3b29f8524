package report

import (
	"fmt"
	"slices"

	"github.com/subchan/subchan/cmd/subchan/internal/compare"
	"github.com/subchan/subchan/cmd/subchan/internal/render"
	"github.com/subchan/subchan/core/plan"
)

// Comparison returns every figure if the first windows are few, and a summary if not.
func Comparison(s *compare.Summary) *render.Document {
	d := &render.Document{Answer: comparisonHeadline(s)}
	d.Line("Gains are over flat: the paper's best split into subchannels, %s.", s.Flat)
	d.Chart(ComparisonChart(s))
	switch {
	case len(s.Rows) == 1:
		oneRow(d, s)
	case s.IsFew():
		fewRows(d, s)
	default:
		for i := range s.ChannelCounts {
			tallies(d, s, i)
		}
	}
	for _, c := range s.Candidates() {
		if c.Declined != "" {
			d.Line("%s declined: %s", c.Strategy, c.Declined)
		}
	}
	return d
}

// comparisonHeadline names whoever wins most often, on the most channels.
func comparisonHeadline(s *compare.Summary) string {
	last := s.Tallies[len(s.Tallies)-1]
	where := comparisonScope(s, len(s.Tallies)-1)
	best := 0
	for i, t := range last {
		if t.Wins > last[best].Wins {
			best = i
		}
	}
	how := "over flat"
	if len(s.FirstWindows) > 1 {
		how = "on average"
	}
	switch gain := meanGain(last[best].OverFlat); {
	case last[best].Plans == 0:
		return "No strategy gave a plan " + where
	case last[best].OverFlat.Rows == 0:
		return fmt.Sprintf("%s leads %s, where flat has no plan", s.Contenders[best], where)
	case gain == 0:
		return fmt.Sprintf("%s leads %s, level with flat", s.Contenders[best], where)
	default:
		return fmt.Sprintf("%s leads %s: %s %s", s.Contenders[best], where, signed(gain), how)
	}
}

func comparisonScope(s *compare.Summary, position int) string {
	scope := "on " + render.Count(s.ChannelCounts[position], "channel")
	if m := s.FirstWindows[:max(1, s.Done)]; m[0] > 0 {
		scope += " at m = " + describeWindows(m)
	}
	return scope
}

// describeWindows returns ascending first windows as a user would write them, or
// in brief.
func describeWindows(m []int64) string {
	const listed = 4
	switch first, last := m[0], m[len(m)-1]; {
	case len(m) > 2 && last-first+1 == int64(len(m)):
		return fmt.Sprintf("%d..%d", first, last)
	case len(m) > listed:
		return fmt.Sprintf("%d, %d, ... %d", first, m[1], last)
	}
	return joined(m)
}

func meanGain(m compare.Margin) float64 { return m.Gain / float64(max(1, m.Rows)) }

// mixesPolicies reports whether mean waits tell the contenders apart.
func mixesPolicies(s *compare.Summary) bool {
	return slices.ContainsFunc(s.Contenders, func(c plan.Contender) bool {
		return compare.PolicyFor(c, s.Goal) != compare.PolicyFor(s.Flat, s.Goal)
	})
}

func meanWait(c compare.Cell) string {
	if c.MeanWait > 0 {
		return render.Time(c.MeanWait)
	}
	_, mean := c.Policy.Wait(c.FirstWindow)
	return render.Count(mean, "slot")
}

// ComparisonColumns names the values that WriteRow writes.
var ComparisonColumns = []string{
	"first_window", "channels", "strategy", "pages", "page_bound", "flat_pages", "proven", "policy", "mean_wait_slots",
	"max_wait_seconds", "mean_wait_seconds", "bound_wait_seconds", "staggered_wait_seconds", "declined", "error",
}

// WriteRow writes a record for each of a row's cells.
func WriteRow(records render.Records, goal plan.Goal, row compare.Row) error {
	for _, c := range row.Cells {
		var mean float64
		if c.Pages > 0 {
			_, mean = c.Policy.Wait(c.FirstWindow)
		}
		if err := records.Write(orNil(c.FirstWindow), int64(c.Channels), c.Strategy, c.Pages, orNil(c.PageBound), row.Flat.Pages, c.Proven,
			string(c.Policy), orNil(mean), orNil(c.MaxWait), orNil(c.MeanWait), orNil(c.BoundWait),
			orNil(staggered(goal, c.Channels)), c.Declined, c.Error); err != nil {
			return err
		}
	}
	return nil
}
