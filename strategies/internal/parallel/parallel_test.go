package parallel_test

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/subchan/subchan/strategies/internal/parallel"
)

func TestForDoesEachPieceOnce(t *testing.T) {
	done, byWorker := make([]int, 1000), make([]int, parallel.Workers())
	err := parallel.With(t.Context(), byWorker, len(done), func(count *int, i int) { done[i]++; *count++ })
	if err != nil || slices.Min(done) != 1 || slices.Max(done) != 1 {
		t.Errorf("got %v, with each piece done from %d to %d times", err, slices.Min(done), slices.Max(done))
	}
}

func TestForStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var started atomic.Int64
	err := parallel.For(ctx, 1e6, func(int) { cancel(); started.Add(1) })
	if !errors.Is(err, context.Canceled) || started.Load() > int64(parallel.Workers()) {
		t.Errorf("got %v after %d pieces", err, started.Load())
	}
}
