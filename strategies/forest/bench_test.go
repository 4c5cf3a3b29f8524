package forest

import (
	"fmt"
	"runtime"
	"slices"
	"testing"

	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
)

// BenchmarkPropose fails if high effort misses a target.
func BenchmarkPropose(b *testing.B) {
	sevenChannels := target{100, 7, (window.Harmonic(100).PageBound(7)*96 + 99) / 100}
	for _, effort := range []strategy.Effort{strategy.Low, strategy.Normal, strategy.High} {
		for _, c := range append(slices.Clone(targets), sevenChannels) {
			b.Run(fmt.Sprintf("%v/%v", effort, c), func(b *testing.B) {
				if pages := measure(b, request(window.Harmonic(c.m), c.channels, effort)); effort == strategy.High && pages < c.pages {
					b.Errorf("%d pages, want at least %d", pages, c.pages)
				}
				b.ReportMetric(float64(greedyPages(window.Harmonic(c.m), c.channels)), "greedy")
			})
		}
	}
}

// BenchmarkDepth fails if high effort misses a target.
func BenchmarkDepth(b *testing.B) {
	for _, effort := range []strategy.Effort{strategy.Normal, strategy.High} {
		for i, want := range append(slices.Clone(depthTargets), slices.Max(depthTargets)) {
			b.Run(fmt.Sprintf("%v/depth=%d", effort, i+2), func(b *testing.B) {
				if pages := measure(b, limited(request(window.Harmonic(9), 5, effort), i+2)); effort == strategy.High && pages < want {
					b.Errorf("%d pages, want at least %d", pages, want)
				}
			})
		}
	}
}

// BenchmarkKnownDepths fails if normal effort misses an optimum, or high effort a record.
func BenchmarkKnownDepths(b *testing.B) {
	for i, c := range slices.Concat(optima, records) {
		effort := strategy.Normal
		if i >= len(optima) {
			effort = strategy.High
		}
		b.Run(fmt.Sprintf("%v/%v", effort, c), func(b *testing.B) {
			if pages := measure(b, c.request(effort)); pages < c.pages {
				b.Errorf("%d pages, want at least %d", pages, c.pages)
			}
		})
	}
}

// BenchmarkHuge times requests that leave little or no work for the beam.
func BenchmarkHuge(b *testing.B) {
	for _, c := range []target{{m: hugeWindow, channels: 1}, {m: 9, channels: 16}, {m: 1, channels: 24}, {m: hugeWindow, channels: 13}} {
		b.Run(c.String(), func(b *testing.B) { measure(b, request(window.Harmonic(c.m), c.channels, strategy.Normal)) })
	}
}

// measure times a request and the judging of its answer, and returns the pages.
// It fails past 2 GB, counting all that the process has taken from the system.
func measure(b *testing.B, req strategy.Request) (pages int64) {
	const mostMemory = 2e9
	for b.Loop() {
		_, pages = propose(b.Context(), b, req)
	}
	var memory runtime.MemStats
	if runtime.ReadMemStats(&memory); memory.Sys > mostMemory {
		b.Errorf("%d bytes of memory", memory.Sys)
	}
	b.ReportMetric(float64(pages), "pages")
	b.ReportMetric(100*float64(pages)/float64(req.Windows.PageBound(req.Channels)), "%bound")
	b.ReportMetric(float64(memory.Sys)/1e6, "MB")
	return pages
}
