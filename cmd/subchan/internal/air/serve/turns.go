package serve

import "io"

// maxRepacking is how many segments are repacked at once. Repacking makes much garbage, so more
// would outrun the collector, and memory would grow with the number of viewers.
const maxRepacking = 2

// turns has one element for each request that is repacking.
type turns chan struct{}

func (t turns) take() { t <- struct{}{} }
func (t turns) give() { <-t }

// A yieldingWriter gives its request's turn up while it writes, so that a slow viewer holds up no other.
type yieldingWriter struct {
	w     io.Writer
	turns turns
}

func (y yieldingWriter) Write(p []byte) (int, error) {
	y.turns.give()
	defer y.turns.take()
	return y.w.Write(p)
}
