package quantity

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// MaxSeries is the most numbers that a list of ranges may stand for.
const MaxSeries = 10_000_000

// seenAtOnce is how far into a list a reader finds a fault unaided.
const seenAtOnce = 5

var (
	thousands = regexp.MustCompile(`\d[, \x{a0}\x{202f}]0\d\d(\D|$)`)

	// oneWay leaves one mark for a repeat and one separator. joined then takes the
	// spaces out of ranges and repeats.
	oneWay = strings.NewReplacer("X", "x", "*", "x", "×", "x", ";", ",")
	joined = strings.NewReplacer(" .. ", "..", " ..", "..", ".. ", "..", " x ", "x", " x", "x", "x ", "x")
)

// Series reads numbers from 1 to most, ranges such as 1..5, and repeats such as 8x3,
// which is 8,8,8. Commas, semicolons, spaces or line ends separate them, and brackets
// may hold them. It keeps their order and their repeats.
func Series(text string, most int64) ([]int64, error) {
	if thousands.MatchString(text) {
		return nil, fmt.Errorf("%.40q is ambiguous, for commas and spaces separate numbers here; write 10_000 for ten thousand", text)
	}
	text = tidy(text)
	for _, pair := range []string{"[]", "()", "{}"} {
		if len(text) >= 2 && text[0] == pair[0] && text[len(text)-1] == pair[1] {
			text = strings.TrimSpace(text[1 : len(text)-1])
		}
	}
	var (
		series []int64
		count  int
	)
	for between := range strings.SplitSeq(strings.TrimSuffix(joined.Replace(oneWay.Replace(text)), ","), ",") {
		for term := range strings.SplitSeq(strings.TrimSpace(between), " ") {
			var err error
			count++
			if series, err = appendTerm(series, term, most); err != nil && count > seenAtOnce {
				return nil, fmt.Errorf("entry %d of the list: %w", count, err)
			} else if err != nil {
				return nil, err
			}
		}
	}
	return series, nil
}

// appendTerm appends the numbers that one number, range or repeat stands for.
func appendTerm(series []int64, term string, most int64) ([]int64, error) {
	from, to, isRange := strings.Cut(term, "..")
	value, times, isRepeat := strings.Cut(term, "x")
	isRepeat = isRepeat && !isRange && number.MatchString(value)
	if isRepeat {
		from = value
	}
	first, err := Int(from, 1, most)
	if err != nil && !isRange && (strings.Index(term, "-") > 0 || term == "-") {
		err = fmt.Errorf("%w; write a range as 1..5", err)
	}
	if err != nil {
		return nil, err
	}
	count, step := int64(1), int64(0)
	switch {
	case isRepeat:
		count, err = Int(times, 1, MaxSeries)
	case isRange:
		var last int64
		if last, err = Int(to, 1, most); err == nil && last < first {
			err = fmt.Errorf("the range %d..%d goes backwards", first, last)
		}
		count = last - first + 1
		step = 1
	}
	switch {
	case err != nil:
		return nil, err
	case count > int64(MaxSeries-len(series)):
		return nil, fmt.Errorf("with %.40q the list stands for more than the limit of %d numbers", term, MaxSeries)
	}
	series = slices.Grow(series, int(count))
	for i := range count {
		series = append(series, first+i*step)
	}
	return series, nil
}

// Distinct is Series where a repeat would count for nothing. There 2x3 is refused, since
// whatever was meant by it, it was not 2.
func Distinct(text string, most int64) ([]int64, error) {
	series, err := Series(text, most)
	if err == nil && strings.Contains(oneWay.Replace(text), "x") {
		return nil, fmt.Errorf("%.40q repeats a number, which only a list of windows can; write a list as 2,4 and a range as 1..5", text)
	}
	return series, err
}

// Set is Distinct in ascending order, with each number once.
func Set(text string, most int64) ([]int64, error) {
	series, err := Distinct(text, most)
	slices.Sort(series)
	return slices.Compact(series), err
}
