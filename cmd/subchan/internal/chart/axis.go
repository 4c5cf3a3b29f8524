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
}

// An axis keeps its labels apart by having few, and giving long ones an exponent.
const (
	mostTicks  = 9
	longNumber = 1e7
)

func (a Axis) setUp(axis *plot.Axis) {
	axis.Label.Text, axis.Label.Padding = a.Label, 4
	axis.Label.TextStyle.Font, axis.Tick.Label.Font = textStyle(10).Font, textStyle(9).Font
	axis.Tick.Marker = a
	if axis.Min > axis.Max { // there are no points
		axis.Min, axis.Max = 1, 1
	}
	if a.Zero {
		axis.Min, axis.Max = min(axis.Min, 0), max(axis.Max, 0)
	}
	switch {
	case a.Log:
		axis.Scale, axis.Min, axis.Max = plot.LogScale{}, axis.Min/1.1, axis.Max*1.1
	case axis.Min == axis.Max && a.Zero:
		axis.Max++
	case axis.Min == axis.Max:
		axis.Min, axis.Max = axis.Min-1, axis.Max+1
	}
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
	for _, factor := range []float64{1, 2, 5, 10} {
		if step = factor * math.Pow(10, math.Floor(math.Log10((hi-lo)/mostTicks))); (hi-lo)/step <= mostTicks {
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
		apart := len(values) == 0 || math.Log(v/values[len(values)-1]) > math.Log(hi/lo)/(1.5*mostTicks)
		if lo <= v && v <= hi && apart {
			values = append(values, v)
		}
	}
	return values
}
