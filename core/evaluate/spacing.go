package evaluate

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/subchan/subchan/core/layout"
)

// A Spacing keeps apart the transmissions of the pages from First to Last: whichever
// of them they are, two start at least Slots apart.
type Spacing struct {
	First, Last int64
	Slots       int64

	// With a Section, the pages are in sections of so many. A page may then follow the one
	// before it in its section in any later slot.
	Section int64
}

// checkSpacings is given the runs of each channel.
func (r *Report) checkSpacings(spacings []Spacing, runs [][]layout.Run, unsynchronized bool) error {
	if len(spacings) == 0 {
		return nil
	}
	leaves, channels := make([][]layout.Run, len(spacings)), make([]int, len(spacings))
	for c := range runs {
		for _, run := range runs[c] {
			i := sort.Search(len(spacings), func(i int) bool { return spacings[i].Last >= run.First })
			for ; i < len(spacings) && spacings[i].First <= run.Last; i++ {
				if unsynchronized && channels[i] > 0 && channels[i] != c+1 {
					r.fault(1, Fault{Channel: c + 1, Page: spacings[i].First},
						"%s has a minimum gap, which channels with no common clock cannot keep between them", r.page(spacings[i].First))
				}
				leaves[i], channels[i] = append(leaves[i], run.Part(spacings[i].First, spacings[i].Last)), c+1
			}
		}
	}
	allowance := int64(MaxSendings)
	for i, s := range spacings {
		if len(leaves[i]) == 0 {
			continue // that they are missing is a fault already
		}
		find := closest
		if s.Section > 1 {
			find = s.closestSections
		}
		least, followed := find(leaves[i], allowance)
		if allowance -= followed; least < 0 {
			return fmt.Errorf("%s: pages with a minimum gap take more than %d transmissions to come round, which is the limit", r.page(s.First), MaxSendings)
		}
		if least < s.Slots {
			r.fault(1, Fault{Channel: channels[i], Page: s.First, Gap: least},
				"%s and the rest of its item come as little as %d slots apart, but their minimum gap takes %d", r.page(s.First), least, s.Slots)
		}
	}
	return nil
}

// closest returns the fewest slots from one transmission of some runs to the next,
// and how many it followed. It returns -1 if that would be more than most.
func closest(runs []layout.Run, most int64) (least, followed int64) {
	if r := runs[0]; len(runs) == 1 && r.First == r.Last {
		return r.Period, 0
	} else if len(runs) == 1 {
		return r.Stride, 0
	}
	slots, cycle := layout.Slots(runs, most)
	if slots == nil {
		return -1, 0
	}
	least = slots[0] + cycle - slots[len(slots)-1]
	for i, slot := range slots[1:] {
		least = min(least, slot-slots[i])
	}
	return least, int64(len(slots))
}

// closestSections is closest for those transmissions that do not continue a section.
func (s Spacing) closestSections(runs []layout.Run, most int64) (least, followed int64) {
	slots, cycle := layout.Slots(runs, most)
	if slots == nil {
		return -1, 0
	}
	type sending struct{ slot, page int64 }
	sent := make([]sending, 0, len(slots))
	for _, r := range runs {
		for round := r.Slot; round < cycle; round += r.Period {
			for k := range r.Last - r.First + 1 {
				sent = append(sent, sending{round + k*r.Stride, r.First + k})
			}
		}
	}
	slices.SortFunc(sent, func(a, b sending) int { return cmp.Compare(a.slot, b.slot) })
	least, before := math.MaxInt64, sent[len(sent)-1]
	before.slot -= cycle
	for _, next := range sent {
		if next.page != before.page+1 || (next.page-s.First)%s.Section == 0 || next.slot == before.slot {
			least = min(least, next.slot-before.slot)
		}
		before = next
	}
	return least, int64(len(sent))
}
