package picture

import (
	"fmt"
	"slices"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/chart"
)

const (
	// A timeline goes on below itself until it has about slotsShown slots, or
	// rowsShown rows, or linesShown lines of them.
	slotsShown = 48
	rowsShown  = 16
	linesShown = 4

	rowHeight = 18
)

// Timeline returns the chart of what each channel sends in the first slots.
func (pic *Picture) Timeline() chart.Chart {
	c := chart.Chart{Notes: []string{"The page that each channel sends, slot by slot, in the colours of the picture above."}}
	bars := pic.bars[:min(len(pic.bars), rowsShown)]
	if len(bars) < len(pic.plan.Channels) {
		c.Notes[0] += fmt.Sprintf(" Of the %d channels, %d are shown.", len(pic.plan.Channels), len(bars))
	}
	slots := pic.busySlots(bars, slotsShown)
	if pic.idle > 1-mostlyIdle && len(slots) > 0 {
		c.Notes[0] += " Slots that are idle in every row are left out."
	} else {
		slots = nil
		for slot := range int64(slotsShown) {
			slots = append(slots, slot)
		}
	}
	c.Draw = func(s *chart.Sheet) { pic.drawTimeline(s, bars, slots) }
	return c
}

// busySlots returns the first n slots in which one of some channels sends a page.
func (pic *Picture) busySlots(bars []bar, n int) []int64 {
	var slots []int64
	add := func(slot int64) bool {
		at, found := slices.BinarySearch(slots, slot)
		if at < n && !found {
			slots = slices.Insert(slots, at, slot)[:min(n, len(slots)+1)]
		}
		return at < n
	}
	for _, b := range bars {
		for run := range pic.plan.Channels[b.number-1].Tree.Runs() {
			for start := run.Slot; start >= 0 && add(start); start += run.Period { // until it overflows
				for k := int64(1); k <= run.Last-run.First; k++ {
					if !add(start + k*run.Stride) {
						break
					}
				}
			}
		}
	}
	return slots
}

func (pic *Picture) drawTimeline(s *chart.Sheet, bars []bar, slots []int64) {
	pen := chart.Aside
	heading := "slot"
	when := func(slot int64) string { return fmt.Sprint(slot) }
	if pic.hasItems() {
		heading, when = "time", pic.time
	}
	width, left := 20.0, pen.Width(fmt.Sprint("channel ", len(pic.plan.Channels)))+6
	for _, slot := range slots {
		width = max(width, pen.Width(when(slot))+6)
		for _, b := range bars {
			if l := pic.sent(b, slot); l.pages > 0 {
				width = max(width, pen.Width(pic.slotName(l))+6)
			}
		}
	}
	across := max(1, int((s.Width-left)/width))
	width = (s.Width - left) / float64(across)
	lines := max(1, min(len(slots)/across, rowsShown/len(bars), linesShown))
	for line := range slices.Chunk(slots[:min(len(slots), lines*across)], across) {
		s.Y += 4
		row := func(name string, draw func(chart.Box, int64)) {
			s.Text(pen, left-6-pen.Width(name), s.Y+rowHeight/2, name)
			for i, slot := range line {
				draw(chart.Box{X: left + float64(i)*width, Y: s.Y, W: width - 1, H: rowHeight - 1}, slot)
			}
			s.Y += rowHeight
		}
		row(heading, func(box chart.Box, slot int64) { s.Label(pen, box, when(slot)) })
		for _, b := range bars {
			row(fmt.Sprint("channel ", b.number), func(box chart.Box, slot int64) { pic.drawSlot(s, box, pic.sent(b, slot), slot) })
		}
	}
}

// sent returns the page that a channel sends in a slot.
func (pic *Picture) sent(b bar, slot int64) load {
	page := pic.plan.Channels[b.number-1].Tree.PageAt(slot)
	if page == 0 {
		return load{}
	}
	return pic.demand.load(leaves(piece{page, page, 1}))
}

func (pic *Picture) drawSlot(s *chart.Sheet, box chart.Box, l load, slot int64) {
	when := fmt.Sprint("slot ", slot)
	if pic.plan.SlotSeconds > 0 {
		when += ", at " + pic.time(slot)
	}
	if l.pages == 0 {
		s.Fill(idleColour, box)
		s.Tip(box, when+": idle")
		return
	}
	colour := pic.colours.layers(l)[0].colour
	s.Fill(colour, box)
	s.Label(penOn(colour), box, pic.slotName(l))
	s.Tip(box, fmt.Sprintf("%s: %s\nsent %s", when, pic.names(l)[0], pic.period(l.periods)))
}
