package simulate

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/window"
)

// Time passes in half slots, so that a viewer can arrive in the middle of a page,
// record its second half, and wait for the first to come round.
const ticksPerSlot = 2

// A show is what all viewers of a plan have in common. Its times are in ticks
// from when a viewer begins to record.
type show struct {
	plan    *plan.Plan
	trees   []layout.Tree
	windows window.Sequence
	pages   int64
	slots   int64 // until the last page is due
	start   int64 // when page 1 is meant to start playing

	lastPages []int64 // the highest page on each channel

	// Under fixed-start a page may play in the very slot that brings it, so
	// overlap is one slot. So is lead, the longest time before viewers can begin
	// to record. Both are 0 under fixed-delay.
	overlap, lead int64

	// With a playlist, when each page is first needed and when it is done with.
	needed, done []int64
}

func newShow(p *plan.Plan) (*show, error) {
	windows, err := p.Windows()
	if err != nil {
		return nil, err
	}
	s := &show{plan: p, trees: p.Trees(), windows: windows, pages: windows.Len(), lastPages: make([]int64, len(p.Channels))}
	if p.Policy == policy.FixedStart {
		s.overlap, s.lead = ticksPerSlot, ticksPerSlot
	}
	s.start = p.FirstWindow*ticksPerSlot - s.overlap
	var highest int64
	for i, t := range s.trees {
		for run := range t.Runs() {
			s.lastPages[i], highest = max(s.lastPages[i], run.Last), max(highest, run.Last)
		}
	}
	if highest == 0 {
		return nil, errors.New("the plan sends no page")
	}
	if !windows.IsFinite() {
		s.pages = highest
	}
	if s.slots = windows.At(s.pages); s.slots > MaxSlots/int64(len(s.trees)) {
		return nil, fmt.Errorf("a viewer takes %d slots on each of %d channel(s), and the limit for a replay is %d in all; "+
			"verify judges a plan of any size", s.slots, len(s.trees), MaxSlots)
	}
	if len(p.Video.Parts) > 0 {
		s.followPlaylist()
	}
	return s, nil
}

// followPlaylist takes the pages' times from the segments, not from the windows.
// A segment needs all its pages when it starts to play, and keeps them to its end.
func (s *show) followPlaylist() {
	video := s.plan.Video
	size := video.PageBytes()
	tick := func(t time.Duration) int64 {
		ticks, _ := video.Slots(t * ticksPerSlot)
		return s.start + ticks
	}
	s.needed, s.done = make([]int64, s.pages), make([]int64, s.pages)
	var (
		offset int64
		clock  time.Duration
	)
	for _, part := range video.Parts {
		from, to := tick(clock), tick(clock+part.Duration)
		for i := offset / size; i*size < offset+part.Length; i++ {
			if i*size >= offset {
				s.needed[i] = from
			}
			s.done[i] = to
		}
		offset, clock = offset+part.Length, clock+part.Duration
	}
}

// due returns when a viewer must hold all of a page.
func (s *show) due(page int64) int64 {
	switch {
	case page > s.pages:
		return math.MaxInt64
	case s.needed != nil:
		return s.needed[page-1]
	}
	return s.windows.At(page) * ticksPerSlot
}

// played returns when a page leaves the buffer.
func (s *show) played(page int64) int64 {
	switch {
	case page > s.pages:
		return math.MaxInt64
	case s.done != nil:
		return s.done[page-1]
	}
	return s.start + (s.windows.At(page)-s.windows.First()+1)*ticksPerSlot
}
