package chart

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// An Axis is a scale and what it measures.
type Axis struct {
	Label string

	// Log needs every value to be above zero.
	Log bool

	// Whole keeps ticks to whole numbers, and Zero takes 0 into the range.
	Whole, Zero bool

	// Steps, if given, are the values that a Log axis may mark, and Format how it
	// writes them.
	Steps  []float64
	Format func(float64) string

	fewer float64 // how many ticks short of mostTicks it must stay
}

// An axis keeps its labels apart by having few, and giving long ones an exponent.
const (
	mostTicks  = 9
	longNumber = 1e7
)

// setUp fits an axis to a length, of which each tick's label takes up its extent.
func (a Axis) setUp(axis *plot.Axis, length float64, extent func(string) float64) {
	axis.Label.Text = Plain.folded(a.Label, length)
	axis.Label.Padding = 4
	axis.Label.TextStyle.Font, axis.Tick.Label.Font = Plain.style().Font, Aside.style().Font
	if axis.Min > axis.Max { // there are no points
		axis.Min, axis.Max = 1, 1
	}
	if a.Zero {
		axis.Min = min(axis.Min, 0)
		axis.Max = max(axis.Max, 0)
	}
	switch {
	case a.Log:
		axis.Scale = plot.LogScale{}
		axis.Min /= 1.1
		axis.Max *= 1.1
	case axis.Min == axis.Max && a.Zero:
		axis.Max++
	case axis.Min == axis.Max:
		axis.Min--
		axis.Max++
	}
	for a.fewer < mostTicks-2 && a.isCrowded(axis, length, extent) {
		a.fewer++
	}
	axis.Tick.Marker = a
}

func (a Axis) isCrowded(axis *plot.Axis, length float64, extent func(string) float64) bool {
	const apart = 6
	end := math.Inf(-1)
	for _, tick := range a.Ticks(axis.Min, axis.Max) {
		at, half := length*axis.Norm(tick.Value), extent(tick.Label)/2
		if at-half < end+apart {
			return true
		}
		end = at + half
	}
	return false
}

// Ticks implements plot.Ticker, with round values.
func (a Axis) Ticks(lo, hi float64) []plot.Tick {
	var values []float64
	if a.Log {
		values = a.logValues(lo, hi)
	}
	if len(values) < 3 {
		values = a.evenValues(lo, hi)
	}
	ticks := make([]plot.Tick, len(values))
	for i, v := range values {
		tidy, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 14, 64), 64)
		ticks[i] = plot.Tick{Value: v, Label: strconv.FormatFloat(tidy, 'f', -1, 64)}
		if a.Format != nil {
			ticks[i].Label = a.Format(v)
		} else if math.Abs(v) >= longNumber {
			ticks[i].Label = strings.NewReplacer("e+0", "e", "e+", "e").Replace(strconv.FormatFloat(tidy, 'e', -1, 64))
		}
	}
	return ticks
}

func (a Axis) evenValues(lo, hi float64) []float64 {
	var step float64
	most := mostTicks - a.fewer
	for _, factor := range []float64{1, 2, 5, 10} {
		step = factor * math.Pow(10, math.Floor(math.Log10((hi-lo)/most)))
		if (hi-lo)/step <= most {
			break
		}
	}
	if a.Whole {
		step = max(step, 1)
	}
	var values []float64
	for k := math.Ceil(lo/step) + 0; k*step <= hi && len(values) <= mostTicks; k++ { // adding 0 turns -0 into 0
		values = append(values, k*step)
	}
	return values
}

func (a Axis) logValues(lo, hi float64) []float64 {
	steps, factors := a.Steps, []float64{1}
	if hi/lo < 1000 {
		factors = []float64{1, 2, 5}
	}
	for power := math.Floor(math.Log10(lo)); a.Steps == nil && math.Pow(10, power) <= hi; power++ {
		for _, factor := range factors {
			steps = append(steps, factor*math.Pow(10, power))
		}
	}
	var values []float64
	for _, v := range steps {
		apart := len(values) == 0 || math.Log(v/values[len(values)-1]) > math.Log(hi/lo)/(1.5*(mostTicks-a.fewer))
		if lo <= v && v <= hi && apart {
			values = append(values, v)
		}
	}
	return values
}
