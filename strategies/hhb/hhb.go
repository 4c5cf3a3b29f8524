// Package hhb is Hollmann-Holzscherer Broadcasting: the layouts of FDPB, for
// viewers who start at slot boundaries and so wait half a slot less on average.
package hhb

import (
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/strategies/internal/flat"
)

// New returns the strategy. It is also a strategy.Counter.
func New() strategy.Strategy {
	return flat.Strategy{
		Name:    "hhb",
		Summary: "the layouts of fdpb, for viewers who start on a slot boundary",
		Policy:  policy.FixedStart,
	}
}
