// Package wrap breaks text into lines, for terminals and for charts.
package wrap

import (
	"strings"

	"github.com/rivo/uniseg"
)

// Lines breaks text between words, so that no line measures more than width. A word
// that no line can hold is broken after a mark such as the colon of
// "recursive:max_depth=3", and failing that where the line ends.
func Lines[N int | float64](text string, width N, measure func(string) N) []string {
	var lines []string
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && measure(lines[last]+" "+word) <= width {
			lines[last] += " " + word
			continue
		}
		for word != "" {
			n := fitting(word, width, measure)
			lines = append(lines, word[:n])
			word = word[n:]
		}
	}
	return lines
}

// fitting returns how many bytes of a word go on one line: one character at least.
func fitting[N int | float64](word string, width N, measure func(string) N) int {
	fits := 0
	for characters := uniseg.NewGraphemes(word); characters.Next(); {
		_, end := characters.Positions()
		if fits > 0 && measure(word[:end]) > width {
			for _, marks := range []string{":,/", "=_-"} {
				if mark := strings.LastIndexAny(word[:fits], marks); mark > 0 {
					return mark + 1
				}
			}
			break
		}
		fits = end
	}
	return fits
}
