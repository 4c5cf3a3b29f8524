package window

import (
	"fmt"
	"slices"

	"github.com/subchan/subchan/core/layout"
)

// A shape gives windows that are not harmonic, by pages that count from 0. It is
// either a ramp or steps.
type shape struct {
	// A ramp rises by rise slots in per pages, from a window of 0.
	rise, per int64

	// Step i has the window windows[i], and ends before page ends[i].
	windows, ends []int64
}

func (s *shape) isRamp() bool { return s.per > 0 }

// add appends a run to steps.
func (s *shape) add(run Run) error {
	last, page := len(s.ends)-1, s.pages()+1
	switch {
	case run.Window < 1 || run.Window > Max:
		return fmt.Errorf("page %d has window %d; a window is from 1 to %d", page, run.Window, int64(Max))
	case run.Pages < 1 || run.Pages > Max-s.pages():
		return fmt.Errorf("the run at page %d has %d pages; a list has from 1 to %d", page, run.Pages, int64(Max))
	case last >= 0 && run.Window < s.windows[last]:
		return fmt.Errorf("page %d has window %d, after %d; windows must not decrease", page, run.Window, s.windows[last])
	case last >= 0 && run.Window == s.windows[last]:
		s.ends[last] += run.Pages
	case len(s.ends) == MaxListed:
		return fmt.Errorf("there are more different windows than the limit of %d", MaxListed)
	default:
		s.windows, s.ends = append(s.windows, run.Window), append(s.ends, s.pages()+run.Pages)
	}
	return nil
}

// pages returns the number of pages in steps.
func (s *shape) pages() int64 {
	if len(s.ends) == 0 {
		return 0
	}
	return s.ends[len(s.ends)-1]
}

// runOf returns the step that a page is in.
func (s *shape) runOf(page int64) int {
	i, _ := slices.BinarySearch(s.ends, page+1)
	return i
}

func (s *shape) at(page int64) int64 {
	if s.isRamp() {
		w, _ := scale(page, s.rise, s.per)
		return w
	}
	return s.windows[s.runOf(page)]
}

// below returns how many pages have a window smaller than w.
func (s *shape) below(w int64) int64 {
	if s.isRamp() {
		pages, exact := scale(max(0, w), s.per, s.rise)
		if !exact {
			pages++
		}
		return pages
	}
	if i, _ := slices.BinarySearch(s.windows, w); i > 0 {
		return s.ends[i-1]
	}
	return 0
}

// scale returns ⌊n·times/over⌋, and whether nothing was left over. It saturates
// above endless.
func scale(n, times, over int64) (_ int64, exact bool) {
	quotient, rest := layout.MulDiv(n, times, over)
	return min(quotient, 2*endless), rest == 0
}
