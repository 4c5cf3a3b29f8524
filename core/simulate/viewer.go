package simulate

import "context"

const (
	wholePage = 1<<ticksPerSlot - 1 // one bit for each tick's worth of a page

	tracePoints = 1000
	pollTicks   = 1 << 16 // between two looks at the context
)

// A viewer replays one viewing after another in the same memory.
type viewer struct {
	*show
	held    []uint8 // which parts of each page, counted from 1, have been recorded
	sending []int64 // the page that each channel is sending
}

// A viewing is what one viewer saw.
type viewing struct {
	missing int64 // the page at which the viewer stalled, if any
	buffer  int64 // the peak, in ticks' worth of video
	tuners  int
}

func newViewer(s *show) *viewer {
	return &viewer{show: s, held: make([]uint8, s.pages+1), sending: make([]int64, len(s.trees))}
}

// watch replays a viewer who begins to record at the given clocks, until a stall
// or until the viewer holds everything. With a trace, it goes on to the video's end.
func (v *viewer) watch(ctx context.Context, clocks []int64, trace *[]Level) (viewing, error) {
	clear(v.held)
	var (
		seen           viewing
		recorded       int64
		needed, played int64 // the pages that have come due, and those done with
		traceEvery     = v.played(v.pages)/tracePoints + 1
	)
	for tick := int64(0); played < v.pages && (recorded < v.pages*ticksPerSlot || trace != nil); tick++ {
		if tick%pollTicks == 0 && ctx.Err() != nil {
			return seen, ctx.Err()
		}
		for ; v.due(needed+1) <= tick; needed++ {
			if v.held[needed+1] != wholePage {
				seen.missing = needed + 1
				return seen, nil
			}
		}
		for v.played(played+1) <= tick {
			played++
		}
		if trace != nil && (tick%traceEvery == 0 || played == v.pages) {
			*trace = append(*trace, Level{float64(tick) / ticksPerSlot, float64(recorded)/ticksPerSlot - float64(played)})
		}
		fresh, tuners := v.record(clocks, tick)
		recorded += fresh
		seen.buffer, seen.tuners = max(seen.buffer, recorded-played*ticksPerSlot), max(seen.tuners, tuners)
	}
	return seen, nil
}

// record takes one tick from each channel that the viewer is tuned to. It returns
// how much of that was new, and how many channels there were.
func (v *viewer) record(clocks []int64, tick int64) (fresh int64, tuners int) {
	for c, tree := range v.trees {
		start := int64(0)
		if listen := v.plan.Channels[c].Listen; listen != nil {
			if start = listen.Start; tick/ticksPerSlot < start || tick/ticksPerSlot >= listen.Stop {
				continue
			}
		}
		tuners++
		slot, part := (clocks[c]+tick)/ticksPerSlot, (clocks[c]+tick)%ticksPerSlot
		if part == 0 || tick == start*ticksPerSlot {
			v.sending[c] = tree.PageAt(slot)
		}
		if page := v.sending[c]; 1 <= page && page <= v.pages && v.held[page]&(1<<part) == 0 {
			v.held[page] |= 1 << part
			fresh++
		}
	}
	return fresh, tuners
}
