package render

import (
	"fmt"
	"strings"
)

// OrNil returns nil in place of a zero that stands for no value.
func OrNil[N int64 | float64](n N) any {
	if n == 0 {
		return nil
	}
	return n
}

// OrDash returns a dash in place of nil.
func OrDash(v any) any {
	if v == nil {
		return "-"
	}
	return v
}

// OrBlank returns a count, or nothing if it is 0.
func OrBlank(n int) string {
	if n == 0 {
		return ""
	}
	return fmt.Sprint(n)
}

// Tidy drops the last digits of x, which are noise and differ between processors.
func Tidy(x float64) float64 {
	const noise = 1e-12
	if -noise < x && x < noise {
		return 0
	}
	return Round(x, 12)
}

// Fixed returns x to so many decimal places.
func Fixed(x float64, places int) string { return fmt.Sprintf("%.*f", places, Tidy(x)) }

// Signed returns a share as a percentage, with its sign.
func Signed(gain float64) string {
	if gain > 0 {
		return "+" + Percent(gain)
	}
	return Percent(gain)
}

// Joined returns numbers with commas between them.
func Joined(numbers []int64) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(numbers), "[]"), " ", ", ")
}

// Series returns ascending numbers as a user would write them, or in brief.
func Series(numbers []int64) string {
	const listed = 4
	switch first, last := numbers[0], numbers[len(numbers)-1]; {
	case len(numbers) > 2 && last-first+1 == int64(len(numbers)):
		return fmt.Sprintf("%d..%d", first, last)
	case len(numbers) > listed:
		return fmt.Sprintf("%d, %d, ... %d", first, numbers[1], last)
	}
	return Joined(numbers)
}
