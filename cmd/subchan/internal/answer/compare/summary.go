package compare

import (
	"cmp"
	"math"
	"slices"

	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
)

const (
	// chartPoints is about how many points a summary keeps of each curve.
	chartPoints = 100

	// wideRange is the ratio of first windows from which they get a logarithmic axis.
	wideRange = 20
)

// A Summary gathers rows as they come, in little memory however many there are.
type Summary struct {
	Comparison

	// Rows holds every row if the first windows are few, and else only the first window's last.
	Rows []Row

	// Done is how many first windows have all their rows in.
	Done int

	measure *measure
	named   []namedContender

	// tallies has one entry for each channel count and contender.
	tallies [][]tally

	// bins are the points of a chart: runs of first windows on the most channels
	// or, where there is one first window, each row.
	bins     []bin
	binWidth float64
	rows     int
}

// A tally is one contender's record over the first windows.
type tally struct {
	// Of the plans, some are proven best in their family, and some claimed to be.
	plans, proven, claimed int

	// wins counts the rows in which nobody did better, and soleWins those in which
	// nobody did as well.
	wins, soleWins int

	// overLast is against the level above or, among other contenders, the one before.
	overFlat, overLast margin

	// bestRuns and worstRuns are the changes from flat of a contender that stands for several runs.
	bestRuns, worstRuns mean

	// overBound is of each figure's ratio to the bound, and waitSlots of mean waits.
	overBound, waitSlots mean

	// inTurn counts the plans for which a strategy that can fill all channels at once was
	// asked for one at a time, and notAtOnce is the first of its reasons to decline the former.
	inTurn    int
	notAtOnce string

	// The first of each.
	declined, failure string
}

// A margin is one contender's record against another, where both have a plan.
type margin struct {
	change        mean
	ahead, behind int

	// best is the most favourable change. The places are first windows.
	best                            float64
	bestAt, firstAhead, firstBehind int64
}

// A bin is the means over some neighbouring rows.
type bin struct {
	from float64
	x    mean

	// For each contender.
	overBound, overFlat, overAbove []band
}

// A band is the means of a contender's median, best and worst runs.
type band struct {
	mean
	best, worst mean
}

// add takes in a cell's runs, as ratios to a base, less some constant.
func (b *band) add(c *Cell, base, less float64) {
	best, worst := c.Ends()
	b.mean.add(c.Figure/base - less)
	b.best.add(best/base - less)
	b.worst.add(worst/base - less)
}

type mean struct {
	sum float64
	n   int
}

func (m *mean) add(x float64) { m.sum, m.n = m.sum+x, m.n+1 }
func (m mean) value() float64 { return m.sum / float64(max(1, m.n)) }

// NewSummary returns an empty summary of a comparison.
func NewSummary(c Comparison) *Summary {
	s := &Summary{Comparison: c, named: nameAll(c.Contenders)}
	s.measure, _ = measureOf(c.At(c.FirstWindows[0], c.ChannelCounts[0])) // Run reports a bad question
	s.binWidth = (s.place(c.FirstWindows[len(c.FirstWindows)-1]) - s.place(c.FirstWindows[0])) / chartPoints
	for range c.ChannelCounts {
		s.tallies = append(s.tallies, make([]tally, len(c.Contenders)))
	}
	return s
}

// Add takes in the next row.
func (s *Summary) Add(row *Row) {
	if s.IsFew() {
		s.Rows = append(s.Rows, *row)
	} else if s.Done == 0 {
		s.Rows = []Row{*row}
	}
	position := s.rows % len(s.ChannelCounts)
	if len(s.FirstWindows) == 1 {
		s.extend(row, float64(s.ChannelCounts[position]))
	} else if position == len(s.ChannelCounts)-1 {
		s.extend(row, float64(row.FirstWindow))
	}
	s.rows++
	s.Done = s.rows / len(s.ChannelCounts)

	for i := range row.Cells {
		t := &s.tallies[position][i]
		t.add(s.measure, row, &row.Cells[i])
		if last := s.last(i); last >= 0 {
			t.overLast.add(s.measure, &row.Cells[i], &row.Cells[last])
		}
	}
	winners := row.Winners()
	for _, i := range winners {
		t := &s.tallies[position][i]
		if t.wins++; len(winners) == 1 {
			t.soleWins++
		}
	}
}

// last returns the index of the contender that the one at i is a step from, or -1.
func (s *Summary) last(i int) int {
	if s.has(namedContender.hasAbove) {
		return s.named[i].above
	}
	return i - 1
}

