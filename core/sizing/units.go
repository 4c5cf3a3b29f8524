package sizing

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/subchan/subchan/core/digits"
)

// Rate returns a rate with all its digits, as a config could give it.
func Rate(bitsPerSecond int64) string {
	return digits.Scaled(float64(bitsPerSecond), " bit/s", " kbit/s", " Mbit/s", " Gbit/s")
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
		return digits.Decimal(digits.Round(seconds/3600, 4, direction)) + "h"
	}
	if seconds >= 1000 {
		return short(duration(digits.Round(seconds, 1+int(math.Log10(seconds)), direction)))
	}
	for _, unit := range []string{"s", "ms", "µs"} {
		if seconds >= 1 {
			return digits.Decimal(digits.Round(seconds, 4, direction)) + unit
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
