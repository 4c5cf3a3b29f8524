package fdpb

import (
	"context"

	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/strategies/internal/flat"
)

// An Optimum is what one search does at one first window m: it tries from Fewest
// to Most subchannels, or rules them out, and finds that Subchannels is the
// smallest count that holds the most Pages.
type Optimum struct {
	Fewest, Most       int64
	Pages, Subchannels int64
}

// Optima runs a search, named as in the "search" option, for each of the
// ascending first windows. Neighbouring windows share most of their work. It
// declines if a window is too large for the search to finish at high effort.
func Optima(ctx context.Context, search string, firstWindows []int64) ([]Optimum, error) {
	options, err := New().Describe().Resolve(strategy.Options{"search": search})
	if err != nil {
		return nil, err
	}
	found, err := flat.Optima(ctx, firstWindows, options["search"], strategy.High)
	if err != nil {
		return nil, err
	}
	optima := make([]Optimum, len(found))
	for i, o := range found {
		span := flat.Tried(options["search"], firstWindows[i])
		optima[i] = Optimum{Fewest: span.Lo, Most: span.Hi, Pages: o.Pages, Subchannels: o.Subchannels}
	}
	return optima, nil
}
