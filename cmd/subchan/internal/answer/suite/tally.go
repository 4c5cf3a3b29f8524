package suite

import (
	"slices"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/compare"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
)

// A mean is of shares. It prints as a percentage, or as nothing if it has none.
type mean struct {
	sum float64
	n   int
}

func (m *mean) add(x float64) {
	m.sum += x
	m.n++
}
func (m mean) value() float64 { return render.Tidy(m.sum / float64(max(1, m.n))) }

func (m mean) String() string {
	const nearlyAll = 99.99 // which is never rounded up to all
	if m.n == 0 {
		return ""
	}
	percent := 100 * m.value()
	if percent < 100 {
		percent = min(percent, nearlyAll)
	}
	return render.Fixed(percent, 2) + "%"
}

// seconds returns a time in the one style that a column of them has.
func seconds(t float64) string { return render.Fixed(t, 2) + "s" }

// A tally is one contender's record over some instances.
type tally struct {
	// These are shares of each instance's goal. Only a contender with several runs has the last two.
	ofBound, bestRuns, worstRuns mean

	lists, fitted, impossible              int
	runs, wins, ties, none, failed, inTurn int
	seconds                                float64
}

func tallyOf(results []*Result, contender int) (t tally) {
	count := func(n *int, holds bool) {
		if holds {
			*n++
		}
	}
	for _, r := range results {
		c := &r.Cells[contender]
		winners := r.Winners()
		t.seconds += c.Seconds
		t.runs = c.Range().Runs
		if r.Bound > 0 {
			t.ofBound.add(r.Share(c.Figure, r.Goal()))
		}
		if r.Bound > 0 && c.Spread != nil {
			t.bestRuns.add(r.Share(c.Spread.Best, r.Goal()))
			t.worstRuns.add(r.Share(c.Spread.Worst, r.Goal()))
		}
		count(&t.lists, r.PlacesList())
		count(&t.fitted, r.PlacesList() && c.Verdict == compare.Fitted)
		count(&t.impossible, c.Verdict == compare.Impossible)
		count(&t.wins, len(winners) == 1 && winners[0] == contender)
		count(&t.ties, len(winners) > 1 && slices.Contains(winners, contender))
		count(&t.none, c.Pages == 0 && c.Error == "")
		count(&t.failed, c.Failure() != "")
		count(&t.inTurn, c.InTurn)
	}
	return t
}

// countLists returns how many of the results are of a list on given channels.
func countLists(results []*Result) (lists int) {
	for _, r := range results {
		if r.PlacesList() {
			lists++
		}
	}
	return lists
}

// ofGoal returns the title of a column of shares.
func ofGoal(results []*Result) string {
	if countLists(results) == len(results) {
		return "of list"
	}
	return "of bound"
}
