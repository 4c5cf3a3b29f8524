package window_test

import (
	"slices"
	"testing"

	"github.com/subchan/subchan/core/internal/coretest"
	"github.com/subchan/subchan/core/window"
)

func TestDerivedSequences(t *testing.T) {
	list := coretest.List(4, 5, 5, 7, 7)
	for _, c := range []struct {
		got  window.Sequence
		want []int64
		text string
	}{
		{list, []int64{4, 5, 5, 7, 7}, "4,5,5,7,7"},
		{list.Take(2), []int64{4, 5}, "4,5"},
		{list.Take(9).Drop(3), []int64{7, 7}, "7,7"},
		{list.Drop(1).WithFirst(2), []int64{2, 2, 4, 4}, "2,2,4,4"},
		{list.Drop(9), nil, ""},
		{list.Take(-1), nil, ""},
		{window.Sequence{}, nil, ""},
		{window.Harmonic(9).Take(3), []int64{9, 10, 11}, "9..11"},
		{window.Harmonic(9).Drop(12).Take(1), []int64{21}, "21"},
		{window.Harmonic(9).Take(4).Drop(2).WithFirst(1), []int64{1, 2}, "1..2"},
	} {
		if got := c.got.Slice(); !slices.Equal(got, c.want) || c.got.String() != c.text {
			t.Errorf("got %v, written %q; want %v, written %q", got, c.got, c.want, c.text)
		}
		for w := range int64(25) {
			if want, _ := slices.BinarySearch(c.want, w); c.got.Below(w) != int64(want) {
				t.Errorf("%v has %d windows below %d, want %d", c.got, c.got.Below(w), w, want)
			}
		}
	}
}

func TestHarmonicStaysEndless(t *testing.T) {
	s := window.Harmonic(9).Drop(1e11)
	if s.IsFinite() || !s.IsHarmonic() || s.Slice() != nil || s.String() != "100000000009.." {
		t.Errorf("got %v, finite: %t", s, s.IsFinite())
	}
}

func TestLongListIsShortened(t *testing.T) {
	got := coretest.List(window.Harmonic(1).Take(99).Slice()...).String()
	if want := "1,2,3,4,5,6,7,8,9,10,11,12,...,99 (99 pages)"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestListRefuses(t *testing.T) {
	for want, windows := range map[string][]int64{
		"is empty":                     nil,
		"page 1 has window 0":          {0, 1},
		"page 2 has window 4, after 5": {5, 4},
		"a window is from 1 to":        {window.Max + 1},
		"the limit is":                 make([]int64, window.MaxListed+1),
	} {
		_, err := window.List(windows...)
		coretest.WantError(t, err, want)
	}
}

func TestListCopies(t *testing.T) {
	windows := []int64{2, 3}
	s := coretest.List(windows...)
	if windows[0] = 1; s.First() != 2 {
		t.Error("the sequence changed with its caller's slice")
	}
}
