package evaluate

import (
	"fmt"

	"github.com/subchan/subchan/core/window"
)

// faultsKept is how many faults a report spells out.
const faultsKept = 10

// A Fault is one thing that is wrong with a broadcast. Numbers that do not
// apply to it are zero.
type Fault struct {
	Channel int    `json:"channel,omitempty"`
	Page    int64  `json:"page,omitempty"`
	Gap     int64  `json:"gap,omitempty"`
	Window  int64  `json:"window,omitempty"`
	Message string `json:"message"`
}

// fault records f, which stands for count faults.
func (r *Report) fault(count int64, f Fault, format string, args ...any) {
	r.FaultCount += count
	if len(r.Faults) == faultsKept {
		return
	}
	f.Message = fmt.Sprintf(format, args...)
	if f.Channel > 0 {
		f.Message = fmt.Sprintf("channel %d: %s", f.Channel, f.Message)
	}
	r.Faults = append(r.Faults, f)
}

// checkPages finds the pages that are missing, late or beyond the last window.
func (r *Report) checkPages(windows window.Sequence) {
	for _, g := range r.Gaps {
		r.Require(min(g.First-1, windows.Len()))
		r.Pages = g.Last

		// Windows never decrease, so the late pages are the first ones of g.
		if late := min(g.Last, windows.Below(r.delivery(g))) - g.First + 1; late > 0 {
			w := windows.At(g.First)
			f := Fault{Channel: g.Channel, Page: g.First, Gap: g.Slots, Window: w}
			if start := r.delivery(g) - g.Slots; start > 0 {
				r.fault(late, f, "page %d comes every %d slots, from slot %d on, but is needed within %d", g.First, g.Slots, start, w)
			} else {
				r.fault(late, f, "page %d comes every %d slots but is needed every %d", g.First, g.Slots, w)
			}
		}
		if first := max(g.First, windows.Len()+1); first <= g.Last {
			r.fault(g.Last-first+1, Fault{Channel: g.Channel, Page: first}, "page %d is sent, but the last page is %d", first, windows.Len())
		}
	}
	if r.Pages == 0 {
		r.fault(1, Fault{}, "no page is sent")
	}
}

// Require adds a fault if the layouts end before the given page.
func (r *Report) Require(pages int64) {
	switch first := r.Pages + 1; {
	case first == pages:
		r.fault(1, Fault{Page: first}, "page %d is never sent", first)
	case first < pages:
		r.fault(pages-r.Pages, Fault{Page: first}, "pages %d-%d are never sent", first, pages)
	}
}
