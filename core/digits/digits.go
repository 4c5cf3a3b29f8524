// Package digits rounds, scales and counts numbers for people.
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
	if x == 0 || math.IsNaN(x) || math.IsInf(x, 0) {
		return x
	}
	// The digits are moved as text, since multiplying by a power of ten would add noise.
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
	power, _ := strconv.Atoi(exponent)
	scaled, _ := strconv.ParseFloat(mantissa+"e"+strconv.Itoa(digits-1), 64)
	scaled, _ = strconv.ParseFloat(strconv.FormatFloat(scaled, 'f', 7, 64), 64)
	rounded, _ := strconv.ParseFloat(Decimal(direction(scaled))+"e"+strconv.Itoa(power+1-digits), 64)
	return rounded
}

// Decimal returns x with no exponent and no trailing zeros.
func Decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// Scaled returns x with all its digits, in the largest unit that leaves it 1 or more. Each
// unit is a thousand of the one before.
func Scaled(x float64, units ...string) string {
	scale := 1.0
	for len(units) > 1 && math.Abs(x) >= 1000*scale {
		scale *= 1000
		units = units[1:]
	}
	const exact = 15 // digits of a float64, past which dividing leaves noise
	scaled, _ := strconv.ParseFloat(strconv.FormatFloat(x/scale, 'g', exact, 64), 64)
	return Decimal(scaled) + units[0]
}

// Count returns a number with its noun, as in "1 channel" and "2 channels".
func Count[N int | int64 | float64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	if x, ok := any(n).(float64); ok {
		return Decimal(x) + " " + noun
	}
	return fmt.Sprint(n, " ", noun)
}
