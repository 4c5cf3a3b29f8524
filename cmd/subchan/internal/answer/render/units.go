package render

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/subchan/subchan/core/digits"
)

// Time returns seconds as a reader would say them: 1d12h, 2h, 9m05s, 54.8s or 310ms.
func Time(seconds float64) string {
	const day = 24 * 3600
	switch whole := int64(math.Round(seconds)); {
	case seconds >= 1000*day:
		return Significant(seconds/day, 4) + "d"
	case whole >= day:
		minutes := int64(math.Round(seconds / 60))
		text := strings.TrimSuffix(fmt.Sprintf("%dd%02dh%02dm", minutes/60/24, minutes/60%24, minutes%60), "00m")
		return strings.TrimSuffix(text, "00h")
	case whole >= 3600:
		text := strings.TrimSuffix(fmt.Sprintf("%dh%02dm%02ds", whole/3600, whole/60%60, whole%60), "00s")
		return strings.TrimSuffix(text, "00m")
	case seconds >= 59.95:
		return strings.TrimSuffix(fmt.Sprintf("%dm%02ds", whole/60, whole%60), "00s")
	case seconds == 0:
		return "0s"
	}
	return scaled(seconds*1e9, 3, "ns", "µs", "ms", "s")
}

// Rate returns a bitrate as "18 Mbit/s" or "30.08 kbit/s".
func Rate(bitsPerSecond float64) string {
	return scaled(bitsPerSecond, 4, " bit/s", " kbit/s", " Mbit/s", " Gbit/s", " Tbit/s")
}

// Size returns bytes as "1316 B" or "1.42 GB". Sizes of packets are given in full.
func Size(bytes float64) string {
	if rounded := Round(bytes, 4); rounded < 10_000 {
		return digits.Decimal(rounded) + " B"
	}
	return scaled(bytes, 3, " B", " kB", " MB", " GB", " TB", " PB")
}

// scaled returns x to so many digits, in the largest unit that leaves it 1 or more.
func scaled(x float64, significant int, units ...string) string {
	return digits.Scaled(Round(x, significant), units...)
}

// Significant returns x to so many digits, with no exponent and no trailing zeros.
func Significant(x float64, significant int) string { return digits.Decimal(Round(x, significant)) }

// Round returns x to so many significant digits.
func Round(x float64, significant int) float64 { return digits.Round(x, significant, math.Round) }

// Percent returns a share with enough digits to tell it from none and from all.
func Percent(share float64) string {
	text := strings.TrimRight(strconv.FormatFloat(100*share, 'f', percentPlaces(share), 64), "0")
	return strings.TrimSuffix(text, ".") + "%"
}

// PercentUp is Percent for an upper bound, which it rounds up so that it stays true.
func PercentUp(share float64) string {
	scale := 100 * math.Pow10(percentPlaces(share))
	return Percent(math.Ceil(Tidy(share*scale)) / scale)
}

func percentPlaces(share float64) int {
	if nearest := min(math.Abs(share), math.Abs(1-share)); nearest > 1e-12 {
		return min(max(1, int(-math.Log10(nearest))), 6)
	}
	return 1
}

// Capital returns one of the program's own phrases as the start of a sentence.
func Capital(text string) string { return strings.ToUpper(text[:1]) + text[1:] }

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
		spans = append(spans, Span(numbers[0], numbers[n-1]))
		numbers = numbers[n:]
	}
	return strings.Join(spans, ", ")
}

// Huge returns a positive number in full if it is short, and as "1.2e345" if not.
func Huge(n *big.Int) string {
	const short = 12
	text := n.String()
	if len(text) <= short {
		return text
	}
	return fmt.Sprintf("%s.%se%d", text[:1], text[1:2], len(text)-1)
}
