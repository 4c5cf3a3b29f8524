package compare

import (
	"slices"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/digits"
)

// sweep sums up many first windows, on the channel count at a position.
func (s *Summary) sweep(d *render.Document, position int) {
	var where string
	if len(s.ChannelCounts) > 1 {
		where = ", on " + digits.Count(s.ChannelCounts[position], "channel")
	}
	if s.has(namedContender.hasAbove) {
		s.sweepSteps(d, "How much and how often each extra level helps"+where, s.tallies[position])
	}
	d.Heading("%s against flat%s", render.Capital(s.measure.name), where)
	s.sweepFlat(d, s.tallies[position])
	if !s.has(namedContender.hasAbove) {
		s.sweepSteps(d, "Each strategy against the one listed before it"+where, s.tallies[position])
	}
}

func (s *Summary) sweepFlat(d *render.Document, tallies []tally) {
	t := d.Table("strategy", "on average", "at best", "at m", s.lastRow().nearnessTitle(), "cases won", "won alone", "no plan", "mean wait",
		"best runs", "worst runs")
	for i, tally := range tallies {
		line := []any{render.Words(s.named[i].name), "-", "", "", "", tally.wins, tally.soleWins, render.OrBlank(s.Done - tally.plans), "", "", ""}
		if g := tally.overFlat; g.change.n > 0 {
			line[1] = signed(g.change.value())
			line[2] = signed(g.best)
			line[3] = g.bestAt
		}
		if tally.overBound.n > 0 {
			line[4] = s.measure.nearness(tally.overBound.value())
		}
		if s.mixesPolicies() && tally.plans > 0 {
			line[8] = digits.Count(render.Round(tally.waitSlots.value(), 9), "slot")
		}
		if tally.bestRuns.n > 0 {
			line[9] = signed(tally.bestRuns.value())
			line[10] = signed(tally.worstRuns.value())
		}
		t.Row(line...)
	}
	if s.Over.Folds() {
		t.Notes = []string{s.Over.Note("The last two columns average the best and the worst run at each first window.")}
	}
	t.DropEmpty()
}

func (s *Summary) sweepSteps(d *render.Document, heading string, tallies []tally) {
	if !slices.ContainsFunc(tallies, func(t tally) bool { return t.overLast.change.n > 0 }) {
		return
	}
	d.Heading("%s", heading)
	t := d.Table("strategy", "on average", "cases better", "first at m", "cases worse", "first at m")
	for i, tally := range tallies {
		if g := tally.overLast; g.change.n > 0 {
			t.Row(render.Words(s.named[i].name), signed(g.change.value()),
				g.ahead, render.OrBlank(int(g.firstAhead)), render.OrBlank(g.behind), render.OrBlank(int(g.firstBehind)))
		}
	}
	t.DropEmpty()
}
