// Package thrift lets a strategy for several channels leave some unused.
package thrift

import (
	"iter"

	"github.com/subchan/subchan/core/window"
)

// Channels yields the numbers of channels to try for some pages, from the fewest that the page
// bound allows up to most. The steps double, so that very many channels take few attempts.
func Channels(windows window.Sequence, most int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for channels, step := windows.ChannelBound(most), 1; channels < most; channels, step = channels+step, 2*step {
			if !yield(channels) {
				return
			}
		}
		yield(most)
	}
}