func (t *tally) add(m *measure, row *Row, c *Cell) {
	t.declined = cmp.Or(t.declined, c.Declined)
	t.failure = cmp.Or(t.failure, c.Failure())
	if c.Pages == 0 {
		return
	}
	if t.plans++; c.Proof == sizing.Claimed {
		t.claimed++
	} else if c.Proof != "" {
		t.proven++
	}
	if c.InTurn {
		t.inTurn++
		t.notAtOnce = cmp.Or(t.notAtOnce, c.NotAtOnce)
	}
	if row.Bound > 0 {
		t.overBound.add(c.Figure / row.Bound)
	}
	_, slots := c.Policy.Wait(c.FirstWindow)
	t.waitSlots.add(slots)
	t.overFlat.add(m, c, &row.Flat)
	if c.Spread != nil && row.Flat.Pages > 0 {
		best, worst := c.Ends()
		t.bestRuns.add(best/row.Flat.Figure - 1)
		t.worstRuns.add(worst/row.Flat.Figure - 1)
	}
}

func (g *margin) add(m *measure, c, other *Cell) {
	if c.Pages == 0 || other.Pages == 0 {
		return
	}
	change := c.change(other)
	if g.change.add(change); g.change.n == 1 || m.beats(1+change, 1+g.best) {
		g.best, g.bestAt = change, c.FirstWindow
	}
	if m.beats(c.Figure, other.Figure) {
		g.ahead++
		g.firstAhead = cmp.Or(g.firstAhead, c.FirstWindow)
	} else if change != 0 {
		g.behind++
		g.firstBehind = cmp.Or(g.firstBehind, c.FirstWindow)
	}
}

// isWide reports whether the first windows need a logarithmic axis.
func (s *Summary) isWide() bool {
	return s.FirstWindows[len(s.FirstWindows)-1] > wideRange*s.FirstWindows[0]
}

// place returns where a first window lies on a chart's axis.
func (s *Summary) place(m int64) float64 {
	if s.isWide() {
		return math.Log(float64(m))
	}
	return float64(m)
}

// extend adds a row to the last bin, or to a new one if that has its share of the axis.
func (s *Summary) extend(row *Row, x float64) {
	at := s.place(row.FirstWindow)
	n := len(s.bins)
	if n == 0 || len(s.FirstWindows) <= chartPoints || at-s.bins[n-1].from >= s.binWidth {
		means := func() []band { return make([]band, len(row.Cells)) }
		s.bins = append(s.bins, bin{from: at, overBound: means(), overFlat: means(), overAbove: means()})
	}
	last := &s.bins[len(s.bins)-1]
	last.x.add(x)
	for i := range row.Cells {
		c := &row.Cells[i]
		if c.Pages > 0 && row.Bound > 0 {
			last.overBound[i].add(c, row.Goal(), 0)
		}
		if c.Pages > 0 && row.Flat.Pages > 0 {
			last.overFlat[i].add(c, row.Flat.Figure, 1)
		}
		if r := s.named[i]; c.Pages > 0 && r.hasAbove() && row.Cells[r.above].Pages > 0 {
			last.overAbove[i].add(c, row.Cells[r.above].Figure, 1)
		}
	}
}

// total returns a contender's plans, proofs and first reasons on all channel counts.
func (s *Summary) total(contender int) (sum tally) {
	for _, tallies := range s.tallies {
		t := tallies[contender]
		sum.plans += t.plans
		sum.proven += t.proven
		sum.claimed += t.claimed
		sum.inTurn += t.inTurn
		sum.notAtOnce = cmp.Or(sum.notAtOnce, t.notAtOnce)
		sum.declined = cmp.Or(sum.declined, t.declined)
		sum.failure = cmp.Or(sum.failure, t.failure)
	}
	return sum
}

// HasPlan reports whether any contender gave a plan for any row.
func (s *Summary) HasPlan() bool {
	return slices.ContainsFunc(slices.Concat(s.tallies...), func(t tally) bool { return t.plans > 0 })
}

// Failures returns the first failure of each contender that had one.
func (s *Summary) Failures() (failures []plan.Candidate) {
	for i, contender := range s.Contenders {
		if failure := s.total(i).failure; failure != "" {
			failures = append(failures, plan.Candidate{Strategy: contender.String(), Error: failure})
		}
	}
	return failures
}
