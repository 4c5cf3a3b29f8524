// Package quantity reads numbers, ranges, times, sizes and rates as people write
// them. Numbers are always decimal, and what could mean two things is an error.
package quantity

import (
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// MaxSeries is the most numbers that a list of ranges may stand for.
const MaxSeries = 10_000_000

// digits allows "_" between digits, and bounds the work of reading them.
const digits = `\d(?:_?\d){0,39}`

// numeral matches a number with no sign or exponent.
const numeral = `(?:` + digits + `(?:\.` + digits + `)?|\.` + digits + `)`

var (
	number       = regexp.MustCompile(`^[+-]?` + numeral + `(?:[eE][+-]?\d{1,2})?$`)
	decimalComma = regexp.MustCompile(`\d,\d`)
	thousandsDot = regexp.MustCompile(`\.000$`)
	thousands    = regexp.MustCompile(`\d,0\d\d(\D|$)`)
)

// Decimal returns a number in the form that package strconv reads.
func Decimal(text string) (string, error) {
	if text = tidy(text); !number.MatchString(text) {
		return "", notA(text, "a number")
	}
	return strings.ReplaceAll(text, "_", ""), nil
}

// Int reads a whole number from least to most, such as 9, 010, 10_000 or 1e9.
func Int(text string, least, most int64) (int64, error) {
	if n, err := strconv.ParseInt(text, 10, 64); err == nil && least <= n && n <= most {
		return n, nil // the common case, in a list of a million
	}
	if text = tidy(text); !number.MatchString(text) {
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

// Series reads numbers from 1 to most, and ranges of them, such as "9,21,51" or
// "1..5, 10". It keeps their order and their repeats.
func Series(text string, most int64) ([]int64, error) {
	if text = tidy(text); thousands.MatchString(text) {
		return nil, fmt.Errorf("%.40q is ambiguous, for commas separate numbers here; write 10_000 for ten thousand", text)
	}
	var series []int64
	for item := range strings.SplitSeq(text, ",") {
		from, to, isRange := strings.Cut(item, "..")
		if !isRange {
			to = from
		}
		first, err := Int(from, 1, most)
		if err != nil && strings.Index(tidy(item), "-") > 0 && !isRange {
			err = fmt.Errorf("%w; write a range as 1..5", err)
		}
		if err != nil {
			return nil, err
		}
		last, err := Int(to, 1, most)
		switch {
		case err != nil:
			return nil, err
		case last < first:
			return nil, fmt.Errorf("the range %d..%d goes backwards", first, last)
		case last-first >= int64(MaxSeries-len(series)):
			return nil, fmt.Errorf("%.40q stands for more than the limit of %d numbers; split it up", text, MaxSeries)
		}
		series = slices.Grow(series, int(last-first+1))
		for i := range last - first + 1 {
			series = append(series, first+i)
		}
	}
	return series, nil
}

// Set is Series in ascending order, with no repeats.
func Set(text string, most int64) ([]int64, error) {
	series, err := Series(text, most)
	slices.Sort(series)
	return slices.Compact(series), err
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
