package host

import (
	"context"
	"time"
)

const (
	// tick is the longest step in which time is counted.
	tick = 100 * time.Millisecond

	// A step that is later than this is taken as one in which the host was suspended.
	suspendedFrom = 250 * time.Millisecond
)

// waitAwake waits until the host has run for some time, and reports whether ctx lasted that long.
// A suspended host reads no answer, so that time is not counted against a plugin.
func waitAwake(ctx context.Context, wait time.Duration) bool {
	for wait > 0 {
		step := min(wait, tick)
		start := time.Now()
		select {
		case <-ctx.Done():
			return false
		case <-time.After(step):
		}
		if took := time.Since(start); took < step+suspendedFrom {
			wait -= took
		}
	}
	return ctx.Err() == nil
}

// afterAwake calls f once the host has run for some time, unless stop is called first.
func afterAwake(wait time.Duration, f func()) (stop func()) {
	ctx, stop := context.WithCancel(context.Background())
	go func() {
		if waitAwake(ctx, wait) {
			f()
		}
	}()
	return stop
}
