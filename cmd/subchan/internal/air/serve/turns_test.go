package serve

import (
	"testing"
	"testing/synctest"
)

func TestViewersWhoDoNotReadHoldNoTurn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		all := make(turns, maxRepacking)
		response := make(stalledWriter)
		defer close(response)
		for range 3 * maxRepacking {
			go func() {
				all.take()
				defer all.give()
				_, _ = yieldingWriter{response, all}.Write([]byte("a fragment"))
			}()
		}
		synctest.Wait()
		if len(all) > 0 {
			t.Errorf("%d turns are taken", len(all))
		}
	})
}

// A stalledWriter takes nothing until it is closed.
type stalledWriter chan struct{}

func (w stalledWriter) Write(p []byte) (int, error) {
	<-w
	return len(p), nil
}
