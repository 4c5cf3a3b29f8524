package simulate

import "context"

const (
	tracePoints = 1000
	pollTicks   = 1 << 16 // between two looks at the context
)

// A viewer replays one viewing after another in the same memory.
type viewer struct {
	*show
	held    recording
	sending []int64 // the page that each channel is sending
}

// A viewing is what one viewer saw. Its times are in ticks from when the viewer
// began to record.
type viewing struct {
	began   int64 // when page 1 began to play, or never
	missing int64 // the page at which the viewer stalled, if any
	buffer  int64 // the peak, in ticks' worth of video
	tuners  int
}

const never = -1

func newViewer(s *show) *viewer {
	return &viewer{show: s, held: newRecording(s.pages), sending: make([]int64, len(s.trees))}
}

// watch replays a viewer who begins to record at the given clocks, until a stall
// or until the viewer holds everything. With a trace, it goes on to the video's end.
func (v *viewer) watch(ctx context.Context, clocks []int64, trace *[]Level) (viewing, error) {
	clear(v.held)
	var (
		seen           = viewing{began: never}
		tick, recorded int64
		needed, played int64 // the pages that have come due, and those done with
		traceEvery     = v.played(v.pages)/tracePoints + 1
	)
	note := func() {
		*trace = append(*trace, Level{float64(tick) / ticksPerSlot, float64(recorded)/ticksPerSlot - float64(played)})
	}
	// A late first page is waited for, but only as long as the last page would be.
	for ; tick <= v.due(v.pages); tick++ {
		if tick%pollTicks == 0 && ctx.Err() != nil {
			return seen, ctx.Err()
		}
		for seen.missing == 0 && v.due(needed+1) <= tick {
			if needed++; !v.held.hasPage(needed) {
				seen.missing = needed
			}
		}
		if seen.began == never && needed > 0 && v.held.hasPage(1) {
			seen.began = tick - v.overlap
		}
		if seen.began != never && (seen.missing > 0 || recorded == v.pages*ticksPerSlot) {
			break
		}
		for seen.missing == 0 && v.played(played+1) <= tick {
			played++
		}
		if trace != nil && tick%traceEvery == 0 {
			note()
		}
		fresh, tuners := v.record(clocks, tick, played)
		recorded += fresh
		seen.buffer, seen.tuners = max(seen.buffer, recorded-played*ticksPerSlot), max(seen.tuners, tuners)
	}
	// All that is left is for the buffer to drain.
	for ; trace != nil && seen.missing == 0 && played < v.pages; tick = min(tick+traceEvery, v.played(v.pages)) {
		for v.played(played+1) <= tick {
			played++
		}
		note()
	}
	return seen, nil
}

// record takes one tick from each channel that the viewer is tuned to. It returns
// how much of that was new, and how many channels there were.
func (v *viewer) record(clocks []int64, tick, played int64) (fresh int64, tuners int) {
	for c := range v.trees {
		start := int64(0)
		if listen := v.plan.Channels[c].Listen; listen != nil {
			if start = max(0, listen.Start); tick/ticksPerSlot < start || tick/ticksPerSlot >= listen.Stop {
				continue
			}
		}
		if tuners++; v.lastPages[c] <= played {
			continue // it has nothing more to give
		}
		slot, part := (clocks[c]+tick)/ticksPerSlot, (clocks[c]+tick)%ticksPerSlot
		if part == 0 || tick == start*ticksPerSlot {
			v.sending[c] = v.trees[c].PageAt(slot)
		}
		if page := v.sending[c]; 1 <= page && page <= v.pages && v.held.add(page, part) {
			fresh++
		}
	}
	return fresh, tuners
}
