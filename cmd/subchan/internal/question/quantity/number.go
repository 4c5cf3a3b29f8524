// Package quantity reads numbers, ranges, times, sizes and rates as people write
// them. Numbers are always decimal, and what could mean two things is an error.
package quantity

import (
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"strconv"
	"strings"
)

// digits allows "_" between digits, and bounds the work of reading them.
const digits = `\d(?:_?\d){0,39}`

// numeral matches a number with no sign or exponent.
const numeral = `(?:` + digits + `(?:\.` + digits + `)?|\.` + digits + `)`

var (
	number       = regexp.MustCompile(`^[+-]?` + numeral + `(?:[eE][+-]?\d{1,2})?$`)
	decimalComma = regexp.MustCompile(`\d,\d`)
	thousandsDot = regexp.MustCompile(`\.000$`)
)

// Decimal returns a number in the form that package strconv reads.
func Decimal(text string) (string, error) {
	text = tidy(text)
	if !number.MatchString(text) {
		return "", notA(text, "a number")
	}
	return strings.ReplaceAll(text, "_", ""), nil
}

// Int reads a whole number from least to most, such as 9, 010, 10_000 or 1e9.
func Int(text string, least, most int64) (int64, error) {
	if n, err := strconv.ParseInt(text, 10, 64); err == nil && least <= n && n <= most {
		return n, nil // the common case, in a list of a million
	}
	text = tidy(text)
	if !number.MatchString(text) {
		return 0, notA(text, "a whole number")
	}
	switch x := exact(text); {
	case !x.IsInt() || thousandsDot.MatchString(text):
		return 0, notA(text, "a whole number")
	case x.Cmp(big.NewRat(least, 1)) < 0:
		return 0, fmt.Errorf("%s is too small; the least is %d", text, least)
	case x.Cmp(big.NewRat(most, 1)) > 0:
		return 0, fmt.Errorf("%s is too large; the largest that fits is %d", text, most)
	default:
		return x.Num().Int64(), nil
	}
}

// Ratio reads a number above zero, which may be written as 1/3 or as 25%.
func Ratio(text string) (float64, error) {
	text = tidy(text)
	above, below, isFraction := strings.Cut(text, "/")
	if figure, isPercent := strings.CutSuffix(text, "%"); isPercent && !isFraction {
		above, below = figure, "100"
	} else if !isFraction {
		below = "1"
	}
	above, below = tidy(above), tidy(below)
	switch {
	case !number.MatchString(above) || !number.MatchString(below) || exact(below).Sign() <= 0:
		return 0, notA(text, "a number such as 2, 0.5, 1/3 or 25%")
	case exact(above).Sign() <= 0:
		return 0, fmt.Errorf("%.40q is too small; it must be above zero", text)
	}
	ratio, _ := new(big.Rat).Quo(exact(above), exact(below)).Float64()
	return ratio, nil
}

// Bool reads true or false, or one of their usual spellings.
func Bool(text string) (bool, error) {
	switch strings.ToLower(tidy(text)) {
	case "true", "yes", "on", "1":
		return true, nil
	case "false", "no", "off", "0":
		return false, nil
	}
	return false, fmt.Errorf("%.40q is neither true nor false", text)
}

// tidy trims text, and turns each run of spaces of any kind into one plain space.
func tidy(text string) string { return strings.Join(strings.Fields(text), " ") }

// exact returns the value of text that matches number.
func exact(text string) *big.Rat {
	mantissa, exponent, _ := strings.Cut(strings.ToLower(strings.ReplaceAll(text, "_", "")), "e")
	whole, fraction, _ := strings.Cut(mantissa, ".")
	n, _ := new(big.Int).SetString(whole+fraction, 10)
	power, _ := strconv.Atoi(exponent)
	power -= len(fraction)
	scale := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(max(power, -power))), nil)
	if power < 0 {
		return new(big.Rat).SetFrac(n, scale)
	}
	return new(big.Rat).SetInt(n.Mul(n, scale))
}

// notA says that text is not what was wanted, or names the comma that is to blame.
func notA(text, wanted string) error {
	switch {
	case text == "":
		return errors.New("there is nothing where " + wanted + " should be")
	case decimalComma.MatchString(text):
		return fmt.Errorf("%.40q is ambiguous, for a comma can mark decimals, thousands or a list; give %s, with no comma", text, wanted)
	}
	return fmt.Errorf("%.40q is not %s", text, wanted)
}
