// Package tuning says when a receiver with few tuners takes each channel. The contest
// plans by that rule, and the evaluator judges by it.
package tuning

import "github.com/subchan/subchan/core/layout"

// A Chain follows a receiver through the channels in order. It stays on each for that
// channel's longest gap, and the tuner then goes on to the first channel that has none.
type Chain struct {
	// Tuners is 0 for any number. Handover is the slots that one takes to turn, and
	// Pause those that it rests first, while the channel that it left still arrives.
	Tuners          int
	Handover, Pause int64

	stops []int64
}

// Start returns the slot from which the next channel is taken.
func (c *Chain) Start() int64 {
	if n := len(c.stops); c.Tuners > 0 && n >= c.Tuners {
		return min(c.stops[n-c.Tuners]+c.Pause, layout.MaxPeriod)
	}
	return 0
}

// WaitUntil keeps the next channel's tuner on its last one until some slot. A receiver takes
// its first channels at once.
func (c *Chain) WaitUntil(slot int64) {
	if n := len(c.stops); c.Tuners > 0 && n >= c.Tuners {
		c.stops[n-c.Tuners] = max(c.stops[n-c.Tuners], slot-c.Pause)
	}
}

// Take adds the next channel, and returns when it is taken and left.
func (c *Chain) Take(longestGap int64) (start, stop int64) {
	start = c.Start()
	stop = start + longestGap + c.Handover
	c.stops = append(c.stops, stop)
	return start, stop
}
