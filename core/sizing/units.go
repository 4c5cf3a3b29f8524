package sizing

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/subchan/subchan/core/internal/digits"
)

// Rate returns a rate with all its digits, as a config could give it.
func Rate(bitsPerSecond int64) string {
	return scaled(bitsPerSecond, "bit/s", "kbit/s", "Mbit/s", "Gbit/s")
}

// Below returns a time that no broadcast beats, rounded down so that this stays true.
func Below(seconds float64) string { return say(seconds, math.Floor) }

// Above returns a wait, rounded up so that no viewer waits longer.
func Above(seconds float64) string { return say(seconds, math.Ceil) }

// longTime is the seconds from which a time is given in hours alone.
const longTime = 1000 * 3600

// say gives at least four significant digits.
func say(seconds float64, direction func(float64) float64) string {
	if seconds == 0 {
		return "0s"
	}
	if seconds >= longTime {
		return strconv.FormatFloat(digits.Round(seconds/3600, 4, direction), 'f', -1, 64) + "h"
	}
	if seconds >= 1000 {
		return short(duration(digits.Round(seconds, 1+int(math.Log10(seconds)), direction)))
	}
	for _, unit := range []string{"s", "ms", "µs"} {
		if seconds >= 1 {
			return strconv.FormatFloat(digits.Round(seconds, 4, direction), 'f', -1, 64) + unit
		}
		seconds *= 1000
	}
	return strconv.FormatFloat(digits.Round(seconds, 4, direction), 'g', -1, 64) + "ns"
}

// short returns a time as a user would write it.
func short(d time.Duration) string {
	if d == NoWait {
		d = 0
	}
	return strings.NewReplacer("h0m0s", "h", "m0s", "m").Replace(d.String())
}

// size returns some bytes with all their digits, as a config could give them.
func size(bytes int64) string { return scaled(bytes, "B", "kB", "MB", "GB", "TB") }

// scaled returns a number in the largest of some units, each a thousand times the last.
func scaled(n int64, units ...string) string {
	unit, scale := units[0], int64(1)
	for _, larger := range units[1:] {
		if n >= 1000*scale {
			unit, scale = larger, 1000*scale
		}
	}
	return strconv.FormatFloat(float64(n)/float64(scale), 'f', -1, 64) + " " + unit
}
