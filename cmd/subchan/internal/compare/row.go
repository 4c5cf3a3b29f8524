package compare

import (
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/window"
)

// A Row is one goal, and what each contender made of it.
type Row struct {
	Cells []Cell
	Flat  Cell
}

// A Cell is one contender's plan, in figures. Its Pages is 0 if there is no plan.
type Cell struct {
	plan.Candidate
	Policy      policy.Policy
	FirstWindow int64
	Channels    int
	PageBound   int64

	// Times are 0 unless the video's or a page's length is known.
	MaxWait, MeanWait, BoundWait float64

	// fixedPages says that the goal gave the video's pages, and asked for a wait.
	fixedPages bool
}

// blankCell returns a cell with no plan, and with what the goal alone settles.
func blankCell(label string, goal plan.Goal) Cell {
	c := Cell{Candidate: plan.Candidate{Strategy: label}, Policy: goal.Policy, FirstWindow: goal.FirstWindow, Channels: goal.Channels}
	windows := window.Harmonic(goal.FirstWindow)
	switch video := goal.Video; {
	case len(goal.Windows) > 0:
		windows, _ = window.List(goal.Windows...) // the goal is valid
	case len(video.Parts) > 0:
		windows, _ = video.Windows()
		windows, c.fixedPages = windows.WithFirst(goal.FirstWindow), true
	case video.Pages() > 0:
		windows, c.fixedPages = windows.Take(video.Pages()), true
	}
	c.FirstWindow, c.PageBound = windows.First(), windows.PageBound(goal.Channels)
	return c
}

// Worth returns the pages for each slot of waiting, so that more is better
// whether the goal fixes the first window or the pages.
func (c Cell) Worth() float64 { return float64(c.Pages) / float64(max(1, c.FirstWindow)) }

// Gain returns how much more c is worth than other, as a share.
func (c Cell) Gain(other Cell) float64 { return c.Worth()/other.Worth() - 1 }

// ShareOfBound returns how near c comes to what no schedule can beat.
func (c Cell) ShareOfBound() float64 {
	if c.fixedPages {
		return c.BoundWait / c.MaxWait
	}
	return float64(c.Pages) / float64(c.PageBound)
}

// Winners returns the indexes of the cells that no other beats.
func (r Row) Winners() []int {
	var winners []int
	for i, cell := range r.Cells {
		switch {
		case cell.Pages == 0:
		case len(winners) == 0 || cell.Worth() > r.Cells[winners[0]].Worth():
			winners = append(winners[:0], i)
		case cell.Worth() == r.Cells[winners[0]].Worth():
			winners = append(winners, i)
		}
	}
	return winners
}
