// Package fdpb is Fixed-Delay Pagoda Broadcasting: a channel is split into s
// subchannels of consecutive pages, and the search is for the best s.
package fdpb

import (
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/strategies/internal/flat"
)

// New returns the strategy. It is also a strategy.Counter.
func New() strategy.Strategy {
	return flat.Strategy{
		Name:    "fdpb",
		Summary: "s subchannels of consecutive pages (Fixed-Delay Pagoda)",
		Policy:  policy.FixedDelay,
	}
}
