// Package window holds sequences of windows, and the bound that they put on
// every schedule.
//
// Page i must be sent at least once in every w(i) slots. Pages count from 1,
// and windows never decrease.
package window

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

const (
	// Max is the largest window that a list or a first window may state.
	Max = 1_000_000_000_000

	// MaxListed is the most pages that a list may hold.
	MaxListed = 4_000_000

	// endless is the length of a sequence with no last page. It is far above
	// any page count, and far enough below overflow to add to.
	endless = 1 << 60
)

// A Sequence is an immutable, non-decreasing sequence of windows. The zero
// value has no pages. Every derived sequence costs constant time and memory.
type Sequence struct {
	base int64   // added to every window
	list []int64 // nil in the harmonic case, where page i has window base+i
	n    int64
}

// Harmonic returns the endless sequence m, m+1, m+2, ... of a video with a
// constant bitrate. It is held as a formula.
func Harmonic(m int64) Sequence {
	return Sequence{base: m - 1, n: endless}
}

// List returns a copy of the given windows as a sequence.
func List(windows ...int64) (Sequence, error) {
	if len(windows) == 0 {
		return Sequence{}, errors.New("the list of windows is empty")
	}
	if len(windows) > MaxListed {
		return Sequence{}, fmt.Errorf("%d windows are listed; the limit is %d", len(windows), MaxListed)
	}
	for i, w := range windows {
		if w < 1 || w > Max {
			return Sequence{}, fmt.Errorf("page %d has window %d; a window is from 1 to %d", i+1, w, int64(Max))
		}
		if i > 0 && w < windows[i-1] {
			return Sequence{}, fmt.Errorf("page %d has window %d, after %d; windows must not decrease", i+1, w, windows[i-1])
		}
	}
	return Sequence{list: slices.Clone(windows), n: int64(len(windows))}, nil
}

// At returns the window of a page, which must be from 1 to Len.
func (s Sequence) At(page int64) int64 {
	if s.list == nil {
		return s.base + page
	}
	return s.base + s.list[page-1]
}

// First returns the first window, m, or 0 if there are no pages.
func (s Sequence) First() int64 {
	if s.n == 0 {
		return 0
	}
	return s.At(1)
}

// Len returns the number of pages. For an endless sequence that is more than
// any plan can hold, so it serves as a loop's limit in either case.
func (s Sequence) Len() int64 { return s.n }

// IsFinite reports whether the sequence has a last page.
func (s Sequence) IsFinite() bool { return s.n != endless }

// IsHarmonic reports whether the windows are held as the formula m+i-1.
func (s Sequence) IsHarmonic() bool { return s.list == nil }

// Take returns the first n pages, or all of them if there are fewer.
func (s Sequence) Take(n int64) Sequence {
	s.n = max(0, min(s.n, n))
	return s
}

// Drop returns the pages after the first n, numbered from 1 again.
func (s Sequence) Drop(n int64) Sequence {
	n = max(0, min(s.n, n))
	if s.list == nil {
		s.base += n
	} else {
		s.list = s.list[n:]
	}
	if s.IsFinite() {
		s.n -= n
	}
	return s
}

// WithFirst moves every window by the same amount, so that the first is m.
func (s Sequence) WithFirst(m int64) Sequence {
	s.base += m - s.First()
	return s
}

// Below returns how many pages have a window smaller than w.
func (s Sequence) Below(w int64) int64 {
	if s.list == nil {
		return max(0, min(s.n, w-s.base-1))
	}
	below, _ := slices.BinarySearch(s.list[:s.n], w-s.base)
	return int64(below)
}

// Slice returns the windows of a finite sequence, and nil for an endless one.
func (s Sequence) Slice() []int64 {
	if !s.IsFinite() {
		return nil
	}
	windows := make([]int64, s.n)
	for i := range windows {
		windows[i] = s.At(int64(i) + 1)
	}
	return windows
}

// String describes the sequence briefly: "9..", "9..20" or "4,5,5,7,7".
func (s Sequence) String() string {
	const shown = 24
	switch {
	case !s.IsFinite():
		return fmt.Sprintf("%d..", s.First())
	case s.list == nil && s.n > 1:
		return fmt.Sprintf("%d..%d", s.First(), s.At(s.n))
	case s.n > shown:
		return fmt.Sprintf("%v,...,%d (%d pages)", s.Take(shown/2), s.At(s.n), s.n)
	}
	words := make([]string, s.n)
	for i, w := range s.Slice() {
		words[i] = strconv.FormatInt(w, 10)
	}
	return strings.Join(words, ",")
}
