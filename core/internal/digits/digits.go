// Package digits rounds and counts for people.
package digits

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Round returns x to so many significant digits, by math.Floor, math.Ceil or math.Round.
// It first drops the noise of the last few, which would send a round number the wrong way,
// and which differs between processors.
func Round(x float64, digits int, direction func(float64) float64) float64 {
	if !(x > 0) || math.IsInf(x, 1) {
		return max(0, x)
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
	power, _ := strconv.Atoi(exponent)
	scaled, _ := strconv.ParseFloat(fmt.Sprintf("%se%d", mantissa, digits-1), 64)
	scaled, _ = strconv.ParseFloat(strconv.FormatFloat(scaled, 'f', 7, 64), 64)
	rounded, _ := strconv.ParseFloat(fmt.Sprintf("%.0fe%d", direction(scaled), power+1-digits), 64)
	return rounded
}

// Count returns a number with its noun, as in "1 channel" and "2 channels".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
