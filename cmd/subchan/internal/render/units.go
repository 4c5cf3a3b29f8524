package render

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
)

// Time returns seconds as a reader would say them: 2h, 9m05s, 54.8s or 310ms.
func Time(seconds float64) string {
	switch whole := int64(math.Round(seconds)); {
	case seconds >= 1e9:
		return Significant(seconds/3600, 3) + "h"
	case seconds >= 59.95 && whole < 3600:
		return strings.TrimSuffix(fmt.Sprintf("%dm%02ds", whole/60, whole%60), "00s")
	case seconds >= 59.95:
		text := strings.TrimSuffix(fmt.Sprintf("%dh%02dm%02ds", whole/3600, whole/60%60, whole%60), "00s")
		return strings.TrimSuffix(text, "00m")
	case seconds >= 0.9995 || seconds == 0:
		return Significant(seconds, 3) + "s"
	case seconds >= 0.9995e-3:
		return Significant(seconds*1e3, 3) + "ms"
	}
	return Significant(seconds*1e6, 3) + "µs"
}

// Significant returns x to so many digits, with no exponent and no trailing zeros.
func Significant(x float64, digits int) string { return decimal(Round(x, digits)) }

// Round returns x to so many significant digits.
func Round(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return rounded
}

func decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// Percent returns a share with enough digits to tell it from none and from all.
func Percent(share float64) string {
	places := 1
	if nearest := min(math.Abs(share), math.Abs(1-share)); nearest > 1e-12 {
		places = min(max(1, int(-math.Log10(nearest))), 6)
	}
	text := strings.TrimRight(strconv.FormatFloat(100*share, 'f', places, 64), "0")
	return strings.TrimSuffix(text, ".") + "%"
}

// Count returns a number and its noun, as in "1 page" and "3 pages".
func Count[N int | int64 | float64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return plain(n) + " " + noun
}

// Span returns "3-7", or "3" if the two are the same.
func Span[N int | int64](first, last N) string {
	if first == last {
		return fmt.Sprint(first)
	}
	return fmt.Sprint(first, "-", last)
}

// Spans returns ascending numbers as "1, 3-7".
func Spans(numbers []int) string {
	var spans []string
	for len(numbers) > 0 {
		n := 1
		for n < len(numbers) && numbers[n] == numbers[0]+n {
			n++
		}
		spans, numbers = append(spans, Span(numbers[0], numbers[n-1])), numbers[n:]
	}
	return strings.Join(spans, ", ")
}

// Huge returns a positive number in full if it is short, and as "1.2e345" if not.
func Huge(n *big.Int) string {
	const short = 12
	digits := n.String()
	if len(digits) <= short {
		return digits
	}
	return fmt.Sprintf("%s.%se%d", digits[:1], digits[1:2], len(digits)-1)
}
