package strategy

import "fmt"

// Effort says how much work a search may do. It counts work and not time, so
// results do not depend on the machine. The zero value is Normal.
type Effort int

// The levels of effort. Normal is meant to be interactive, and each level
// allows about ten times the work of the one before.
const (
	Low Effort = iota - 1
	Normal
	High
	Max
)

// Efforts returns every level, from the lowest.
func Efforts() []Effort { return []Effort{Low, Normal, High, Max} }

// Scale returns the work allowed at this level, given that allowed at Normal.
func (e Effort) Scale(normal int64) int64 {
	if e <= Low {
		return normal / 10
	}
	for range min(e, Max) {
		normal *= 10
	}
	return normal
}

func (e Effort) String() string {
	if e < Low || e > Max {
		return fmt.Sprintf("Effort(%d)", int(e))
	}
	return [...]string{"low", "normal", "high", "max"}[e-Low]
}
