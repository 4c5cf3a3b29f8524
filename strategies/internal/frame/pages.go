package frame

import "github.com/subchan/subchan/core/window"

// channel is the bandwidth of one channel. Shares are whole numbers, so that all machines agree.
const channel = 1 << 48

// pages holds the windows of a request as tables. Pages count from 0 here.
type pages struct {
	windows []int64

	// need[n] is the bandwidth that the first n pages need.
	need []int64
}

func newPages(windows window.Sequence) *pages {
	p := &pages{windows: windows.Slice(), need: make([]int64, windows.Len()+1)}
	for i, w := range p.windows {
		p.need[i+1] = p.need[i] + channel/w
	}
	return p
}

func (p *pages) count() int     { return len(p.windows) }
func (p *pages) longest() int64 { return p.windows[len(p.windows)-1] }

// take returns the first n pages.
func (p *pages) take(n int) *pages { return &pages{p.windows[:n], p.need[:n+1]} }

// fill returns how many pages are placed once a bin has been filled after so many.
func (p *pages) fill(placed int, period int64) int {
	return int(min(int64(placed)+p.windows[placed]/period, int64(len(p.windows))))
}
