// Package parallel spreads independent pieces of a search over all cores.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// Workers returns how many workers can run at once. That can change at any time.
func Workers() int { return runtime.GOMAXPROCS(0) }

// For calls do for each i from 0 to n-1, starting them in order. Once ctx is done
// it starts no more, and returns ctx.Err().
func For(ctx context.Context, n int, do func(i int)) error {
	return With(ctx, make([]struct{}, Workers()), n, func(_ *struct{}, i int) { do(i) })
}

// With is For with one worker for each state, which no other worker touches.
func With[S any](ctx context.Context, states []S, n int, do func(state *S, i int)) error {
	var (
		next atomic.Int64
		wg   sync.WaitGroup
	)
	work := func(worker int) {
		for i := int(next.Add(1)) - 1; i < n && ctx.Err() == nil; i = int(next.Add(1)) - 1 {
			do(&states[worker], i)
		}
	}
	for worker := 1; worker < min(n, len(states)); worker++ {
		wg.Go(func() { work(worker) })
	}
	work(0)
	wg.Wait()
	return ctx.Err()
}
