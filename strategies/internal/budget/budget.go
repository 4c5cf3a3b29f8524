// Package budget counts a search's work against its allowance.
package budget

import "context"

// pollEvery is the work between two looks at the context: well under a
// millisecond's worth.
const pollEvery = 1 << 18

// A Meter counts work, in units of roughly one nanosecond. It is for one
// goroutine, since the order of spending decides where a search stops.
type Meter struct {
	ctx       context.Context
	allowance int64
	spent     int64
	nextPoll  int64
	stopped   bool
}

// New returns a meter that stops past the allowance, or once ctx is done.
func New(ctx context.Context, allowance int64) *Meter {
	return &Meter{ctx: ctx, allowance: allowance}
}

// Spend counts work, and reports whether the search may go on.
func (m *Meter) Spend(work int64) bool {
	if m.spent += work; m.spent >= m.nextPoll {
		m.poll()
	}
	return !m.stopped
}

func (m *Meter) poll() {
	m.stopped = m.spent > m.allowance || m.ctx.Err() != nil
	m.nextPoll = min(m.spent+pollEvery, m.allowance) + 1
}

// Stopped reports whether Spend has said to stop.
func (m *Meter) Stopped() bool { return m.stopped }

// Spent returns the work counted so far.
func (m *Meter) Spent() int64 { return m.spent }
