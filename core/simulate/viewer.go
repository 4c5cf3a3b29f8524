package simulate

import "context"

const (
	tracePoints = 1000
	pollTicks   = 1 << 16 // between two looks at the context

	never = -1
)

// A viewer replays one viewing after another in the same memory.
type viewer struct {
	*show
	viewing
	held    recording
	sending []int64 // the page that each channel is sending
}

// A viewing is how far one viewer has got, and what that viewer has seen.
type viewing struct {
	tick     int64 // since the viewer began to record
	recorded int64 // in ticks' worth of video
	cameDue  int64 // pages
	finished int64 // pages that have been played

	began   int64 // the tick in which page 1 began to play, or never
	missing int64 // the page at which the viewer stalled, if any
	buffer  int64 // the peak, in ticks' worth of video
	tuners  int   // the peak
}

func newViewer(s *show) *viewer {
	return &viewer{show: s, held: newRecording(s.pages), sending: make([]int64, len(s.trees))}
}

// watch replays a viewer who begins to record at the given clocks, until a stall
// or until the viewer holds everything. With a trace, it goes on to the video's end.
func (v *viewer) watch(ctx context.Context, clocks []int64, trace *[]Level) (viewing, error) {
	clear(v.held)
	v.viewing = viewing{began: never}
	end := v.played(v.pages)
	traceEvery := end/tracePoints + 1

	// A late first page is waited for, but only as long as the last page would be.
	for last := v.due(v.pages); v.tick <= last; v.tick++ {
		if v.tick%pollTicks == 0 && ctx.Err() != nil {
			return viewing{}, ctx.Err()
		}
		if v.play(); v.began != never && (v.missing > 0 || v.recorded == v.pages*ticksPerSlot) {
			break
		}
		if trace != nil && v.tick%traceEvery == 0 {
			*trace = append(*trace, v.level())
		}
		v.record(clocks)
	}
	// All that is left is for the buffer to drain.
	for ; trace != nil && v.missing == 0 && v.finished < v.pages; v.tick = min(v.tick+traceEvery, end) {
		v.play()
		*trace = append(*trace, v.level())
	}
	return v.viewing, nil
}

// play takes the pages that have come due, and drops those that are done with.
func (v *viewer) play() {
	for v.missing == 0 && v.due(v.cameDue+1) <= v.tick {
		if v.cameDue++; !v.held.hasPage(v.cameDue) {
			v.missing = v.cameDue
		}
	}
	if v.began == never && v.cameDue > 0 && v.held.hasPage(1) {
		v.began = v.tick - v.overlap
	}
	for v.missing == 0 && v.played(v.finished+1) <= v.tick {
		v.finished++
	}
}

// record takes one tick from each channel that the viewer is tuned to.
func (v *viewer) record(clocks []int64) {
	tuners := 0
	for c := range v.trees {
		start := int64(0)
		if listen := v.plan.Channels[c].Listen; listen != nil {
			if start = max(0, listen.Start); v.tick/ticksPerSlot < start || v.tick/ticksPerSlot >= listen.Stop {
				continue
			}
		}
		if tuners++; v.lastPages[c] <= v.finished {
			continue // it has nothing more to give
		}
		slot, part := (clocks[c]+v.tick)/ticksPerSlot, (clocks[c]+v.tick)%ticksPerSlot
		if part == 0 || v.tick == start*ticksPerSlot {
			v.sending[c] = v.trees[c].PageAt(slot)
		}
		if page := v.sending[c]; 1 <= page && page <= v.pages && v.held.add(page, part) {
			v.recorded++
		}
	}
	v.buffer, v.tuners = max(v.buffer, v.recorded-v.finished*ticksPerSlot), max(v.tuners, tuners)
}

func (v *viewer) level() Level {
	return Level{Time: float64(v.tick) / ticksPerSlot, Pages: float64(v.recorded)/ticksPerSlot - float64(v.finished)}
}
