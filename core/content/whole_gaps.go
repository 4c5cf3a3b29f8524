package content

import (
	"slices"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/layout"
)

// A placeMeter measures how long an item that is sent whole can be away. It follows at most
// evaluate.MaxSendings sendings. Past that it counts only on an item's first page, which errs
// on the safe side.
type placeMeter struct {
	report *evaluate.Report
	left   int64 // of the sendings

	// leaves holds, for each channel, those of the pages that have an item in common with others.
	leaves []map[int64][]layout.Run
	known  map[Place]int64
}

func newPlaceMeter(places []Place, trees []layout.Tree, report *evaluate.Report) *placeMeter {
	m := &placeMeter{report: report, left: evaluate.MaxSendings, known: map[Place]int64{}}
	var shared []int64
	for _, at := range places {
		if at.Copies > 1 {
			shared = slices.AppendSeq(shared, at.pages)
		}
	}
	if shared == nil {
		return m
	}
	slices.Sort(shared)
	shared = slices.Compact(shared)
	for _, tree := range trees {
		leaves := map[int64][]layout.Run{}
		for run := range tree.Runs() {
			i, _ := slices.BinarySearch(shared, run.First)
			for ; i < len(shared) && shared[i] <= run.Last && m.left > 0; i++ {
				page := shared[i]
				leaves[page] = append(leaves[page], run.Part(page, page))
				m.left--
			}
		}
		m.leaves = append(m.leaves, leaves)
	}
	return m
}

// gap returns the most slots from one sending of a place to the next, or 0 if it is not sent.
func (m *placeMeter) gap(at Place) int64 {
	gap := longestGap(m.report, at.Page, at.Page)
	if at.Copies <= 1 {
		return gap
	}
	at.Offset = 0
	if known, ok := m.known[at]; ok {
		return known
	}
	for channel := range m.leaves {
		if together := m.gapOn(channel, at); together > 0 {
			gap = min(gap, together)
		}
	}
	m.known[at] = gap
	return gap
}

// gapOn is gap for one channel. It includes the time until a limited receiver turns to that.
func (m *placeMeter) gapOn(channel int, at Place) int64 {
	var leaves []layout.Run
	for page := range at.pages {
		leaves = append(leaves, m.leaves[channel][page]...)
	}
	slots, cycle := layout.Slots(leaves, m.left)
	if slots == nil {
		return 0
	}
	m.left -= int64(len(slots))
	gap := slots[0] + cycle - slots[len(slots)-1]
	for i := 1; i < len(slots); i++ {
		gap = max(gap, slots[i]-slots[i-1])
	}
	return m.report.Channels[channel].Listen.Start + gap
}
