// Package policy names the two ways in which viewers can start, and the waits
// that follow from each.
package policy

// A Policy says how viewers start. It belongs to a whole plan.
type Policy string

const (
	// FixedDelay (FDPB) viewers record from the moment they arrive, even
	// mid-slot, and play each page only once they hold all of it.
	FixedDelay Policy = "fixed-delay"

	// FixedStart (HHB) viewers begin at the next slot boundary and may play a
	// page while it arrives. The channels must be synchronized.
	FixedStart Policy = "fixed-start"
)

// All returns every policy, the default first.
func All() []Policy { return []Policy{FixedDelay, FixedStart} }

// Wait returns the longest and the mean wait, in slots, of viewers who arrive
// at random when the first window is m.
func (p Policy) Wait(m int64) (longest, mean float64) {
	if p == FixedStart {
		return float64(m), float64(m) - 0.5
	}
	return float64(m), float64(m)
}
