package paper

import "math"

const (
	// missesKept is how many first windows a Misses lists.
	missesKept = 60

	// sampleSize is the least number of optima that a long survey keeps.
	sampleSize = 2000

	// claimedError is how near the paper says that Fig. 8's two curves are.
	claimedError = 0.01
)

// A Survey holds the paper's claims against the optima at many first windows.
type Survey struct {
	Count int
	Pages int64

	// Losses has, for each of Rules, where it finds fewer pages than the best.
	Losses []Misses

	// MiddleLosses is the same for s = √(1.58m).
	MiddleLosses Misses

	// Estimate has where Eq. (4) at s = √(1.58m) is off by more than 1%.
	Estimate Misses

	// Lemma3 has where the best split waits less than that bound, Corollary4 where
	// it lies outside those, and Lemma6 where its a(m, s) is 1/3 or less.
	Lemma3, Corollary4, Lemma6 Misses

	// Sample is every optimum, or an even share of them. Strays is the first of
	// those that Theorem 7's range misses.
	Sample, Strays []Optimum
	every          int
}

// Misses is the first windows at which a claim fails.
type Misses struct {
	Count int
	First []int64
	Last  int64
}

func (m *Misses) note(missed bool, at int64) {
	if !missed {
		return
	}
	m.Count++
	m.Last = at
	if len(m.First) < missesKept {
		m.First = append(m.First, at)
	}
}

// NewSurvey returns an empty survey of so many first windows.
func NewSurvey(count int) *Survey {
	return &Survey{Losses: make([]Misses, len(Rules)), every: max(1, count/sampleSize)}
}

// Add takes in the next optimum.
func (s *Survey) Add(o Optimum) {
	const rounding = 1e-6 // Corollary 4 holds with equality where no remainder is left
	if s.Count%s.every == 0 {
		s.Sample = append(s.Sample, o)
	}
	s.Count++
	s.Pages += o.Pages
	for i, found := range o.Found {
		s.Losses[i].note(found.Pages < o.Pages, o.M)
	}
	if o.Found[0].Pages < o.Pages && len(s.Strays) < sampleSize {
		s.Strays = append(s.Strays, o)
	}
	lower, upper := o.Bounds()
	s.MiddleLosses.note(o.Middle.Pages < o.Pages, o.M)
	s.Estimate.note(math.Abs(o.Error(o.MiddleEstimate())) > claimedError, o.M)
	s.Lemma3.note(o.Wait() < o.WaitBound(), o.M)
	s.Corollary4.note(float64(o.Pages) < lower-rounding || float64(o.Pages) > upper+rounding, o.M)
	s.Lemma6.note(o.A() <= 1.0/3, o.M)
}
