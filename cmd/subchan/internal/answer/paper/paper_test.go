package paper

import (
	"math"
	"testing"
)

func TestSplitSumsItsSubchannels(t *testing.T) {
	for m := int64(1); m <= 300; m++ {
		for s := int64(1); s <= m; s++ {
			var pages, remainders int64
			var equation5 float64
			for k, sub := range Subchannels(m, s) {
				pages, remainders = pages+sub.Pages, remainders+sub.Remainder
				equation5 += float64(sub.Remainder) / float64(s) * math.Pow(1+1/float64(s), float64(s-k))
			}
			p := NewSplit(m, s)
			lower, upper := p.Bounds()
			if p.Pages != pages || p.MeanRemainder != float64(remainders)/float64(s) ||
				math.Abs(upper-equation5-float64(pages)) > 1e-6 || lower > float64(pages)+1e-6 {
				t.Fatalf("got %+v within %v to %v; want %d pages, remainders %d", p, lower, upper, pages, remainders)
			}
		}
	}
	if p := NewSplit(MaxFirstWindow, 39_198); p.Pages != 1_718_213_773 {
		t.Errorf("got %+v", p)
	}
}

func TestSurveyFindsThePapersMisses(t *testing.T) {
	var windows []int64
	for m := range int64(10_000) {
		windows = append(windows, m+1)
	}
	s := NewSurvey(len(windows))
	if err := Optima(t.Context(), windows, func(o Optimum) error { s.Add(o); return nil }); err != nil {
		t.Fatal(err)
	}
	theorem, empirical, root := s.Losses[0], s.Losses[1], s.Losses[2]
	if s.Pages != 84_601_413 || theorem.Count != 57 || theorem.First[0] != 392 || empirical.Count != 1 || empirical.Last != 1545 ||
		root.Count != 9831 || s.Corollary4.Count != 0 {
		t.Errorf("got %d pages and %+v", s.Pages, s.Losses)
	}
}

func TestEquation8GivesTheorem7sEnds(t *testing.T) {
	for a, factor := range map[float64]float64{1: 0.889, 0.5: math.Sqrt(1.58), 1.0 / 3: 1.54} {
		if got := Equation8(10_000, a); math.Abs(got-100*factor) > 0.1 {
			t.Errorf("a = %v gives %v; want %v", a, got, 100*factor)
		}
	}
}
