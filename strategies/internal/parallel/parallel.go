// Package parallel spreads independent pieces of a search over all cores.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// Workers returns how many workers For uses at most.
func Workers() int { return runtime.GOMAXPROCS(0) }

// For calls do for each i from 0 to n-1, starting them in order, and tells it
// which worker it runs on. Once ctx is done it starts no more, and returns
// ctx.Err().
func For(ctx context.Context, n int, do func(worker, i int)) error {
	var (
		next atomic.Int64
		wg   sync.WaitGroup
	)
	work := func(worker int) {
		for i := int(next.Add(1)) - 1; i < n && ctx.Err() == nil; i = int(next.Add(1)) - 1 {
			do(worker, i)
		}
	}
	for worker := 1; worker < min(n, Workers()); worker++ {
		wg.Go(func() { work(worker) })
	}
	work(0)
	wg.Wait()
	return ctx.Err()
}
